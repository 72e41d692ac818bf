package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.loop.form.ConditionalAccesses;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopNest;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The branches within a loop's body. Vector code runs every block, in order: a phi where paths join becomes selects,
 * and an access that some trips skip is <em>masked</em>, unless it is a load that cannot fault.
 */
final class Conditions {
    private final CountedLoop counted;
    private final Loop loop;
    private final List<Value> body;
    private final Set<Value> masked;

    Conditions(CountedLoop counted) {
        this.counted = counted;
        loop = counted.loop();
        body = loop.instructions();
        masked = new ConditionalAccesses(counted).masked();
    }

    Set<Value> masked() {
        return masked;
    }

    boolean isAlwaysRun(Block block) {
        return counted.nest().dominators().dominates(block, LoopNest.latch(loop));
    }

    boolean isJoin(Value value) {
        return value.is(Op.PHI) && value.block() != loop.header();
    }

    /** What the branches test that may decide a join or a masked access: all those that come before it. */
    List<Value> tests(Value value) {
        if (!isJoin(value) && !masked.contains(value)) {
            return List.of();
        }
        return loop.blocks().subList(0, loop.blocks().indexOf(value.block())).stream()
                .map(Block::terminator)
                .filter(terminator -> terminator.is(Op.BRANCH))
                .map(branch -> branch.operand(0))
                .toList();
    }

    /** The reverse: the joins and masked accesses that a branch may decide. */
    List<Value> decidedBy(Value branch) {
        return body.subList(body.indexOf(branch), body.size()).stream()
                .filter(value -> isJoin(value) || masked.contains(value))
                .toList();
    }

    /** Why the blocks cannot all be run, or null. */
    @Nullable
    String obstacle() {
        if (counted.jumpsBackwards()) {
            return "its body jumps backwards";
        }
        return body.stream()
                        .anyMatch(value ->
                                value.op().isDivision() && !value.isSpeculatable() && !isAlwaysRun(value.block()))
                ? "it divides under a condition"
                : null;
    }
}
