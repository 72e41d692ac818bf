package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Reduction;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/**
 * Breaks the recurrence of a floating-point sum or product for the modulo scheduler, where the flags allow its order to
 * change. Several accumulators take turns, so a trip waits not for the one before but for one some way back.
 *
 * <p>The loop is not unrolled. The accumulators pass through a chain of phis instead, which the scheduler reads as a
 * distance, and whose moves vanish when it unrolls the kernel. They are combined after the loop.
 */
public final class ReductionSplitting {
    private static final int ACCUMULATORS = 4;
    private static final int MIN_TRIPS = 32;

    private ReductionSplitting() {}

    public static void run(Function function, PassContext context) {
        if (!context.options().getAssociativeMath() || !(Versioning.feedsPipeliner(context) || context.isForced())) {
            return;
        }
        Machine machine = new Machine(context);
        LoopNest nest = LoopNest.of(function);
        List<Reduction> chosen = new ArrayList<>();
        for (Loop loop : nest.innermost()) {
            CountedLoop counted = loop.blocks().size() == 1 ? nest.counted(loop) : null;
            if (counted == null
                    || counted.isShort()
                    || counted.hasFewerTripsThan(MIN_TRIPS)
                    || loop.instructions().stream().anyMatch(value -> value.is(Op.CALL))) {
                continue;
            }
            for (Value phi : loop.header().phis()) {
                boolean real = phi.type() == Type.F32 || phi.type() == Type.F64;
                Reduction reduction = real ? Reduction.of(phi, loop, context.options()) : null;
                if (reduction != null && latency(machine, reduction) > machine.throughput(loop.instructions())) {
                    chosen.add(reduction);
                    context.applied(loop.position(), "a reduction is split among " + ACCUMULATORS + " accumulators");
                }
            }
        }
        chosen.forEach(ReductionSplitting::split);
    }

    private static int latency(Machine machine, Reduction reduction) {
        return reduction.chain().stream()
                .filter(link -> !link.is(Op.PHI))
                .mapToInt(machine::latency)
                .sum();
    }

    private static void split(Reduction reduction) {
        Block body = reduction.phi().block();
        Value next = reduction.phi().incoming(body);
        Block exit = body.splitEdge(body.successor(body.successor(0) == body ? 1 : 0));
        Value[] users = next.users();
        Deque<Value> parts = new ArrayDeque<>();
        Value later = next;
        for (int i = 1; i < ACCUMULATORS; i++) {
            Value waiting = body.addPhi(next.type());
            for (Block source : body.predecessors()) {
                waiting.addOperand(source == body ? later : reduction.identity(body.function()));
            }
            parts.addFirst(waiting);
            later = waiting;
        }
        reduction.phi().setIncoming(body, later);
        parts.add(next);
        Builder builder = Builder.before(exit.terminator()).at(next.position());
        while (parts.size() > 1) {
            parts.add(builder.binary(reduction.op(), parts.remove(), parts.remove()));
        }
        for (Value user : users) {
            if (user.block() != body) {
                user.replaceOperand(next, parts.element());
            }
        }
    }
}
