package dev.weft.internal.ir.memory;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.Bytes;
import dev.weft.internal.ir.transform.DeadCode;
import dev.weft.internal.ir.transform.Simplifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;

/**
 * Scalar replacement of aggregates. A slot that is only accessed at constant offsets is cut into the scalar slots that
 * its {@link Partition} names, and those are promoted. Copies and fills become one access for each piece; an access
 * that spans pieces, or takes part of one, becomes shifts and masks. So unions and bit-fields are split too.
 *
 * <p>A copy is made in its own place and piece by piece, reading before writing, so {@code v = {v.b, v.a}} stays a
 * swap. Promotion may set free the address of another slot, so the pass goes round until nothing is left.
 */
public final class ScalarReplacement {
    private static final int MAX_ROUNDS = 6;

    private final NavigableMap<Integer, Partition.Piece> pieces;
    private final Map<Partition.Piece, Value> slots = new HashMap<>();

    private ScalarReplacement(Function function, Value slot, NavigableMap<Integer, Partition.Piece> pieces) {
        this.pieces = pieces;
        for (Partition.Piece piece : pieces.values()) {
            String name =
                    slot.name().isEmpty() || pieces.size() == 1 ? slot.name() : slot.name() + "_" + piece.offset();
            slots.put(
                    piece,
                    function.newSlot(piece.type().bytes(), piece.type().bytes()).setName(name));
        }
    }

    public static void run(Function function, PassContext context) {
        int rounds = 0;
        while (rounds < MAX_ROUNDS && replace(function, function.slots()) > 0) {
            rounds++;
        }
        if (rounds > 0) {
            Simplifier.simplify(function, context.options());
        }
    }

    /** Turns those of some slots that allow it into values, and returns their number. */
    public static int replace(Function function, List<Value> candidates) {
        if (candidates.isEmpty() || function.callsSetjmp()) {
            return 0;
        }
        List<Value> scalars = new ArrayList<>();
        List<Value> shapeless = new ArrayList<>();
        int replaced = 0;
        for (Value slot : candidates) {
            List<SlotUse> uses = SlotUse.of(slot);
            if (uses != null && uses.stream().allMatch(SlotUse::isBulk)) {
                // A slot that is only copied takes its shape from those that it is copied to and from, so it waits.
                shapeless.add(slot);
            } else if (uses != null && split(function, slot, uses, scalars)) {
                replaced++;
            }
        }
        for (Value slot : shapeless) {
            List<SlotUse> uses = SlotUse.of(slot);
            replaced += uses != null && split(function, slot, uses, scalars) ? 1 : 0;
        }
        SlotPromotion.promote(function, scalars);
        return replaced;
    }

    private static boolean split(Function function, Value slot, List<SlotUse> uses, List<Value> scalars) {
        if (SlotPromotion.isPromotable(slot)) {
            return scalars.add(slot);
        }
        NavigableMap<Integer, Partition.Piece> pieces = Partition.of(uses);
        if (pieces == null
                || uses.isEmpty()
                || uses.stream().map(SlotUse::instruction).distinct().count() < uses.size()) {
            return false;
        }
        ScalarReplacement replacement = new ScalarReplacement(function, slot, pieces);
        for (int i = uses.size() - 1; i >= 0; i--) {
            replacement.rewrite(uses.get(i));
        }
        pieces.values().forEach(piece -> scalars.add(replacement.slot(piece)));
        return true;
    }

    private void rewrite(SlotUse use) {
        Value instruction = use.instruction();
        Value address = instruction.operand(instruction.is(Op.MEMCPY) && !use.writes() ? 1 : 0);
        Builder builder = Builder.before(instruction);
        if (instruction.is(Op.LOAD)) {
            instruction.replaceUsesWith(compose(builder, use));
        } else {
            for (Partition.Piece piece : Partition.overlapping(pieces, use)) {
                int at = (int) Math.max(piece.offset(), use.offset());
                int end = (int) Math.min(piece.end(), use.end());
                while (at < end) {
                    Type type = partType(use, piece, end - at);
                    transfer(builder, use, piece, at, type);
                    at += type.bytes();
                }
            }
        }
        instruction.remove();
        DeadCode.removeIfDead(address);
    }

    /** The type in which the next of some bytes move between a use and a piece. */
    private static Type partType(SlotUse use, Partition.Piece piece, int bytes) {
        if (Partition.isWhole(piece.type()) && !use.isBulk()) {
            return use.instruction().accessedType();
        }
        return bytes == piece.type().bytes() ? piece.type() : Type.integer(8 * Integer.highestOneBit(bytes));
    }

    /** Does the part of a store, a fill or a copy that concerns the bytes of one type at an offset in the slot. */
    private void transfer(Builder builder, SlotUse use, Partition.Piece piece, int at, Type type) {
        Value instruction = use.instruction();
        int distance = (int) (at - use.offset());
        Access access = instruction
                .access()
                .withAlignment(Integer.lowestOneBit(instruction.access().alignment() | distance));
        if (!use.writes()) {
            builder.store(builder.offset(instruction.operand(0), distance), read(builder, piece, at, type), access);
            return;
        }
        Value source = instruction.operand(1);
        Value part = switch (instruction.op()) {
            case MEMCPY -> builder.load(type, builder.offset(source, distance), access);
            case MEMSET -> repeat(builder, source, type);
            default -> Bytes.read(builder, source, distance, type);
        };
        write(builder, piece, at, part);
    }

    private static Value repeat(Builder builder, Value octet, Type type) {
        Value wide = builder.resize(octet, Type.integer(type.bits()), false);
        return Bytes.cast(builder, builder.binary(Op.MUL, wide, 0x0101010101010101L), type);
    }

    private Value compose(Builder builder, SlotUse use) {
        Type type = use.instruction().type();
        Value result = null;
        for (Partition.Piece piece : Partition.overlapping(pieces, use)) {
            int at = (int) Math.max(piece.offset(), use.offset());
            int end = (int) Math.min(piece.end(), use.end());
            if (end - at == use.size()) {
                return read(builder, piece, at, type);
            }
            while (at < end) {
                Value part = read(builder, piece, at, partType(use, piece, end - at));
                result = Bytes.write(
                        builder, result != null ? result : builder.constant(type, 0), (int) (at - use.offset()), part);
                at += part.type().bytes();
            }
        }
        return result != null ? result : builder.function().undef(type);
    }

    private Value read(Builder builder, Partition.Piece piece, int at, Type type) {
        Value whole = builder.load(
                piece.type(), slot(piece), Access.aligned(piece.type().bytes()));
        if (piece.type().isVector() && !type.isVector()) {
            return builder.emit(Op.EXTRACT, type, whole).setImmediate((at - piece.offset()) / type.bytes());
        }
        return Bytes.read(builder, whole, at - piece.offset(), type);
    }

    private void write(Builder builder, Partition.Piece piece, int at, Value part) {
        Value whole;
        if (part.type().bytes() == piece.type().bytes()) {
            whole = Bytes.cast(builder, part, piece.type());
        } else {
            Value old = read(builder, piece, piece.offset(), piece.type());
            whole = piece.type().isVector()
                    ? builder.emit(Op.INSERT, piece.type(), old, part)
                            .setImmediate((at - piece.offset()) / part.type().bytes())
                    : Bytes.write(builder, old, at - piece.offset(), part);
        }
        builder.store(slot(piece), whole, Access.aligned(piece.type().bytes()));
    }

    private Value slot(Partition.Piece piece) {
        return Objects.requireNonNull(slots.get(piece));
    }
}
