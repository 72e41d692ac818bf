package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.modulo.LoopBody.Carried;
import dev.weft.internal.backend.schedule.Costs;
import dev.weft.internal.backend.schedule.MemoryOrder;
import dev.weft.internal.backend.target.RegisterFile;
import dev.weft.internal.backend.target.Target;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.profile.MachineModel;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * The pass modulo-sched: software pipelining of innermost counted loops.
 *
 * <p>{@link CountedLoop} recognizes a loop, {@link KernelSearch} finds its best kernel, and if the model says that this
 * beats the list-scheduled loop over a whole run, {@link LoopExpander} writes it out. At -O3 the loop that remains for
 * the iterations left over is given a small kernel of its own. Out-of-order cores overlap iterations by themselves, so
 * their loops are left alone unless the pass is forced.
 */
public final class ModuloScheduling {
    /** The share of a run's cycles that a pipeline must save to be worth its code. */
    private static final double LEAST_GAIN = 0.04;

    private static final double LEAST_GAIN_AT_O3 = 0.02;

    /** A loop that is left with this probability has been marked as short, as the remainder of a vector loop is. */
    private static final double SHORT_LOOP_EXIT = 0.15;

    /** In one function, so that no task takes minutes. Its colder loops are searched as at -O2. */
    private static final int MOST_THOROUGH_SEARCHES = 16;

    private static final int LONGEST_BODY = 300;
    private static final int FARTHEST_REUSE = 8;
    private static final int REGISTERS_PER_SPARE = 8;
    /** Kernels of fewer iterations leave too few over to be worth a second one. */
    private static final int UNROLL_FOR_SECOND_KERNEL = 6;

    private final MachineFunction function;
    private final Target target;
    private final PassContext context;
    private final Costs costs;
    private final MemoryOrder memoryOrder = new MemoryOrder();
    private final Definitions definitions;
    private final PipelineRemarks remarks;

    private ModuloScheduling(MachineFunction function, Target target, PassContext context) {
        this.function = function;
        this.target = target;
        this.context = context;
        costs = new Costs(MachineModel.of(context.profile()));
        definitions = new Definitions(function);
        remarks = new PipelineRemarks(target.registers(function), costs);
    }

    public static void run(MachineFunction function, Target target, PassContext context) {
        ModuloScheduling pass = null;
        List<MachineBlock> latches = InnermostLoops.latches(function);
        List<MachineBlock> hottest = latches.stream()
                .filter(latch -> latch.successors().contains(latch))
                .sorted(Comparator.comparingDouble(latch -> -latch.frequency()))
                .limit(context.isAt(Level.O3) ? MOST_THOROUGH_SEARCHES : 0)
                .toList();
        for (MachineBlock latch : latches) {
            Position position = latch.terminator().position();
            if (!context.profile().getCore().getInOrder() && !context.isForced()) {
                context.missed(
                        position, "not pipelined: the core overlaps iterations itself; -fmodulo-sched forces it");
            } else if (!latch.successors().contains(latch)) {
                context.missed(position, "not pipelined: the body has branches that could not be turned into selects");
            } else {
                pass = pass == null ? new ModuloScheduling(function, target, context) : pass;
                try {
                    context.applied(position, pass.pipeline(latch, hottest.contains(latch)));
                } catch (UnsuitableLoopException e) {
                    context.missed(position, "not pipelined: " + e.getMessage());
                }
            }
        }
    }

