package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.profile.MachineModel;
import dev.weft.v1.InstructionClass;

/**
 * Lower bounds on the initiation interval of a loop.
 *
 * @param resources ResMII: the cycles for which an iteration keeps the busiest resource
 * @param bottleneck the name of that resource
 */
record Bounds(int resources, String bottleneck, Recurrences recurrences) {
    static Bounds of(MachineModel model, DependenceGraph graph) {
        int slots = 0;
        int[] held = new int[model.resourceCount()];
        for (int node = 0; node < graph.size(); node++) {
            for (InstructionClass part : graph.cost(node).classes()) {
                slots += model.timing(part).slots();
                model.timing(part).holds().forEach(hold -> held[hold.resource()] += hold.cycles());
            }
        }
        int most = (slots + model.issueWidth() - 1) / model.issueWidth();
        String bottleneck = "issue slots";
        for (int resource = 0; resource < held.length; resource++) {
            int cycles = (held[resource] + model.instances(resource) - 1) / model.instances(resource);
            if (cycles > most) {
                most = cycles;
                bottleneck = model.resourceName(resource);
            }
        }
        return new Bounds(most, bottleneck, new Recurrences(graph));
    }

    /** MII. */
    int interval() {
        return Math.max(1, Math.max(resources, recurrences.interval()));
    }
}
