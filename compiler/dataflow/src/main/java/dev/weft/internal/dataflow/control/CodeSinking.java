package dev.weft.internal.dataflow.control;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Liveness;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.LoopForest;
import dev.weft.internal.ir.pass.PassContext;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Moves a computation down behind the last branch that all its uses lie behind, so that other paths do not pay for it.
 * A load moves too, over one branch at a time, if no store follows it. Nothing moves into a loop. What is only used
 * after one leaves it.
 */
public final class CodeSinking {
    /** How far up the dominator tree a place is looked for. */
    private static final int MAX_CLIMB = 64;

    private static final int MAX_USES = 16;
    private static final int MAX_OPERANDS = 1024;

    private final Dominators dominators;
    private final LoopForest loops;

    private CodeSinking(Function function) {
        dominators = new Dominators(function);
        loops = new LoopForest(function, dominators);
    }

    public static void run(Function function, PassContext context) {
        if (function.blocks().size() == 1 || function.callsSetjmp()) {
            return;
        }
        function.removeUnreachableBlocks();
        CodeSinking sinking = new CodeSinking(function);
        List<Block> order = sinking.dominators.order();
        for (int i = order.size() - 1; i >= 0; i--) {
            boolean overwritten = false;
            Value value = order.get(i).terminator();
            while (value != null) {
                Value previous = value.previous();
                overwritten |= value.writesMemory();
                if (value.op().isComputation() || (value.is(Op.LOAD) && !overwritten)) {
                    sinking.sink(value);
                }
                value = previous;
            }
        }
    }

    private void sink(Value value) {
        Block home = value.block();
        Block block = value.userCount() > MAX_USES ? null : commonDominatorOfUses(value);
        for (int step = 0; block != null && block != home && step < MAX_CLIMB; step++) {
            Loop loop = loops.loopOf(block);
            boolean conditional = block.predecessors().size() == 1
                    && block.predecessor(0).successors().size() > 1;
            if ((conditional || loop != loops.loopOf(home))
                    && (loop == null || loop.contains(home))
                    && ((conditional && block.predecessor(0) == home) || mayGoFar(value))) {
                value.moveBefore(block.afterPhis());
                return;
            }
            block = dominators.parent(block);
        }
        if ((value.is(Op.PTRADD) || value.is(Op.ADD))
                && value.operand(1).isConstant()
                && value.operand(0).is(Op.PHI)) {
            stepLate(value);
        }
    }

    /** A counter that steps after the last use of its old value needs one register, and no copy. */
    private static void stepLate(Value step) {
        Value lastUse = null;
        Value next = step.next();
        for (int i = 0;
                i < MAX_CLIMB && next != null && !next.op().isTerminator() && !uses(next, step);
                i++, next = next.next()) {
            lastUse = usesThroughOffset(next, step.operand(0)) && next.type() != Type.TUPLE ? next : lastUse;
        }
        if (lastUse != null) {
            step.moveAfter(lastUse);
        }
    }

    private static boolean usesThroughOffset(Value user, Value pointer) {
        return uses(user, pointer)
                || (user.isPlainAccess() && user.operand(0).is(Op.PTRADD) && uses(user.operand(0), pointer));
    }

    private static boolean uses(Value user, Value value) {
        for (int i = 0; i < user.operandCount(); i++) {
            if (user.operand(i) == value) {
                return true;
            }
        }
        return false;
    }

    /** Far below, two operands would wait in registers in place of one result, so such a value takes one step only. */
    private static boolean mayGoFar(Value value) {
        int registers = 0;
        for (int i = 0; i < value.operandCount(); i++) {
            registers += Liveness.isTracked(value.operand(i)) ? 1 : 0;
        }
        return registers <= 1 && !value.is(Op.LOAD);
    }

    private @Nullable Block commonDominatorOfUses(Value value) {
        Block common = null;
        for (int u = 0; u < value.userCount() && common != value.block(); u++) {
            Value user = value.user(u);
            if (user.operandCount() > MAX_OPERANDS) {
                return null;
            }
            for (int i = 0; i < user.operandCount(); i++) {
                if (user.operand(i) == value) {
                    Block place = user.is(Op.PHI) ? user.block().predecessor(i) : user.block();
                    common = common == null ? place : dominators.commonDominator(common, place);
                }
            }
        }
        return common;
    }
}