    /** Returns the remark. */
    private String pipeline(MachineBlock block, boolean thorough) throws UnsuitableLoopException {
        if (block.instructions().size() > LONGEST_BODY) {
            throw new UnsuitableLoopException("the body has more than " + LONGEST_BODY + " instructions");
        }
        CountedLoop loop = new CountedLoop(function, block, target);
        OptionalLong known = loop.likelyTrips(definitions);
        if (known.isEmpty() && block.probability(loop.exitIndex()) >= SHORT_LOOP_EXIT && !context.isForced()) {
            throw new UnsuitableLoopException("the loop is expected to run only a few times");
        }
        long trips = known.orElse(context.parameter("assumed-trips", 256) / lanes(loop));
        Candidate chosen = choose(loop, limits(trips, known.isPresent(), thorough, context.isForced()));
        String remark = remarks.pipelined(chosen);
        KernelDescription.report(costs, chosen, context);
        expand(chosen);
        long leftOver = known.isPresent() ? trips % chosen.unroll() : chosen.unroll() / 2;
        boolean worthSecond = chosen.unroll() >= UNROLL_FOR_SECOND_KERNEL && leftOver > 1 && loop.sureCount() == null;
        if (thorough && worthSecond) {
            try {
                expand(choose(
                        new CountedLoop(function, block, target), limits(leftOver, known.isPresent(), true, false)));
            } catch (UnsuitableLoopException e) {
                return remark;
            }
            return remark + "; a second kernel takes the iterations left over";
        }
        return remark;
    }

    /** How many of the source's iterations one of a vectorized loop stands for. */
    private static int lanes(CountedLoop loop) {
        return loop.work().stream()
                .map(MachineInstruction::access)
                .filter(access -> access != null && access.isPlainAccess())
                .mapToInt(access -> access.accessedType().lanes())
                .reduce(1, Math::max);
    }

    /** Some are kept back: lifetimes round a loop can seldom be packed into as few registers as are live at once. */
    private static int usable(RegisterFile registers, Bank bank) {
        return registers.supply(bank) - Math.max(1, registers.supply(bank) / REGISTERS_PER_SPARE);
    }

    private KernelSearch.Limits limits(long trips, boolean tripsKnown, boolean thorough, boolean forced) {
        boolean inOrder = costs.model().inOrder();
        RegisterFile registers = target.registers(function);
        return new KernelSearch.Limits(
                Math.max(1, context.parameter("max-unroll", thorough && inOrder ? 16 : 4)),
                Math.min(context.parameter("max-instructions", thorough ? 200 : 80), 1000),
                Math.max(2, trips),
                tripsKnown,
                context.parameter("search-budget", thorough ? 4_000_000 : 200_000),
                thorough,
                forced,
                new Pressure(usable(registers, Bank.INTEGER), usable(registers, Bank.FLOAT)));
    }

    private Candidate choose(CountedLoop loop, KernelSearch.Limits limits) throws UnsuitableLoopException {
        LoopMemory memory = new LoopMemory(loop, memoryOrder);
        LoopBody body = new LoopBody(function, target, loop, memory, Map.of());
        if (body.size() == 0) {
            throw new UnsuitableLoopException("the loop only counts");
        }
        LoadReuse reuse = new LoadReuse(function, loop, memory);
        Map<Map<Integer, Carried>, LoopBody> variants = new HashMap<>();
        KernelSearch search =
                new KernelSearch(target, costs, body, limits, context.options().getVerify());
        Candidate best = search.search(unroll -> {
            // A load from farther back than one group would have to be started for iterations that may never run.
            Map<Integer, Carried> reused = reuse.within(Math.min(unroll, FARTHEST_REUSE));
            return reused.isEmpty()
                    ? List.of(body)
                    : List.of(
                            variants.computeIfAbsent(reused, key -> new LoopBody(function, target, loop, memory, key)),
                            body);
        });
        // In a loop that is left, the allocator puts the copies at the end of the body, where nothing hides them.
        double asItIs = search.plain().cycles() + (double) search.plain().copies() * limits.trips();
        double leastGain = context.isAt(Level.O3) ? LEAST_GAIN_AT_O3 : LEAST_GAIN;
        if (best == null || (!limits.overlap() && best.cycles() > asItIs * (1 - leastGain))) {
            throw new UnsuitableLoopException(remarks.unprofitable(search.plain(), limits));
        }
        return best;
    }

    private void expand(Candidate chosen) {
        if (context.options().getVerify()) {
            KernelChecker.check(chosen.kernel());
        }
        LoopExpander.expand(function, target, definitions, chosen.kernel());
    }
}
