package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Arithmetic;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Value;
import dev.weft.v1.CodeOptions;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites instructions into fewer or cheaper ones, and into one canonical form, until no rule applies: constants are
 * folded, the {@link RuleTable} is tried, then the simplifications of bits, accesses and joins. What a rewrite
 * makes or touches goes back on the worklist, and dead instructions go as they are met. The graph is left alone.
 *
 * <p>In canonical form a constant is the second operand, subtracting one is an addition, multiplying by a power of two
 * is a shift, comparisons with one are strict, and the constant part of an address is added last.
 */
public final class Simplifier {
    /**
     * Rewrites for each instruction, after which the pass stops, so that it ends in linear time whatever the rules do.
     */
    private static final int BUDGET = 16;

    private final Function function;
    private final RuleMatch rules;
    private final Deque<Value> pending = new ArrayDeque<>();
    private final BitSet queued = new BitSet();

    private Simplifier(Function function, CodeOptions options) {
        this.function = function;
        this.rules = new RuleMatch(function, options.getAssociativeMath() && options.getFiniteMath());
    }

    /** Returns whether anything changed. Unreachable blocks are removed first. */
    public static boolean simplify(Function function, CodeOptions options) {
        return new Simplifier(function, options).run();
    }

    private boolean run() {
        function.removeUnreachableBlocks();
        for (Block block : function.reversePostorder()) {
            for (Value value = block.first(); value != null; value = value.next()) {
                queued.set(value.id());
                pending.addLast(value);
            }
        }
        long budget = (long) BUDGET * pending.size();
        int changes = 0;
        while (!pending.isEmpty() && changes < budget) {
            Value value = pending.pop();
            queued.clear(value.id());
            if (DeadCode.isDead(value)) {
                discard(value);
            } else if (value.isPlaced() && visit(value)) {
                changes++;
            }
        }
        return changes > 0;
    }

    private boolean visit(Value value) {
        int firstNew = function.valueLimit();
        Value result = value.op().isComputation()
                ? computation(value)
                : value.is(Op.STORE) ? AccessSimplifications.store(value) : JoinSimplifications.simplify(value);
        if (result == null) {
            return false;
        }
        for (int i = 0; i < value.userCount(); i++) {
            enqueue(value.user(i));
        }
        if (result != value) {
            if (result.id() >= firstNew && result.isPlaced()) {
                result.setName(value.name());
            }
            value.replaceUsesWith(result);
            discard(value);
        }
        enqueueNew(result, firstNew, 8);
        return true;
    }

    /** Puts a result and the instructions that were made for it at the front, operands first. */
    private void enqueueNew(Value value, int firstNew, int depth) {
        if (value.isPlaced() && !queued.get(value.id())) {
            queued.set(value.id());
            pending.addFirst(value);
            for (int i = 0; i < value.operandCount() && depth > 0; i++) {
                if (value.operand(i).id() >= firstNew) {
                    enqueueNew(value.operand(i), firstNew, depth - 1);
                }
            }
        }
    }

    private void enqueue(Value value) {
        if (value.isPlaced() && !queued.get(value.id())) {
            queued.set(value.id());
            pending.addLast(value);
        }
    }

    /** Removes an instruction with the operands that die with it, at once, so that counts of uses stay true. */
    private void discard(Value root) {
        Deque<Value> dead = new ArrayDeque<>(4);
        dead.push(root);
        while (!dead.isEmpty()) {
            Value value = dead.pop();
            if (!value.isPlaced()) {
                continue;
            }
            Value[] operands = value.operands();
            value.remove();
            for (Value operand : operands) {
                if (DeadCode.isDead(operand)) {
                    dead.push(operand);
                } else if (operand.hasOneUse()) {
                    enqueue(operand.user(0));
                }
            }
        }
    }

    private @Nullable Value computation(Value value) {
        if (value.operandCount() == 0) {
            return null;
        }
        if (value.type().isVector() || value.operand(0).type().isVector()) {
            return VectorSimplifications.simplify(value);
        }
        Value result = fold(value);
        if (result != null) {
            return result;
        }
        if (value.operand(0).isConstant() && (value.op().isCommutative() || value.detail() instanceof Predicate)) {
            swapOperands(value);
        }
        result = rules.rewrite(value);
        if (result == null) {
            result = BitSimplifications.simplify(value);
        }
        if (result == null && value.op().isConversion()) {
            result = AccessSimplifications.conversion(value);
        }
        return result != null ? result : JoinSimplifications.pushIntoJoin(value);
    }

    /** The constant that an instruction gives. An undefined operand is taken for zero. */
    private @Nullable Value fold(Value value) {
        boolean allConstant = true;
        for (int i = 0; i < value.operandCount(); i++) {
            Value operand = value.operand(i);
            if (operand.is(Op.UNDEF) && value.is(Op.SELECT) && i > 0) {
                return value.operand(3 - i);
            }
            if (operand.is(Op.UNDEF) && operand.type().hasConstants()) {
                value.setOperand(i, function.constant(operand.type(), 0));
            }
            allConstant &= value.operand(i).isConstant();
        }
        if (!allConstant) {
            return null;
        }
        long[] operands = new long[value.operandCount()];
        Arrays.setAll(operands, i -> value.operand(i).immediate());
        OptionalLong result = Arithmetic.evaluate(value, operands);
        return result.isPresent() ? function.constant(value.type(), result.getAsLong()) : null;
    }

    private static void swapOperands(Value value) {
        Value first = value.operand(0);
        value.setOperand(0, value.operand(1));
        value.setOperand(1, first);
        if (value.detail() instanceof Predicate predicate) {
            value.setDetail(predicate.swapped());
        }
    }
}
