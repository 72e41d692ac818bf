package dev.weft.internal.backend.modulo;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.schedule.Cost;
import dev.weft.internal.backend.schedule.Costs;
import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.backend.schedule.TimingChecker;
import dev.weft.internal.profile.MachineModel;
import dev.weft.internal.profile.ProfileCatalog;
import dev.weft.internal.profile.ProfileLoader;
import dev.weft.v1.InstructionClass;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SwingSchedulerTest {
    /** Four wide, with one load unit, one multiplier, two ALUs and a branch unit. */
    private static final MachineModel MODEL = MachineModel.of(
            ProfileLoader.load("test.yaml", """
            version: 1
            extends: riscv64
            core: {issue-width: 4}
            units: {memory: 1, multiplier: 1, alu: 2, branch: 1}
            instructions:
              load: {latency: 2, uses: {memory: 1}}
              int-alu: {latency: 1, uses: {alu: 1}}
              int-multiply-64: {latency: 2, uses: {multiplier: 1}}
              int-divide-64: {latency: 4, uses: {multiplier: 3}}
              branch: {latency: 1, uses: {branch: 1}}
            """.getBytes(StandardCharsets.UTF_8), ProfileCatalog.builtIn()));

    private static final InstructionClass MULTIPLY = Classes.INT_MULTIPLY_64;

    private static final DependenceGraph EXAMPLE = graph(
            List.of(Classes.LOAD, MULTIPLY, MULTIPLY, Classes.INT_ALU, Classes.INT_ALU, Classes.BRANCH),
            List.of(
                    edge("AB", 2, 0),
                    edge("BD", 2, 0),
                    edge("CD", 2, 0),
                    edge("DC", 1, 1),
                    edge("EA", 1, 1),
                    edge("EE", 1, 1),
                    edge("FF", 1, 1)));

    private static Edge edge(String ends, int latency, int distance) {
        return new Edge(ends.charAt(0) - 'A', ends.charAt(1) - 'A', latency, distance, true);
    }

    private static DependenceGraph graph(List<InstructionClass> classes, List<Edge> edges) {
        return new DependenceGraph(classes.stream().map(new Costs(MODEL)::of).toArray(Cost[]::new), edges);
    }

    @Test
    void theWorkedExampleIsBoundByItsRecurrence() {
        Bounds bounds = Bounds.of(MODEL, EXAMPLE);
        assertEquals(2, bounds.resources());
        assertEquals(3, bounds.interval());
        assertEquals(
                Set.of(edge("CD", 2, 0), edge("DC", 1, 1)),
                Set.copyOf(bounds.recurrences().criticalCycle()));
    }

    @Test
    void theWorkedExampleIsOrderedFromItsRecurrenceOutwards() {
        SwingOrder order = new SwingOrder(EXAMPLE, Bounds.of(MODEL, EXAMPLE));
        assertArrayEquals(
                new int[] {0, 2, 0, 4, 0, 0},
                IntStream.range(0, 6).map(order::depth).toArray());
        assertArrayEquals(
                new int[] {4, 2, 2, 0, 2, 0},
                IntStream.range(0, 6).map(order::height).toArray());
        assertArrayEquals(new int[] {3, 2, 1, 0, 4, 5}, order.nodes());
    }

    @Test
    void theWorkedExampleGetsTwoStagesOfThreeCycles() {
        ModuloSchedule schedule = new SwingScheduler(MODEL, EXAMPLE, Bounds.of(MODEL, EXAMPLE)).schedule(3, 6);
        assertEquals(3, schedule.interval());
        assertArrayEquals(new int[] {0, 2, 3, 5, 2, 1}, schedule.cycles());
        assertArrayEquals(
                new int[] {0, 0, 1, 1, 0, 0},
                IntStream.range(0, 6).map(schedule::stage).toArray());
    }

    @Test
    void anEdgeBetweenIterationsCountsTowardsDepthUnlessItClosesARecurrence() {
        DependenceGraph graph = graph(List.of(Classes.LOAD, MULTIPLY), List.of(edge("BA", 5, 1)));
        SwingOrder order = new SwingOrder(graph, Bounds.of(MODEL, graph));
        assertEquals(4, order.depth(0));
        assertEquals(4, order.height(1));
    }

    @Test
    void insertingARowStretchesEveryStage() {
        int[] cycles = {0, 1, 2, 3, 4, 5, 6};
        SwingScheduler.insertRow(cycles, 3, 1);
        assertArrayEquals(new int[] {0, 2, 3, 4, 6, 7, 8}, cycles);
    }

    @Test
    void longReservationsWrapAround() {
        Costs costs = new Costs(MODEL);
        ReservationTable table = new ReservationTable(MODEL, 4);
        assertTrue(table.reserve(costs.of(Classes.INT_DIVIDE_64), 3));
        assertFalse(table.reserve(costs.of(MULTIPLY), 1));
        assertTrue(table.reserve(costs.of(MULTIPLY), -2));
    }

    @Test
    void theExactSearchProvesThatMiiIsOutOfReach() {
        // At II 2 the recurrence pins both multiplies to one row.
        DependenceGraph graph = graph(List.of(MULTIPLY, MULTIPLY), List.of(edge("AB", 2, 0), edge("BA", 2, 2)));
        Bounds bounds = Bounds.of(MODEL, graph);
        ExactScheduler exact = new ExactScheduler(MODEL, graph, bounds, 1000);
        assertEquals(2, bounds.interval());
        assertNull(exact.schedule(2));
        assertTrue(exact.wasExhaustive());
        assertEquals(3, exact.schedule(3).interval());
    }

    @Test
    void randomGraphsGetValidSchedulesAndNeverBeatTheExactSearch() {
        int optimal = 0;
        for (int seed = 0; seed < 400; seed++) {
            DependenceGraph graph = randomGraph(new Random(seed));
            Bounds bounds = Bounds.of(MODEL, graph);
            ModuloSchedule swung = new SwingScheduler(MODEL, graph, bounds).schedule(bounds.interval(), 200);
            TimingChecker.check(MODEL, graph, swung.cycles(), swung.interval());
            ExactScheduler exact = new ExactScheduler(MODEL, graph, bounds, 20_000);
            ModuloSchedule proved = exact.schedule(swung.interval());
            assertTrue(proved != null || !exact.wasExhaustive(), "seed " + seed);
            if (proved != null) {
                TimingChecker.check(MODEL, graph, proved.cycles(), proved.interval());
            }
            optimal += swung.interval() == bounds.interval() ? 1 : 0;
        }
        assertTrue(optimal >= 340, optimal + " of 400 reached MII");
    }

    private static DependenceGraph randomGraph(Random random) {
        List<InstructionClass> kinds =
                List.of(Classes.LOAD, Classes.INT_ALU, Classes.INT_ALU, MULTIPLY, MULTIPLY, Classes.INT_DIVIDE_64);
        int size = 2 + random.nextInt(12);
        List<InstructionClass> classes =
                random.ints(size, 0, kinds.size()).mapToObj(kinds::get).toList();
        List<Edge> edges = new ArrayList<>();
        for (int i = 0; i < 3 * size / 2; i++) {
            int from = random.nextInt(size);
            int to = random.nextInt(size);
            edges.add(new Edge(from, to, random.nextInt(5), from < to ? 0 : 1 + random.nextInt(3), true));
        }
        return graph(classes, edges);
    }
}
