package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/**
 * Which memory accesses may touch the same bytes. Two are apart when their addresses differ by enough from one base,
 * when they come from distinct objects, when one is in an object whose address the other cannot have got, when one goes
 * through a restrict parameter and the other does not, or when C's typing rules say so.
 *
 * <p>Making one costs nothing, and it stays right while a pass changes the function, for new instructions too. It only
 * speaks of addresses: callers keep volatile and atomic accesses in order themselves, except that {@link #mayModify}
 * and {@link #mayRead} treat an atomic access as one to all that another thread can see.
 */
public final class Aliasing {
    private static final Access ANY = Access.aligned(1);

    private final Function function;
    private final Origins origins;

    public Aliasing(Function function) {
        this.function = function;
        this.origins = new Origins(function);
    }

    /**
     * Whether two loads, stores, copies or fills may overlap, when each value has the same content at both: in one
     * iteration of any loop that computes their addresses. Both areas of a copy count. Calls overlap what they can
     * reach.
     */
    public boolean mayOverlap(Value one, Value other) {
        return overlap(one, other, true);
    }

    /** As {@link #mayOverlap}, but for any two executions, in whichever iterations. */
    public boolean mayEverOverlap(Value one, Value other) {
        return overlap(one, other, false);
    }

    /** As {@link #mayEverOverlap}, for two accesses in one run of an innermost loop, where regions count too. */
    public boolean mayOverlapInLoop(Value one, Value other) {
        return !inDistinctRegions(one, other) && mayEverOverlap(one, other);
    }

    /** Whether a check before their innermost loop has shown that two accesses stay apart while it runs. */
    public static boolean inDistinctRegions(Value one, Value other) {
        return one.detail() instanceof Access first
                && other.detail() instanceof Access second
                && first.region() != 0
                && second.region() != 0
                && first.region() != second.region();
    }

    public boolean mayOverlap(Location one, Location other) {
        return overlap(one, other, true);
    }

    public boolean mayEverOverlap(Location one, Location other) {
        return overlap(one, other, false);
    }

    /**
     * Whether any instruction may change what a load or store accesses, at the same moment or with an invariant
     * address.
     */
    public boolean mayModify(Value instruction, Value access) {
        return instruction.writesMemory() && mayModify(instruction, Location.of(access));
    }

    public boolean mayModify(Value instruction, Location location) {
        if (!instruction.writesMemory() || isReadOnly(location.base())) {
            return false;
        }
        if (instruction.is(Op.LOAD) && instruction.access().ordering() == Access.Ordering.PLAIN) {
            return false;
        }
        return isUnordered(instruction)
                ? mayOverlap(Location.of(instruction), location)
                : mayReach(instruction, location, false);
    }

    /** Whether any instruction may read what a load or store accesses. A return does not count as a read. */
    public boolean mayRead(Value instruction, Value access) {
        return instruction.readsMemory() && mayRead(instruction, Location.of(access));
    }

    public boolean mayRead(Value instruction, Location location) {
        if (!instruction.readsMemory()) {
            return false;
        }
        if (!isUnordered(instruction)) {
            return mayReach(instruction, location, true);
        }
        return mayOverlap(
                instruction.is(Op.MEMCPY) ? Location.sourceOf(instruction) : Location.of(instruction), location);
    }

    /** Whether that many bytes can be loaded from the address wherever it is known, without a fault. */
    public boolean isDereferenceable(Value address, long bytes) {
        Location location = Location.at(address, bytes, ANY);
        long last = location.offset();
        for (Location.Index index : location.indexes()) {
            long largest = KnownBits.of(index.value()).unsignedMax();
            long limit = Math.min(Integer.MAX_VALUE, index.value().type().maxSigned());
            if (largest < 0 || largest > limit || index.scale() < 0 || index.scale() > Integer.MAX_VALUE) {
                return false;
            }
            last += largest * index.scale();
            if (last < 0) {
                return false;
            }
        }
        return location.offset() >= 0 && last <= objectSize(location.base()) - bytes;
    }

    /**
     * Whether the pointer is into an object of this function that no other function or thread can find while it runs.
     */
    public boolean isPrivate(Value pointer) {
        Value base = Origins.strip(pointer);
        return isFresh(base) && !origins.escapes(base);
    }

    /** Whether the pointer is into data that nothing writes. */
    public static boolean isReadOnly(Value pointer) {
        Value base = Origins.strip(pointer);
        return base.is(Op.GLOBAL) && base.symbol().has(Symbol.Trait.READ_ONLY);
    }

    /** The bytes of the object that a pointer is the start of; 0 if that is not known. */
    public long objectSize(Value base) {
        return switch (base.op()) {
            case SLOT -> base.slot().size();
            case GLOBAL, THREAD_ADDRESS ->
                base.symbol().linkage() == Symbol.Linkage.WEAK
                        ? 0
                        : base.symbol().size();
            case PARAM -> piece(base).size();
            default -> 0;
        };
    }

