package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.schedule.Cost;
import dev.weft.internal.backend.schedule.Costs;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.profile.MachineModel;
import dev.weft.internal.profile.Names;
import dev.weft.v1.LoopDependence;
import dev.weft.v1.LoopSchedule;
import dev.weft.v1.Reservation;
import dev.weft.v1.ScheduleResource;
import dev.weft.v1.ScheduledOperation;
import java.util.List;

/**
 * Describes a chosen kernel for tools, when snapshots are asked for. A kernel is only an order and stages, so the cycles
 * are those of one pass through the {@link KernelModel} in its steady state.
 */
final class KernelDescription {
    private static final int WARM_UP_PASSES = 8;

    private KernelDescription() {}

    static void report(Costs costs, Candidate chosen, PassContext context) {
        if (!context.options().getSnapshots()) {
            return;
        }
        Kernel kernel = chosen.kernel();
        KernelGraph graph = kernel.graph();
        KernelModel model = new KernelModel(costs, graph);
        model.load(kernel.order(), kernel.stage());
        int rows = (int) model.cyclesPerPass(WARM_UP_PASSES + kernel.stages(), 1);
        Cost branch = graph.dependences().cost(graph.branch());
        int lastCycle = model.issueCycle(graph.branch())
                + branch.offset(branch.classes().size() - 1);

        LoopSchedule.Builder schedule = LoopSchedule.newBuilder()
                .setPosition(graph.body().loop().block().terminator().position().toMessage())
                .setUnroll(chosen.unroll())
                .setInterval(chosen.interval())
                .setRows(rows)
                .setStages(kernel.stages())
                .setResourceBound(chosen.bounds().resources())
                .setBottleneck(chosen.bounds().bottleneck())
                .setRecurrenceBound(chosen.bounds().recurrences().interval());
        for (int node = 0; node < graph.size(); node++) {
            schedule.addOperations(operation(graph, node, costs.model())
                    .setStage(kernel.stage()[node])
                    .setRow(Math.max(0, model.issueCycle(node) - lastCycle + rows - 1)));
        }
        List<Edge> critical = chosen.bounds().recurrences().criticalCycle();
        for (Edge edge : graph.dependences().edges()) {
            schedule.addDependences(LoopDependence.newBuilder()
                    .setSource(edge.from())
                    .setTarget(edge.to())
                    .setLatency(edge.latency())
                    .setDistance(edge.distance())
                    .setMemory(!edge.carriesValue())
                    .setCritical(critical.contains(edge)));
        }
        addResources(schedule, costs.model());
        context.describe(schedule.build());
    }

    private static void addResources(LoopSchedule.Builder schedule, MachineModel machine) {
        schedule.addResources(
                ScheduleResource.newBuilder().setName("issue slots").setCount(machine.issueWidth()));
        for (int resource = 0; resource < machine.resourceCount(); resource++) {
            schedule.addResources(ScheduleResource.newBuilder()
                    .setName(machine.resourceName(resource))
                    .setCount(machine.instances(resource)));
        }
    }

    private static ScheduledOperation.Builder operation(KernelGraph graph, int node, MachineModel machine) {
        Cost cost = graph.dependences().cost(node);
        ScheduledOperation.Builder operation = ScheduledOperation.newBuilder().setLatency(cost.latency());
        if (node < graph.operationCount()) {
            MachineInstruction instruction = graph.instruction(node);
            operation.setName(name(instruction, cost)).setIteration(graph.iteration(node));
            operation.setPosition(instruction.position().toMessage());
        } else {
            operation.setName(node == graph.branch() ? "branch" : "step");
        }
        for (int part = 0; part < cost.classes().size(); part++) {
            MachineModel.Timing timing = machine.timing(cost.classes().get(part));
            Reservation.Builder use = Reservation.newBuilder().setOffset(cost.offset(part));
            for (int slot = 0; slot < timing.slots(); slot++) {
                operation.addReservations(use.setCycles(1));
            }
            for (MachineModel.Hold hold : timing.holds()) {
                operation.addReservations(use.setResource(hold.resource() + 1).setCycles(hold.cycles()));
            }
        }
        return operation;
    }

    /** The mnemonic of the template's last instruction, or its class where only emission knows the mnemonic. */
    private static String name(MachineInstruction instruction, Cost cost) {
        if (instruction.is(Trait.LOAD) || instruction.is(Trait.STORE)) {
            return instruction.is(Trait.STORE) ? "store" : "load";
        }
        String template = instruction.opcode().template().replaceAll("\\{[^}]*}", "");
        String last = template.substring(template.lastIndexOf(';') + 1).strip();
        String mnemonic = last.replaceFirst("(?s)\\W.*", "");
        return mnemonic.length() > 1 || cost.isMarker()
                ? mnemonic
                : Names.of(cost.classes().get(cost.classes().size() - 1));
    }
}
