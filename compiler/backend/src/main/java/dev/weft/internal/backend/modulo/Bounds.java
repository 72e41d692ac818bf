package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.profile.MachineModel;
import java.util.ArrayList;
import java.util.List;

/**
 * Lower bounds on the initiation interval of a loop.
 *
 * @param resources ResMII: the cycles for which an iteration keeps the busiest resource
 * @param bottleneck the name of that resource
 */
record Bounds(int resources, String bottleneck, Recurrences recurrences) {
    private record Load(int cycles, String resource) {}

    static Bounds of(MachineModel model, DependenceGraph graph) {
        List<MachineModel.Timing> parts = new ArrayList<>();
        int idle = 0;
        for (int node = 0; node < graph.size(); node++) {
            // An in-order core issues nothing while one part of an instruction waits for another.
            for (int part = 1;
                    model.inOrder() && part < graph.cost(node).classes().size();
                    part++) {
                idle += Math.max(
                        0, graph.cost(node).offset(part) - graph.cost(node).offset(part - 1) - 1);
            }
            graph.cost(node).classes().forEach(part -> parts.add(model.timing(part)));
        }
        Load load = busiest(model, parts, true);
        Load issuing = busiest(model, parts, false);
        if (issuing.cycles() + idle > load.cycles()) {
            load = new Load(issuing.cycles() + idle, issuing.resource());
        }
        int completion = completionBound(
                model, parts.stream().filter(MachineModel.Timing::ordered).toList());
        return completion > load.cycles()
                ? new Bounds(completion, "in-order completion", new Recurrences(graph))
                : new Bounds(load.cycles(), load.resource(), new Recurrences(graph));
    }

    /** Without whole holds each counts as one cycle, which gives the cycles in which the parts can be issued. */
    private static Load busiest(MachineModel model, List<MachineModel.Timing> parts, boolean wholeHolds) {
        int slots = 0;
        int[] held = new int[model.resourceCount()];
        for (MachineModel.Timing part : parts) {
            slots += part.slots();
            part.holds().forEach(hold -> held[hold.resource()] += wholeHolds ? hold.cycles() : 1);
        }
        Load most = new Load((slots + model.issueWidth() - 1) / model.issueWidth(), "issue slots");
        for (int resource = 0; resource < held.length; resource++) {
            int cycles = (held[resource] + model.instances(resource) - 1) / model.instances(resource);
            if (cycles > most.cycles()) {
                most = new Load(cycles, model.resourceName(resource));
            }
        }
        return most;
    }

    /**
     * Where instructions complete in order, those of latency at least L and those of latency at most S take turns. Going
     * from the slow to the quick costs L - S cycles, and going back can save one shared cycle at each end. So if L - S is
     * 2 or more, the best is one turn each, and the two sets' times add up instead of overlapping.
     */
    private static int completionBound(MachineModel model, List<MachineModel.Timing> ordered) {
        int[] latencies = ordered.stream()
                .mapToInt(MachineModel.Timing::latency)
                .distinct()
                .toArray();
        int bound = 0;
        for (int slow : latencies) {
            for (int quick : latencies) {
                if (slow - quick >= 2) {
                    Load first = busiest(
                            model,
                            ordered.stream()
                                    .filter(part -> part.latency() >= slow)
                                    .toList(),
                            false);
                    Load second = busiest(
                            model,
                            ordered.stream()
                                    .filter(part -> part.latency() <= quick)
                                    .toList(),
                            false);
                    bound = Math.max(bound, first.cycles() + second.cycles() + slow - quick - 2);
                }
            }
        }
        return bound;
    }

    /** These bounds, with ResMII raised to the shortest order in which the core can issue the instructions. */
    Bounds tightened(List<IssuePatterns> alternatives) {
        int least = alternatives.stream()
                .mapToInt(patterns -> patterns.leastInterval(resources))
                .min()
                .orElse(resources);
        return least > resources ? new Bounds(least, "in-order issue", recurrences) : this;
    }

    /** MII. */
    int interval() {
        return Math.max(1, Math.max(resources, recurrences.interval()));
    }
}
