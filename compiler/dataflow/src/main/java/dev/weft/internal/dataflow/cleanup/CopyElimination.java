package dev.weft.internal.dataflow.cleanup;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.transform.DeadCode;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Removes copies of whole slots, by letting the slot's accesses go to the other end of the copy instead. */
final class CopyElimination {
    /** The most instructions between the first write to a temporary and its copy. */
    private static final int WINDOW = 512;

    private final Function function;

    CopyElimination(Function function) {
        this.function = function;
    }

    static boolean isCopyToResult(Value instruction) {
        if (!instruction.is(Op.MEMCPY) || !instruction.operand(0).is(Op.PARAM)) {
            return false;
        }
        Signature signature = instruction.block().function().signature();
        return signature
                        .parameters()
                        .get((int) instruction.operand(0).immediate())
                        .place()
                == Signature.Place.RESULT_ADDRESS;
    }

    /**
     * A temporary that is filled in one block, by stores or as the result of a call, and then only copied, is filled at
     * the destination instead. Nothing in between may read or write the destination. Returns how many copies went.
     */
    int buildInPlace() {
        Aliasing aliasing = new Aliasing(function);
        int removed = 0;
        for (Value slot : function.slots()) {
            Value copy = wholeCopy(slot, 1);
            Set<Value> writers = copy == null ? null : writers(slot, copy);
            Value first = copy == null || writers == null ? null : firstWriter(copy, writers, aliasing);
            if (copy != null && writers != null && first != null && makeAvailable(copy.operand(0), first, copy, 4)) {
                // The bytes arrived untyped, and at the destination's alignment.
                int alignment = copy.access().alignment();
                for (Value writer : writers) {
                    if (writer.detail() instanceof Access access) {
                        writer.setDetail(Access.aligned(Math.min(access.alignment(), alignment)));
                    }
                }
                redirect(slot, copy.operand(0), first, writers);
                copy.remove();
                removed++;
            }
        }
        return removed;
    }

    /**
     * Lets a slot be the object that it is copied to or from: the function's result, if every return copies this slot
     * there; or a constant, if nothing else writes the slot. Returns how many slots went.
     */
    int shareStorage() {
        int removed = 0;
        for (Value slot : function.slots()) {
            Value out = wholeCopy(slot, 1);
            Value in = wholeCopy(slot, 0);
            if (out != null && isCopyToResult(out) && isOnlyResult(slot, out.operand(0))) {
                Value result = out.operand(0);
                Arrays.stream(result.users()).filter(user -> user.is(Op.MEMCPY)).forEach(Value::remove);
                slot.replaceUsesWith(result);
                removed++;
            } else if (in != null && isConstantLike(in.operand(1), slot) && isOnlyRead(slot, in, 8)) {
                Value constant = in.operand(1);
                in.remove();
                slot.replaceUsesWith(constant);
                removed++;
            }
        }
        return removed;
    }

    /** A plain copy of all of a slot, which is the operand of the index. */
    private static @Nullable Value wholeCopy(Value slot, int operand) {
        for (int i = 0; i < slot.userCount(); i++) {
            Value user = slot.user(i);
            if (user.is(Op.MEMCPY)
                    && user.operand(operand) == slot
                    && user.access().isPlain()
                    && user.operand(2).isConstant(slot.slot().size())) {
                return user;
            }
        }
        return null;
    }

    /** The instructions that fill a slot, if those and the copy are all its uses. */
    private static @Nullable Set<Value> writers(Value slot, Value copy) {
        Set<Value> writers = new LinkedHashSet<>();
        Deque<Value> pointers = new ArrayDeque<>(List.of(slot));
        while (!pointers.isEmpty()) {
            Value pointer = pointers.pop();
            for (Value user : pointer.users()) {
                if (user.is(Op.PTRADD) && user.operand(1).isConstant()) {
                    pointers.push(user);
                } else if (fills(user, pointer)
                        && user != copy
                        && (!user.is(Op.CALL)
                                || copy.access().alignment() >= slot.slot().alignment())) {
                    writers.add(user);
                } else if (user != copy || pointer != slot || copy.operand(0) == slot) {
                    return null;
                }
            }
        }
        return writers;
    }

