package dev.weft.internal.loop.shrink;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Liveness;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Moves each computation or load up its block to where it ends the most live ranges soonest.
 *
 * <p>Exchanging a computation S with the instruction P before it gains, in each bank, ends(S) * defs(P) - ends(P) *
 * defs(S) interferences, where ends counts the operands that are dead after both. S goes where the running total is
 * greatest, the highest such place, if that is above zero.
 *
 * <p>Before that, a computation that ends two ranges moves up to an earlier block from which control is sure to reach
 * it.
 */
final class Hoisting {
    private static final int MAX_BLOCKS_CROSSED = 32;

    private final Aliasing aliasing;
    private final Set<Value> liveOut;
    private final Map<Value, Value> lastUsers = new HashMap<>();

    private Hoisting(Block block, Liveness liveness, Aliasing aliasing) {
        this.aliasing = aliasing;
        liveOut = new HashSet<>(liveness.liveOut(block));
        block.forEach(this::noteUses);
    }

    static void within(Block block, Liveness liveness, Aliasing aliasing) {
        Hoisting pass = new Hoisting(block, liveness, aliasing);
        block.instructions().stream()
                .filter(value -> isCandidate(value) || (value.is(Op.LOAD) && value.isPlainAccess()))
                .forEach(pass::hoist);
    }

    static void acrossBlocks(Region region, Dominators dominators) {
        Set<Block> blocks = new HashSet<>(region.blocks());
        for (Value value : region.instructions()) {
            Block home =
                    isCandidate(value) && value.operandCount() == 2 ? whereOperandsCanEnd(value, dominators) : null;
            if (home != null && home != value.block() && blocks.contains(home) && leadsTo(home, value.block())) {
                value.moveBefore(home.terminator());
            }
        }
    }

    /** The block that defines the later of two operands, if nothing else uses either; or else null. */
    private static @Nullable Block whereOperandsCanEnd(Value user, Dominators dominators) {
        Block later = user.block().function().entry();
        for (Value operand : user.operands()) {
            if (!Liveness.isTracked(operand)
                    || !operand.hasOneUse()
                    || operand.type().isGeneral() != user.type().isGeneral()) {
                return null;
            }
            later = operand.isPlaced() && dominators.dominates(later, operand.block()) ? operand.block() : later;
        }
        return later;
    }

    /**
     * Whether no path from one block leaves the function, or comes round to that block again, before it meets another.
     */
    private static boolean leadsTo(Block from, Block to) {
        List<Block> reached = new ArrayList<>(List.of(from));
        for (int i = 0; i < reached.size(); i++) {
            List<Block> successors = reached.get(i).successors();
            if (successors.isEmpty() || successors.contains(from) || reached.size() > MAX_BLOCKS_CROSSED) {
                return false;
            }
            successors.stream()
                    .filter(next -> next != to && !reached.contains(next))
                    .forEach(reached::add);
        }
        return true;
    }

    /** Whether a load or a division has to stay on its side of another instruction. */
    static boolean disturbs(Value other, Value moved, Aliasing aliasing) {
        return other.is(Op.TRAP)
                || (other.writesMemory()
                        && (!moved.is(Op.LOAD) || !other.isPlainAccess() || aliasing.mayEverOverlap(moved, other)));
    }

    /** A floating-point constant needs a register of its own, which the count does not see. */
    static boolean hasFloatConstant(Value value) {
        return Arrays.stream(value.operands())
                .anyMatch(operand -> operand.isConstant() && operand.type().isFloat());
    }

    /** A comparison stays beside its user, which the back end fuses it with. */
    private static boolean isCandidate(Value value) {
        return value.isSpeculatable() && value.type() != Type.I1 && !hasFloatConstant(value);
    }

    private void noteUses(Value user) {
        for (int i = 0; !user.is(Op.PHI) && i < user.operandCount(); i++) {
            if (Liveness.isTracked(user.operand(i)) && !liveOut.contains(user.operand(i))) {
                lastUsers.put(user.operand(i), user);
            }
        }
    }

    private void hoist(Value moved) {
        List<Value> operands = List.of(moved.operands());
        List<Value> dying = new ArrayList<>(endedBy(moved, List.of()));
        Value best = null;
        int bestTotal = 1;
        int total = 0;
        for (Value above = moved.previous();
                above != null
                        && !above.is(Op.PHI)
                        && !operands.contains(above)
                        && !dying.isEmpty()
                        && !(moved.is(Op.LOAD) && disturbs(above, moved, aliasing));
                above = above.previous()) {
            total += Liveness.isTracked(above) ? inBankOf(above, dying) : 0;
            total -= inBankOf(moved, endedBy(above, dying));
            dying.removeAll(List.of(above.operands()));
            if (total >= bestTotal && !above.is(Op.RESULT)) {
                best = above;
                bestTotal = total;
            }
        }
        if (best != null) {
            Value last = moved.previous();
            moved.moveBefore(best);
            for (Value crossed = last; crossed != null && crossed != moved; crossed = crossed.previous()) {
                for (Value operand : crossed.operands()) {
                    lastUsers.replace(operand, moved, crossed);
                }
            }
        }
    }

    /**
     * The operands, each once, that an instruction is the last to use, or that are among some others that are dying.
     */
    private List<Value> endedBy(Value user, List<Value> dying) {
        List<Value> ended = new ArrayList<>(2);
        for (int i = 0; i < user.operandCount(); i++) {
            Value operand = user.operand(i);
            if ((lastUsers.get(operand) == user || dying.contains(operand)) && !ended.contains(operand)) {
                ended.add(operand);
            }
        }
        return ended;
    }

    private static int inBankOf(Value result, List<Value> values) {
        int count = 0;
        for (Value value : values) {
            count += value.type().isGeneral() == result.type().isGeneral() ? 1 : 0;
        }
        return count;
    }
}
