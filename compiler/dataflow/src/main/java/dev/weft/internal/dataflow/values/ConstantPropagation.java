package dev.weft.internal.dataflow.values;

import dev.weft.internal.ir.Arithmetic;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.CfgSimplifier;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Sparse conditional constant propagation, after Wegman and Zadeck (1991). Values are taken for unknown and edges for
 * dead until shown otherwise, so it finds the constants that go round a loop unchanged, and those that hold because a
 * branch which they decide is never taken. The address of a global counts as a constant.
 */
public final class ConstantPropagation {
    private final Function function;
    /** For each instruction: null while nothing is known, then a leaf, and at last the instruction itself. */
    private final @Nullable Value[] lattice;
    /** For each block that has been reached, the indexes of the predecessors that it was reached from. */
    private final @Nullable BitSet[] edges;

    private final Deque<Block> blocks = new ArrayDeque<>();
    private final Deque<Value> changed = new ArrayDeque<>();

    private ConstantPropagation(Function function) {
        this.function = function;
        lattice = new Value[function.valueLimit()];
        edges = new BitSet[function.blockLimit()];
    }

    public static void run(Function function, PassContext context) {
        ConstantPropagation propagation = new ConstantPropagation(function);
        propagation.solve();
        boolean found = false;
        for (Block block : function.blocks()) {
            for (Value value : block) {
                Value known = propagation.lattice[value.id()];
                if (known != null && known != value) {
                    value.replaceWith(known);
                    found = true;
                }
            }
        }
        if (found) {
            CfgSimplifier.simplify(function);
        }
    }

    private void solve() {
        edges[function.entry().id()] = new BitSet();
        blocks.add(function.entry());
        while (!blocks.isEmpty() || !changed.isEmpty()) {
            if (changed.isEmpty()) {
                blocks.pop().forEach(this::visit);
                continue;
            }
            Value value = changed.pop();
            for (int i = 0; i < value.userCount(); i++) {
                if (edges[value.user(i).block().id()] != null) {
                    visit(value.user(i));
                }
            }
        }
    }

    private void visit(Value value) {
        if (value.op().isTerminator()) {
            follow(value);
        } else if (lattice[value.id()] != value) {
            Value result = value.is(Op.PHI) ? phi(value) : value.op().isComputation() ? compute(value) : value;
            if (result != null && result != lattice[value.id()]) {
                lattice[value.id()] = lattice[value.id()] == null ? result : value;
                changed.push(value);
            }
        }
    }

    private @Nullable Value state(Value value) {
        return value.op().isLeaf() ? value : lattice[value.id()];
    }

    private static boolean isFixed(Value state) {
        return state.isConstant() || state.is(Op.GLOBAL);
    }

    private @Nullable Value phi(Value phi) {
        BitSet taken = Objects.requireNonNull(edges[phi.block().id()]);
        Value result = null;
        for (int i = taken.nextSetBit(0); i >= 0 && result != phi; i = taken.nextSetBit(i + 1)) {
            result = meet(result, state(phi.operand(i)), phi);
        }
        return result;
    }

    private static @Nullable Value meet(@Nullable Value one, @Nullable Value other, Value varying) {
        if (one == null || other == null) {
            Value only = one == null ? other : one;
            return only == null || isFixed(only) ? only : varying;
        }
        return one == other && isFixed(one) ? one : varying;
    }

    private @Nullable Value compute(Value value) {
        Value first = value.operandCount() == 0 ? value : state(value.operand(0));
        if (value.is(Op.SELECT) && first != null) {
            Value ifTrue = first.isConstant(0) ? null : state(value.operand(1));
            return meet(ifTrue, first.isConstant(1) ? null : state(value.operand(2)), value);
        }
        if (first == null || !first.isConstant() || value.type().isVector()) {
            return first == null ? null : value;
        }
        long[] operands = new long[value.operandCount()];
        for (int i = 0; i < operands.length; i++) {
            Value operand = state(value.operand(i));
            if (operand == null || !operand.isConstant()) {
                return operand == null ? null : value;
            }
            operands[i] = operand.immediate();
        }
        OptionalLong result = Arithmetic.evaluate(value, operands);
        return result.isPresent() ? function.constant(value.type(), result.getAsLong()) : value;
    }

    private void follow(Value terminator) {
        Block block = terminator.block();
        Value selector =
                terminator.is(Op.BRANCH) || terminator.is(Op.SWITCH) ? state(terminator.operand(0)) : terminator;
        if (selector != null && selector.isConstant()) {
            long bits = selector.immediate();
            take(
                    block,
                    block.successor(
                            terminator.is(Op.SWITCH) ? terminator.cases().successorFor(bits) : bits != 0 ? 0 : 1));
        } else if (selector != null) {
            block.successors().forEach(successor -> take(block, successor));
        }
    }

    private void take(Block from, Block to) {
        BitSet taken = edges[to.id()];
        int edge = to.hasPhis() ? to.predecessorIndex(from) : 0;
        if (taken == null) {
            taken = new BitSet();
            edges[to.id()] = taken;
            blocks.add(to);
        }
        if (!taken.get(edge)) {
            taken.set(edge);
            for (Value phi = to.first(); phi != null && phi.is(Op.PHI); phi = phi.next()) {
                visit(phi);
            }
        }
    }
}
