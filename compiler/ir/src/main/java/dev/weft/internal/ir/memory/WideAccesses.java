package dev.weft.internal.ir.memory;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.Bytes;
import dev.weft.internal.ir.transform.DeadCode;
import dev.weft.v1.Architecture;
import dev.weft.v1.Profile;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Recognizes words that are handled byte by byte. An integer that is put together from neighbouring loads becomes one
 * load, or from the bytes of another in reverse a byte swap; neighbouring stores of constants, or of the bytes of one
 * value, become one store. Hardware that is slow at unaligned accesses gets only those known to be aligned.
 */
public final class WideAccesses {
    /** How many instructions may lie between the accesses that become one. */
    private static final int WINDOW = 64;

    /** A store of a constant, or of the bytes of a value from an index on. */
    private record Part(Value store, Location location, Value whole, int index) {}

    private final Aliasing aliasing;
    private final boolean unaligned;
    private final boolean swaps;

    private WideAccesses(Function function, Profile profile) {
        aliasing = new Aliasing(function);
        unaligned = allowsUnaligned(profile);
        swaps = profile.getArchitecture() != Architecture.ARCHITECTURE_RISCV64
                || profile.getExtensionsList().contains("zbb");
    }

    public static boolean allowsUnaligned(Profile profile) {
        return profile.getArchitecture() != Architecture.ARCHITECTURE_RISCV64;
    }

    public static void run(Function function, PassContext context) {
        WideAccesses pass = new WideAccesses(function, context.profile());
        for (Block block : function.blocks()) {
            // From the bottom, so that a whole word is met before its halves.
            Value value = block.terminator();
            while (value != null) {
                Value word = isAssembly(value) ? pass.word(value) : null;
                if (word != null) {
                    value.replaceUsesWith(word);
                    Value next = Objects.requireNonNull(value.next());
                    DeadCode.removeIfDead(value);
                    value = next;
                }
                value = value.previous();
            }
            pass.mergeStores(block);
        }
    }

    private static boolean isAssembly(Value value) {
        if (!(value.is(Op.OR) || value.is(Op.ADD) || value.is(Op.XOR))
                || !value.type().isInteger()
                || value.isUnused()) {
            return false;
        }
        return value.operand(0).is(Op.SHL)
                || value.operand(1).is(Op.SHL)
                || (value.is(Op.OR) && !value.operand(1).isConstant());
    }

    private @Nullable Value word(Value value) {
        ByteSources sources = ByteSources.of(value, true);
        Builder builder = Builder.before(value);
        if (sources != null && sources.loads().size() > 1 && isWord(sources)) {
            Value load = wideLoad(sources, value);
            return load == null
                    ? null
                    : builder.resize(sources.runs(1) ? load : builder.unary(Op.BSWAP, load), value.type(), false);
        }
        sources = ByteSources.of(value, false);
        if (sources == null || sources.origin() == value || !isWord(sources)) {
            return null;
        }
        int lowest = Math.min(sources.bytes()[0], sources.bytes()[sources.width() - 1]);
        Value part = Bytes.read(builder, sources.origin(), lowest, Type.integer(8 * sources.width()));
        return builder.resize(sources.runs(1) ? part : builder.unary(Op.BSWAP, part), value.type(), false);
    }

    private boolean isWord(ByteSources sources) {
        return sources.width() > 1
                && Integer.bitCount(sources.width()) == 1
                && (sources.runs(1) || (swaps && sources.runs(-1)));
    }

    /** Makes the load in place of the last narrow one, if nothing changes the bytes from the first on. */
    private @Nullable Value wideLoad(ByteSources sources, Value user) {
        int lowest = Math.min(sources.bytes()[0], sources.bytes()[sources.width() - 1]);
        Value origin = sources.origin();
        Access access = Access.aligned(lowest == 0 ? origin.access().alignment() : 1);
        Location start = Location.of(origin);
        Location all = new Location(start.base(), start.indexes(), start.offset() + lowest, sources.width(), access);
        Value last = null;
        int missing = sources.loads().size();
        Value value = user;
        for (int step = 0; step < WINDOW && value != null && missing > 0; step++, value = value.previous()) {
            if (sources.loads().contains(value)) {
                last = last == null ? value : last;
                missing--;
            } else if (last != null && aliasing.mayModify(value, all.untyped())) {
                return null;
            }
        }
        if (last == null || missing > 0 || (!unaligned && access.alignment() < sources.width())) {
            return null;
        }
        Builder builder = Builder.before(last);
        return builder.load(Type.integer(8 * sources.width()), builder.offset(origin.operand(0), lowest), access);
    }