    /** Whether the instruction touches the memory that its operands name, and orders no other access. */
    private static boolean isUnordered(Value instruction) {
        return switch (instruction.op()) {
            case LOAD, STORE, MASKED_LOAD, MASKED_STORE, MEMCPY, MEMSET ->
                instruction.access().ordering() == Access.Ordering.PLAIN;
            default -> false;
        };
    }

    private boolean overlap(Value one, Value other, boolean sameMoment) {
        if (!isUnordered(one)) {
            return !isUnordered(other) || overlap(other, one, sameMoment);
        }
        // A store may give allocated memory a new type. So types show that a load cannot see a store, but never that
        // a store may pass an earlier access, and those who ask about two instructions may move either.
        return overlap(Location.of(one).untyped(), other, sameMoment)
                || (one.is(Op.MEMCPY) && overlap(Location.sourceOf(one).untyped(), other, sameMoment));
    }

    private boolean overlap(Location location, Value other, boolean sameMoment) {
        if (!isUnordered(other)) {
            return mayReach(other, location, true);
        }
        return overlap(location, Location.of(other), sameMoment)
                || (other.is(Op.MEMCPY) && overlap(location, Location.sourceOf(other), sameMoment));
    }

    private boolean overlap(Location one, Location other, boolean sameMoment) {
        if (one.base() == other.base() && (sameMoment || one.base().op().isLeaf())) {
            if (one.isApartFrom(other, sameMoment)) {
                return false;
            }
            // Punning through one pointer breaks the typing rules, but it is plain to see and programs rely on it.
            if (one.isComparableTo(other)) {
                return true;
            }
        }
        return !one.access().isDistinctByType(other.access()) && mayShareObject(one.base(), other.base());
    }

    /** Whether a call, inline assembly or the like can get at a location: by an operand, or as anyone can. */
    private boolean mayReach(Value instruction, Location location, boolean toRead) {
        Value base = Origins.strip(location.base());
        if (Origins.isMerge(base)) {
            Value[] all = origins.of(base);
            if (all.length != 1) {
                return true;
            }
            base = all[0];
        }
        if (!isExclusive(base) || base.is(Op.ALLOCA) || base == instruction || origins.escapes(base)) {
            return true;
        }
        // A call may leave by longjmp, and then the caller sees what was stored through its restrict pointer.
        if (toRead && !isFresh(base) && instruction.is(Op.CALL)) {
            return true;
        }
        for (int i = 0; i < instruction.operandCount(); i++) {
            if (instruction.operand(i).type() == Type.PTR && mayShareObject(instruction.operand(i), base)) {
                return true;
            }
        }
        return false;
    }

    /** Whether accesses through two pointers, at any offsets, may be to one object. */
    public boolean mayShareObject(Value onePointer, Value otherPointer) {
        Value one = Origins.strip(onePointer);
        Value other = Origins.strip(otherPointer);
        if (!Origins.isMerge(one)) {
            return Origins.isMerge(other) ? mayShareObject(other, one) : mayBeSameObject(one, other);
        }
        Value[] all = origins.of(one);
        for (Value origin : all) {
            if (mayShareObject(other, origin)) {
                return true;
            }
        }
        return all.length == 0;
    }

    private boolean mayBeSameObject(Value one, Value other) {
        if (one == other) {
            return true;
        }
        if (isNamed(one) && isNamed(other)) {
            return one.symbol().name().equals(other.symbol().name())
                    || one.symbol().has(Symbol.Trait.ALIASED)
                    || other.symbol().has(Symbol.Trait.ALIASED)
                    || (one.symbol().has(Symbol.Trait.STRING) && other.symbol().has(Symbol.Trait.STRING));
        }
        return !excludes(one, other) && !excludes(other, one);
    }

    /** Whether one origin's object is out of the reach of another origin. */
    private boolean excludes(Value owner, Value other) {
        if (owner.is(Op.GLOBAL)) {
            return owner.symbol().has(Symbol.Trait.UNEXPOSED);
        }
        if (!isExclusive(owner)) {
            return false;
        }
        return isFresh(other) || isNamed(other) || other.is(Op.PARAM) || !origins.escapes(owner);
    }

    private static boolean isNamed(Value origin) {
        return origin.is(Op.GLOBAL) || origin.is(Op.THREAD_ADDRESS);
    }

    /** Whether the origin's object comes into being during this call of the function. */
    private boolean isFresh(Value origin) {
        return switch (origin.op()) {
            case SLOT, ALLOCA -> true;
            case CALL -> origin.has(Flag.ALLOCATES);
            case PARAM -> piece(origin).place() == Signature.Place.STACK_COPY;
            default -> false;
        };
    }

    /** Whether all accesses to the origin's object go through pointers that were made from it. */
    private boolean isExclusive(Value origin) {
        if (origin.is(Op.PARAM)
                && (piece(origin).restricted() || piece(origin).place() == Signature.Place.RESULT_ADDRESS)) {
            return true;
        }
        return isFresh(origin);
    }

    private Signature.Piece piece(Value parameter) {
        return function.signature().parameters().get((int) parameter.immediate());
    }
}