    private static boolean fills(Value user, Value pointer) {
        if (user.is(Op.CALL)) {
            int argument = Arrays.asList(user.operands()).lastIndexOf(pointer);
            return user.isUnused()
                    && argument > 0
                    && argument == Arrays.asList(user.operands()).indexOf(pointer)
                    && user.signature().parameters().get(argument - 1).place() == Signature.Place.RESULT_ADDRESS;
        }
        boolean writes = user.is(Op.STORE)
                || ((user.is(Op.MEMCPY) || user.is(Op.MEMSET))
                        && user.operand(2).isConstant());
        return writes && user.access().isPlain() && user.operand(0) == pointer && user.operand(1) != pointer;
    }

    /** The earliest writer, if all stand shortly before the copy and the destination is left alone from there on. */
    private static @Nullable Value firstWriter(Value copy, Set<Value> writers, Aliasing aliasing) {
        Location destination = Location.at(copy.operand(0), copy.operand(2).immediate(), Access.aligned(1));
        // If a call in between never returns, the original would not have touched the destination.
        boolean mayFault = !aliasing.isDereferenceable(copy.operand(0), destination.size()) && !isCopyToResult(copy);
        int missing = writers.size();
        Value value = copy.previous();
        for (int step = 0; step < WINDOW && value != null; step++, value = value.previous()) {
            if (aliasing.mayRead(value, destination)
                    || aliasing.mayModify(value, destination)
                    || (mayFault && value.is(Op.CALL))) {
                return null;
            }
            if (writers.contains(value) && --missing == 0) {
                return value;
            }
        }
        return null;
    }

    /** Moves the computation of an address above the first writer, if it is not there already. */
    private static boolean makeAvailable(Value value, Value first, Value copy, int depth) {
        Value between = first;
        while (between != null && between != copy && between != value) {
            between = between.next();
        }
        if (between != value) {
            return true;
        }
        if (depth == 0
                || !value.isSpeculatable()
                || !Arrays.stream(value.operands())
                        .allMatch(operand -> makeAvailable(operand, first, copy, depth - 1))) {
            return false;
        }
        value.moveBefore(first);
        return true;
    }

    private static void redirect(Value slot, Value destination, Value first, Set<Value> writers) {
        for (Value writer : writers) {
            for (int i = 0; i < writer.operandCount(); i++) {
                Value operand = writer.operand(i);
                Location place = operand.type() == Type.PTR ? Location.at(operand, 1, Access.aligned(1)) : null;
                if (place != null && place.base() == slot) {
                    writer.setOperand(i, Builder.before(first).offset(destination, place.offset()));
                    DeadCode.removeIfDead(operand);
                }
            }
        }
    }

    /** Whether the result's address is only returned, and filled from the slot just before a return. */
    private static boolean isOnlyResult(Value slot, Value result) {
        for (Value user : result.users()) {
            boolean filled = user.is(Op.MEMCPY)
                    && user.operand(1) == slot
                    && user.operand(2).isConstant(slot.slot().size())
                    && user.access().isPlain()
                    && user.access().alignment() >= slot.slot().alignment()
                    && returnsAfter(user);
            if (!filled && !user.is(Op.RETURN)) {
                return false;
            }
        }
        return true;
    }

    private static boolean returnsAfter(Value instruction) {
        Value next = Objects.requireNonNull(instruction.next());
        return (next.is(Op.JUMP) ? next.block().successor(0).afterPhis() : next).is(Op.RETURN);
    }

    private static boolean isConstantLike(Value source, Value slot) {
        return source.is(Op.GLOBAL)
                && Aliasing.isReadOnly(source)
                && source.symbol().alignment() >= slot.slot().alignment();
    }

    private static boolean isOnlyRead(Value pointer, Value initialization, int depth) {
        for (Value user : pointer.users()) {
            boolean reads =
                    (user.is(Op.LOAD) && user.isPlainAccess()) || (user.is(Op.MEMCPY) && user.operand(0) != pointer);
            if (!reads
                    && user != initialization
                    && !(user.is(Op.PTRADD) && depth > 0 && isOnlyRead(user, initialization, depth - 1))) {
                return false;
            }
        }
        return true;
    }
}