    /** Collects runs of stores to distinct bytes off one address, with no other access among them. */
    private void mergeStores(Block block) {
        List<Part> run = new ArrayList<>();
        for (Value value : block) {
            if (!value.readsMemory() && !value.hasEffect()) {
                continue;
            }
            Part part = value.is(Op.STORE) && value.isPlainAccess() && value.flags() == 0 ? part(value) : null;
            if (part == null
                    || run.size() == WINDOW
                    || !run.stream().allMatch(other -> isBeside(other.location, part.location))) {
                mergeRun(run);
                run.clear();
            }
            if (part != null) {
                run.add(part);
            }
        }
    }

    private static boolean isBeside(Location one, Location other) {
        return one.isComparableTo(other)
                && (one.offset() + one.size() <= other.offset() || other.offset() + other.size() <= one.offset());
    }

    private static Part part(Value store) {
        Value whole = store.operand(1);
        int index = 0;
        if (whole.is(Op.TRUNC) && whole.type().isInteger()) {
            whole = whole.operand(0);
            long shift =
                    (whole.is(Op.LSHR) || whole.is(Op.ASHR)) && whole.operand(1).isConstant()
                            ? whole.operand(1).immediate()
                            : -1;
            if ((shift & ~56) == 0
                    && shift + store.accessedType().bits() <= whole.type().bits()) {
                index = (int) shift / 8;
                whole = whole.operand(0);
            }
        }
        return new Part(store, Location.of(store), whole, index);
    }

    private void mergeRun(List<Part> run) {
        if (run.size() < 2) {
            return;
        }
        List<Part> sorted = new ArrayList<>(run);
        sorted.sort(Comparator.comparingLong(part -> part.location.offset()));
        int first = 0;
        while (first < sorted.size()) {
            int count = Math.min(8, sorted.size() - first);
            while (count > 1 && !merge(sorted.subList(first, first + count), run)) {
                count--;
            }
            first += count;
        }
    }

    private boolean merge(List<Part> parts, List<Part> run) {
        Part first = parts.get(0);
        int size = 0;
        long bits = 0;
        boolean constant = true;
        boolean rising = true;
        boolean falling = swaps;
        for (Part part : parts) {
            if (part.location.offset() != first.location.offset() + size || size + part.location.size() > 8) {
                return false;
            }
            constant &= part.whole.isConstant() && !part.store.operand(1).is(Op.TRUNC);
            rising &= part.whole == first.whole && part.index == first.index + size;
            falling &= part.whole == first.whole && part.index == first.index - size && part.location.size() == 1;
            bits |= constant ? part.whole.type().unsigned(part.whole.immediate()) << (8 * size) : 0;
            size += (int) part.location.size();
        }
        int alignment = first.store.access().alignment();
        if (Integer.bitCount(size) != 1 || !(constant || rising || falling) || (!unaligned && alignment < size)) {
            return false;
        }
        if (constant && parts.size() == 2 && bits != (int) bits && size == 8) {
            // Making so wide a constant costs what the second store did.
            return false;
        }
        Builder builder = Builder.before(Collections.max(parts, Comparator.comparingInt(run::indexOf)).store);
        Type type = Type.integer(8 * size);
        Value word = constant
                ? builder.constant(type, bits)
                : Bytes.read(builder, first.whole, first.index - (rising ? 0 : size - 1), type);
        builder.store(
                first.store.operand(0),
                constant || rising ? word : builder.unary(Op.BSWAP, word),
                Access.aligned(alignment));
        parts.forEach(part -> part.store.remove());
        return true;
    }
}
