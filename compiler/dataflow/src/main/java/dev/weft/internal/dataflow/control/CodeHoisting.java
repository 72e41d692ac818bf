package dev.weft.internal.dataflow.control;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.ValueNumbering;
import java.util.ArrayList;
import java.util.List;

/**
 * Moves what both arms of a branch begin with above the branch: equal computations, and equal loads that no store
 * precedes. The code gets smaller, the work starts before the branch is settled, and what is left of the arms is more
 * often short enough for if-conversion.
 */
public final class CodeHoisting {
    /** How many instructions of each arm are compared. */
    private static final int WINDOW = 24;

    private CodeHoisting() {}

    public static void run(Function function, PassContext context) {
        List<Block> order = function.reversePostorder();
        for (int i = order.size() - 1; i >= 0; i--) {
            Block head = order.get(i);
            if (head.terminator().is(Op.BRANCH) && isArm(head.successor(0)) && isArm(head.successor(1))) {
                hoist(head.terminator(), head.successor(0), beginning(head.successor(1)));
            }
        }
    }

    private static boolean isArm(Block block) {
        return block.predecessors().size() == 1 && block.size() > 1;
    }

    /** The instructions that may move up: loads as long as nothing has had an effect, and what cannot trap. */
    private static List<Value> beginning(Block arm) {
        List<Value> movable = new ArrayList<>();
        boolean quiet = true;
        Value value = arm.first();
        for (int step = 0; step < WINDOW && value != null && !value.is(Op.CALL); step++, value = value.next()) {
            quiet &= !value.hasEffect();
            if (value.isSpeculatable()
                    || (quiet && (value.is(Op.LOAD) || value.op().isDivision()))) {
                movable.add(value);
            }
        }
        return movable;
    }

    private static void hoist(Value branch, Block arm, List<Value> others) {
        for (Value value : others.isEmpty() ? others : beginning(arm)) {
            for (Value other : others) {
                // Equal operands are the same values, so they come from above the branch.
                if (other.isPlaced() && ValueNumbering.computeTheSame(value, other)) {
                    other.replaceWith(value.moveBefore(branch).setFlags(value.flags() & other.flags()));
                    break;
                }
            }
        }
    }
}
