package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.backend.schedule.ListScheduler;
import dev.weft.internal.backend.schedule.LiveValues;
import dev.weft.internal.profile.MachineModel;
import java.util.ArrayList;
import java.util.List;

/** Orders a kernel by list scheduling, once each node has its stage. With a single stage, this is plain unrolling. */
final class KernelLists {
    private final int[] stage;
    private final List<Edge> edges = new ArrayList<>();
    private final LiveValues values;

    private KernelLists(KernelGraph graph, int[] stage) {
        this.stage = stage;
        values = new LiveValues(graph.size());
        for (Edge edge : graph.dependences().edges()) {
            if (passesSpanned(edge) == 0) {
                edges.add(new Edge(edge.from(), edge.to(), edge.latency(), 0, edge.carriesValue()));
            }
        }
        for (int node = 0; node < graph.branch(); node++) {
            edges.add(new Edge(node, graph.branch(), 0, 0, false));
        }
        // Increments go after the readers of their variables, who then need not wait for them.
        for (Edge edge : graph.inductionReads().edges()) {
            edges.add(edge.to() == graph.branch() ? edge : new Edge(edge.to(), edge.from(), 0, 0, false));
        }
        graph.results().forEach(this::addValue);
        for (Bank bank : Bank.values()) {
            values.reserve(bank, graph.fixedRegisters().in(bank));
        }
    }

    /** A kernel for each policy that suits the core. */
    static List<Kernel> order(MachineModel model, KernelGraph graph, int[] stage, Pressure registers) {
        KernelLists lists = new KernelLists(graph, stage);
        ListScheduler scheduler = new ListScheduler(model, graph.dependences().with(lists.edges), lists.values);
        List<Kernel> kernels = new ArrayList<>();
        for (ListScheduler.Policy policy : ListScheduler.policies(model)) {
            int[] order = scheduler.orderWithin(policy, registers);
            kernels.add(new Kernel(graph, order == null ? scheduler.order(policy, registers) : order, stage));
        }
        return kernels;
    }

    private int passesSpanned(Edge edge) {
        return stage[edge.to()] + edge.distance() - stage[edge.from()];
    }

    /** A result is one value for this pass, and one for each earlier pass whose result is still to be read. */
    private void addValue(KernelGraph.Result result) {
        int oldest =
                result.readers().stream().mapToInt(this::passesSpanned).max().orElse(0);
        int[] byAge = new int[oldest + 1];
        for (int age = 0; age <= oldest; age++) {
            byAge[age] = values.define(age == 0 ? result.node() : -1, result.bank());
            if (age < oldest) {
                values.keepAlive(byAge[age]);
            }
        }
        result.readers().forEach(edge -> values.use(edge.to(), byAge[passesSpanned(edge)]));
    }
}
