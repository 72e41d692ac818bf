package dev.weft.internal.dataflow.cleanup;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.transform.CfgSimplifier;
import dev.weft.internal.ir.transform.DeadCode;
import java.util.ArrayDeque;
import java.util.ArrayList;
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
     * A temporary that is filled with no loop or jump out, by stores or as the result of a call, and then only copied,
     * is filled at the destination instead. Nothing in between may read or write the destination. Returns how many
     * copies went.
     *
     * @param acrossBranches whether the writers may stand in other blocks than the copy, where splitting does better
     */
    int buildInPlace(boolean acrossBranches) {
        Aliasing aliasing = new Aliasing(function);
        Dominators dominators = null;
        int removed = 0;
        for (Value slot : function.slots()) {
            Value copy = wholeCopy(slot, 1);
            Set<Value> writers = copy == null ? null : writers(slot, copy);
            if (copy == null
                    || writers == null
                    || writers.isEmpty()
                    || (!acrossBranches && writers.stream().anyMatch(writer -> writer.block() != copy.block()))) {
                continue;
            }
            dominators = dominators == null ? new Dominators(function) : dominators;
            List<Value> stretch = stretch(copy, writers, dominators);
            if (stretch != null
                    && !mayKeepOlderBytes(copy, writers, dominators)
                    && leavesDestinationAlone(stretch, copy, aliasing)
                    && makeAvailable(copy.operand(0), stretch, 4)) {
                // The bytes arrived untyped, and at the destination's alignment.
                int alignment = copy.access().alignment();
                for (Value writer : writers) {
                    if (writer.detail() instanceof Access access) {
                        writer.setDetail(Access.aligned(Math.min(access.alignment(), alignment)));
                    }
                }
                redirect(slot, copy.operand(0), stretch.get(stretch.size() - 1), writers);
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

    /**
     * The instructions from one that comes before all writers up to the copy, if every path from there leads to the
     * copy without a loop; or else null. The earliest comes last.
     */
    private static @Nullable List<Value> stretch(Value copy, Set<Value> writers, Dominators dominators) {
        Block top = copy.block();
        for (Value writer : writers) {
            top = dominators.commonDominator(top, writer.block());
        }
        int span = dominators.rank(copy.block()) - dominators.rank(top);
        List<Value> stretch = new ArrayList<>();
        int missing = writers.size();
        // Reverse postorder keeps the arms of a condition together, so the blocks are a run of it.
        for (int back = 0; back <= span; back++) {
            Block block = dominators.order().get(dominators.rank(copy.block()) - back);
            if (!dominators.dominates(top, block)
                    || (back > 0 && !leadsOn(block, copy.block(), dominators))
                    || (back < span
                            && block.predecessors().stream()
                                    .anyMatch(source -> dominators.rank(source) >= dominators.rank(block)))) {
                return null;
            }
            for (Value value = back == 0 ? copy.previous() : block.terminator();
                    value != null && stretch.size() < WINDOW;
                    value = value.previous()) {
                stretch.add(value);
                missing -= writers.contains(value) ? 1 : 0;
                if (missing == 0 && block == top) {
                    return stretch;
                }
            }
        }
        return null;
    }

    private static boolean leadsOn(Block block, Block end, Dominators dominators) {
        return CfgSimplifier.canRedirect(block)
                && block.successors().stream()
                        .allMatch(next -> dominators.rank(next) > dominators.rank(block)
                                && dominators.rank(next) <= dominators.rank(end));
    }

    /** In a loop, a writer that some trips skip leaves the slot with bytes from an earlier trip. */
    private static boolean mayKeepOlderBytes(Value copy, Set<Value> writers, Dominators dominators) {
        if (writers.stream().allMatch(writer -> dominators.dominates(writer.block(), copy.block()))) {
            return false;
        }
        int rank = dominators.rank(copy.block());
        return dominators.order().stream()
                .skip(rank)
                .flatMap(block -> block.successors().stream())
                .anyMatch(target -> dominators.rank(target) < rank);
    }

    private static boolean leavesDestinationAlone(List<Value> stretch, Value copy, Aliasing aliasing) {
        Location destination = Location.at(copy.operand(0), copy.operand(2).immediate(), Access.aligned(1));
        // If a call in between never returns, the original would not have touched the destination.
        boolean mayFault = !aliasing.isDereferenceable(copy.operand(0), destination.size()) && !isCopyToResult(copy);
        return stretch.stream()
                .noneMatch(value -> aliasing.mayRead(value, destination)
                        || aliasing.mayModify(value, destination)
                        || (mayFault && value.is(Op.CALL)));
    }

    /** Moves the computation of an address above a stretch, if it is not there already. */
    private static boolean makeAvailable(Value value, List<Value> stretch, int depth) {
        if (!stretch.contains(value)) {
            return true;
        }
        if (depth == 0
                || !value.isSpeculatable()
                || !Arrays.stream(value.operands()).allMatch(operand -> makeAvailable(operand, stretch, depth - 1))) {
            return false;
        }
        stretch.remove(value.moveBefore(stretch.get(stretch.size() - 1)));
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
