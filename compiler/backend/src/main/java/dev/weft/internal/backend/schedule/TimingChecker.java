package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.profile.MachineModel;
import dev.weft.v1.InstructionClass;
import dev.weft.v1.InstructionTiming;
import dev.weft.v1.Profile;
import dev.weft.v1.UnitGroup;
import dev.weft.v1.UnitUse;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Checks the cycles of a list or modulo schedule against the latencies of the graph and the units of the profile. It
 * counts by name from the profile's message, and uses neither the issue model nor a reservation table.
 */
public final class TimingChecker {
    private static final String SLOTS = "issue slots";

    private record Cell(int cycle, String unit) {}

    private TimingChecker() {}

    /**
     * Throws if the schedule breaks a dependence or overbooks a unit.
     *
     * @param interval the initiation interval, or 0 for straight-line code
     */
    public static void check(MachineModel model, DependenceGraph graph, int[] cycles, int interval) {
        for (Edge edge : graph.edges()) {
            if (cycles[edge.to()] + edge.distance() * interval < cycles[edge.from()] + edge.latency()) {
                throw new IllegalStateException("wrong schedule: it breaks " + edge);
            }
        }
        Profile profile = model.profile();
        Map<String, Integer> capacity =
                new HashMap<>(Map.of(SLOTS, profile.getCore().getIssueWidth()));
        profile.getUnitsList().forEach(unit -> capacity.put(unit.getName(), unit.getCount()));
        for (UnitGroup group : profile.getGroupsList()) {
            capacity.put(
                    group.getName(),
                    group.getUnitsList().stream()
                            .mapToInt(unit -> capacity.getOrDefault(unit, 0))
                            .sum());
        }
        Map<Cell, Integer> booked = new HashMap<>();
        for (int node = 0; node < graph.size(); node++) {
            List<InstructionClass> parts = graph.cost(node).classes();
            // In straight-line code a stall between the parts of one instruction leaves only the last one's cycle
            // known.
            for (int part = interval == 0 ? Math.max(0, parts.size() - 1) : 0; part < parts.size(); part++) {
                for (Cell cell : cells(
                        profile,
                        parts.get(part),
                        cycles[node] + graph.cost(node).offset(part))) {
                    Cell row = interval == 0 ? cell : new Cell(Math.floorMod(cell.cycle(), interval), cell.unit());
                    if (booked.merge(row, 1, Integer::sum) > capacity.getOrDefault(cell.unit(), 0)) {
                        throw new IllegalStateException("wrong schedule: it overbooks " + row);
                    }
                }
            }
        }
    }

    private static List<Cell> cells(Profile profile, InstructionClass instructionClass, int start) {
        List<Cell> cells = new ArrayList<>();
        for (InstructionTiming timing : profile.getInstructionsList()) {
            if (timing.getInstructionClass() != instructionClass) {
                continue;
            }
            int slots = Math.min(timing.getSlots(), profile.getCore().getIssueWidth());
            cells.addAll(Collections.nCopies(slots, new Cell(start, SLOTS)));
            for (UnitUse use : timing.getUsesList()) {
                for (int cycle = start; cycle < start + use.getCycles(); cycle++) {
                    cells.add(new Cell(cycle, use.getUnit()));
                    for (UnitGroup group : profile.getGroupsList()) {
                        if (group.getUnitsList().contains(use.getUnit())) {
                            cells.add(new Cell(cycle, group.getName()));
                        }
                    }
                }
            }
        }
        return cells;
    }
}
