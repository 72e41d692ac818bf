package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.liveness.Liveness;
import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.target.RegisterFile;
import dev.weft.internal.backend.target.Target;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.profile.MachineModel;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The passes schedule-insns and schedule-insns2: list scheduling of every block, before and after register allocation.
 *
 * <p>Blocks are cut into <em>runs</em> at barriers, and at a fixed length so that the time stays linear. Each run is
 * scheduled under each policy that suits the core, and the shortest result replaces it only if the model finds it
 * shorter than the run as it stood, at no risk of a spill. Latencies still pending at the end of a block's only
 * predecessor count against its first run.
 *
 * <p>Out-of-order cores reorder for themselves and would only feel the added pressure, so their code is left alone
 * unless the pass is forced. So are the kernels of pipelined loops, unless their comparisons have just been split: the
 * pipeliner could put nothing between those and what reads their flags.
 */
public final class ListScheduling {
    private static final int LONGEST_RUN = 192;

    /** Registers left unused, since an allocator cannot always fill the last ones. */
    private static final int HEADROOM = 2;

    private final MachineFunction function;
    private final PassContext context;
    private final MachineModel model;
    private final RegisterFile registers;
    private final MemoryOrder memory;
    private final BlockGraph graphs;
    private final boolean allocated;
    private int reordered;
    private int cyclesBefore;
    private int cyclesAfter;

    private ListScheduling(MachineFunction function, Target target, PassContext context) {
        this.function = function;
        this.context = context;
        model = MachineModel.of(context.profile());
        registers = target.registers(function);
        memory = new MemoryOrder();
        graphs = new BlockGraph(function, new Costs(model), memory);
        allocated = function.has(MachineFunction.Property.ALLOCATED);
    }

    public static void run(MachineFunction function, Target target, PassContext context) {
        if (context.profile().getCore().getInOrder() || context.isForced()) {
            new ListScheduling(function, target, context).run();
        } else {
            context.missed(Position.NONE, "not scheduled: the core reorders instructions itself");
        }
    }

    private void run() {
        Liveness liveness = allocated ? null : Liveness.of(function);
        for (MachineBlock block : function.reversePostorder()) {
            if (!block.isPipelined()) {
                schedule(block, new BlockPressure(function, liveness == null ? new int[0] : liveness.liveOut(block)));
            } else if (block.instructions().stream().anyMatch(each -> each.is(Trait.READS_FLAGS))) {
                scheduleKernel(block);
            }
        }
        int speculated = liveness == null ? 0 : new Speculation(function, model, graphs, liveness, this::limit).run();
        if (reordered + speculated == 0) {
            context.missed(Position.NONE, "not scheduled: no other order is faster");
        } else {
            context.applied(
                    Position.NONE,
                    "scheduled: " + reordered + (reordered == 1 ? " run" : " runs")
                            + " of instructions reordered, from "
                            + cyclesBefore + " to " + cyclesAfter + " cycles"
                            + (speculated == 0 ? "" : "; " + speculated + " moved above a branch"));
        }
    }

    private void schedule(MachineBlock block, BlockPressure pressure) {
        List<MachineInstruction> instructions = block.instructions();
        int end = instructions.size();
        while (end > 0) {
            int start = startOfRun(instructions, end);
            if (end - start > 2) {
                List<MachineInstruction> run = instructions.subList(start, end);
                DependenceGraph graph = start == 0 && block.predecessors().size() == 1
                        ? graphs.after(BlockGraph.tail(block.predecessors().get(0)), run)
                        : graphs.of(run);
                schedule(run, graph, pressure, limit(block));
            }
            for (int stop = Math.min(start, end - 1); end > stop; end--) {
                pressure.stepBack(instructions.get(end - 1));
            }
        }
    }

