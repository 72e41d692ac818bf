package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.SsaUpdater;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Tidy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Turns a loop that tests at the top into a guard and a loop that tests at the bottom, by copying the header in front.
 * A trip then takes one branch, and the body is known to run at least once, which lets loads and stores leave it.
 *
 * <p>Where the header is too large to copy, a short latch is run early instead, before the test that leads to it.
 */
public final class Rotation {
    private static final int MAX_HEADER = 16;
    private static final int MAX_LATCH = 3;

    private Rotation() {}

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        int limit = context.isAt(Level.SPEED) ? MAX_HEADER : MAX_HEADER / 2;
        List<Runnable> changes = new ArrayList<>();
        for (Loop loop : nest.loops()) {
            noteSafeIncrement(loop);
            Block header = loop.header();
            Block latch = LoopNest.latch(loop);
            if (exits(latch, loop)) {
                continue;
            }
            if (exits(header, loop) && header.size() - header.phis().size() <= limit && canCopy(header)) {
                Block preheader = LoopNest.preheader(loop);
                int inside = loop.contains(header.successor(0)) ? 0 : 1;
                changes.add(() -> rotate(preheader, header, inside));
            } else if (latch.predecessors().size() == 1
                    && exits(latch.predecessor(0), loop)
                    && nest.forest().loopOf(latch.predecessor(0)) == loop) {
                speculate(latch);
            }
        }
        changes.forEach(Runnable::run);
        Tidy.run(function, context);
    }

    private static boolean exits(Block block, Loop loop) {
        return block.terminator().is(Op.BRANCH) && !block.successors().stream().allMatch(loop::contains);
    }

    private static boolean canCopy(Block header) {
        return header.instructions().stream()
                .noneMatch(value -> value.is(Op.ASM) || (value.is(Op.CALL) && value.hasEffect()));
    }

    /** A counter that has just been found below something can take one more without wrapping. Later that is hidden. */
    private static void noteSafeIncrement(Loop loop) {
        Block header = loop.header();
        Value test = exits(header, loop) ? header.terminator().operand(0) : null;
        if (test == null || !test.is(Op.ICMP)) {
            return;
        }
        Predicate stays = loop.contains(header.successor(0))
                ? test.predicate()
                : test.predicate().inverse();
        for (int side = 0; side < 2; side++) {
            Predicate below = side == 0 ? stays : stays.swapped();
            for (Value user : test.operand(side).users()) {
                if (below.toSigned() == Predicate.SLT
                        && user.is(Op.ADD)
                        && user.operand(1).isConstant(1)
                        && loop.contains(user)
                        && user.block() != header) {
                    user.set(below.isSigned() ? Flag.NSW : Flag.NUW);
                }
            }
        }
    }

    private static void rotate(Block preheader, Block header, int inside) {
        // The body gets a block of its own to start with, as it may be another loop's header.
        header.splitEdge(header.successor(inside));
        Cloner copy = new Cloner(header.function(), header.function());
        copy.copy(List.of(header));
        LoopCopies.redirect(
                preheader,
                header,
                copy.get(header),
                header.phis().stream().map(phi -> phi.incoming(preheader)).toList());
        for (Value value : header.instructions()) {
            SsaUpdater.repair(value, Map.of(copy.get(header), copy.get(value)));
        }
    }

    private static void speculate(Block latch) {
        List<Value> body = latch.instructions().subList(0, latch.size() - 1);
        if (latch.terminator().is(Op.JUMP)
                && body.size() <= MAX_LATCH
                && body.stream().allMatch(Value::isSpeculatable)) {
            body.forEach(value -> value.moveBefore(latch.predecessor(0).terminator()));
        }
    }
}
