package dev.weft.internal.cli.explain;

import dev.weft.internal.cli.explain.Places.Place;
import dev.weft.v1.LoopSchedule;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A {@link LoopSchedule} as the page reads it.
 *
 * @param applied false if the loop was left alone, and this is what forcing the pipeliner would make of it
 */
record Pipeline(
        @Nullable Place place,
        boolean applied,
        int unroll,
        double interval,
        int rows,
        int stages,
        int resourceBound,
        String bottleneck,
        int recurrenceBound,
        List<Operation> operations,
        List<Dependence> dependences,
        List<Resource> resources) {

    record Operation(
            String name, @Nullable Place place, int iteration, int stage, int row, int latency, List<Use> uses) {}

    record Use(int resource, int offset, int cycles) {}

    record Dependence(int from, int to, int latency, int distance, boolean memory, boolean critical) {}

    record Resource(String name, int count) {}

    static Pipeline of(LoopSchedule schedule, boolean applied, Places places) {
        return new Pipeline(
                places.of(schedule.getPosition()),
                applied,
                schedule.getUnroll(),
                schedule.getInterval(),
                schedule.getRows(),
                schedule.getStages(),
                schedule.getResourceBound(),
                schedule.getBottleneck(),
                schedule.getRecurrenceBound(),
                schedule.getOperationsList().stream()
                        .map(operation -> new Operation(
                                operation.getName(),
                                places.of(operation.getPosition()),
                                operation.hasIteration() ? operation.getIteration() : -1,
                                operation.getStage(),
                                operation.getRow(),
                                operation.getLatency(),
                                operation.getReservationsList().stream()
                                        .map(use -> new Use(use.getResource(), use.getOffset(), use.getCycles()))
                                        .toList()))
                        .toList(),
                schedule.getDependencesList().stream()
                        .map(edge -> new Dependence(
                                edge.getSource(),
                                edge.getTarget(),
                                edge.getLatency(),
                                edge.getDistance(),
                                edge.getMemory(),
                                edge.getCritical()))
                        .toList(),
                schedule.getResourcesList().stream()
                        .map(resource -> new Resource(resource.getName(), resource.getCount()))
                        .toList());
    }
}