    /** A kernel is judged by the time of a pass that follows another. */
    private void scheduleKernel(MachineBlock block) {
        List<MachineInstruction> run = block.instructions();
        if (run.size() > 2 * LONGEST_RUN || run.stream().anyMatch(this::isFixed)) {
            return;
        }
        DependenceGraph graph = graphs.after(BlockGraph.tail(block), run);
        Schedule original = new Schedule(model, graph, graph.topologicalOrder());
        ListScheduler scheduler =
                new ListScheduler(model, graph, new BlockPressure(function, new int[0]).valuesOf(run));
        Stream<int[]> orders = ListScheduler.policies(model).stream()
                .map(policy -> scheduler.orderWithin(policy, limit(block)))
                .filter(Objects::nonNull);
        int[] best = Stream.concat(Stream.of(original.order()), orders)
                .min(Comparator.comparingInt(order -> secondPass(run, order)))
                .orElseThrow();
        apply(run, graph, original, new Schedule(model, graph, best));
    }

    private int secondPass(List<MachineInstruction> kernel, int[] order) {
        DependenceGraph twice = graphs.of(IntStream.concat(Arrays.stream(order), Arrays.stream(order))
                .mapToObj(kernel::get)
                .toList());
        int[] cycles =
                new Schedule(model, twice, IntStream.range(0, 2 * order.length).toArray()).cycles();
        return cycles[cycles.length - 1] - cycles[order.length - 1];
    }

    private int startOfRun(List<MachineInstruction> instructions, int end) {
        int start = end;
        while (start > 0 && end - start < LONGEST_RUN && !isFixed(instructions.get(start - 1))) {
            start--;
        }
        return start;
    }

    /** Stack slots are addressed from reserved registers that no operand shows, so nothing passes a write to one. */
    private boolean isFixed(MachineInstruction instruction) {
        for (Operand def : instruction.defs()) {
            if (!def.isVirtual() && (registers.allocatable() >>> def.register() & 1) == 0) {
                return true;
            }
        }
        return instruction.isBarrier();
    }

    /** Outside loops, a register that must be saved and restored costs more than the stall that it hides. */
    private Pressure limit(MachineBlock block) {
        long usable = block.loopDepth() > 0 ? registers.allocatable() : registers.callerSaved();
        return new Pressure(
                Long.bitCount(usable & Bank.INTEGER.mask()) - HEADROOM,
                Long.bitCount(usable & Bank.FLOAT.mask()) - HEADROOM);
    }

    private void schedule(List<MachineInstruction> run, DependenceGraph graph, BlockPressure pressure, Pressure limit) {
        LiveValues values = pressure.valuesOf(run);
        Schedule original = new Schedule(model, graph, graph.topologicalOrder());
        Pressure before = values.peak(original.order());
        Pressure allowed =
                new Pressure(Math.max(limit.integers(), before.integers()), Math.max(limit.floats(), before.floats()));
        Schedule best = null;
        ListScheduler scheduler = new ListScheduler(model, graph, values);
        for (ListScheduler.Policy policy : ListScheduler.policies(model)) {
            int[] order = scheduler.orderWithin(policy, allowed);
            Schedule schedule = order == null ? original : new Schedule(model, graph, order);
            if (best == null || schedule.length() < best.length()) {
                best = schedule;
            }
        }
        if (best != null && best.length() < original.length() + (context.isForced() ? 1 : 0)) {
            IntPredicate isConstant = node -> !allocated
                    && run.get(node).is(Trait.REMATERIALIZABLE)
                    && run.get(node).uses().length == 0;
            apply(run, graph, original, best.withLateConstants(model, graph, isConstant));
        }
    }

    private void apply(List<MachineInstruction> run, DependenceGraph graph, Schedule original, Schedule schedule) {
        if (Arrays.equals(original.order(), schedule.order())) {
            return;
        }
        List<MachineInstruction> before = List.copyOf(run);
        for (int i = 0; i < before.size(); i++) {
            run.set(i, before.get(schedule.order()[i]));
        }
        if (context.options().getVerify()) {
            OrderChecker.check(before, run, memory::mayOverlap);
            TimingChecker.check(model, graph, schedule.cycles(), 0);
        }
        reordered++;
        cyclesBefore += original.length();
        cyclesAfter += schedule.length();
    }
}
