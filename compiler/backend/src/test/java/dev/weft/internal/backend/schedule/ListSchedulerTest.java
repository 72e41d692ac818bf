package dev.weft.internal.backend.schedule;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.backend.schedule.ListScheduler.Policy;
import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.internal.profile.MachineModel;
import dev.weft.internal.profile.ProfileCatalog;
import dev.weft.internal.profile.ProfileLoader;
import dev.weft.v1.InstructionClass;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ListSchedulerTest {
    private static final Pressure PLENTY = new Pressure(99, 99);
    private static final Opcode LOAD = Opcode.of("load", Classes.LOAD).with(Trait.LOAD);
    private static final Opcode STORE = Opcode.of("store", Classes.STORE).with(Trait.STORE);
    private static final Opcode ADD = Opcode.of("add", Classes.INT_ALU);
    private static final Opcode MULTIPLY = Opcode.of("multiply", Classes.INT_MULTIPLY_64);

    /** Two wide, with one memory port, one multiplier and two ALUs. */
    private static final String TEXTBOOK = """
            units: {memory: 1, multiplier: 1, alu: 2}
            bypasses: []
            instructions:
              load: {latency: 3, uses: {memory: 1}}
              store: {latency: 1, uses: {memory: 1}}
              int-alu: {latency: 1, uses: {alu: 1}}
              int-multiply-64: {latency: 3, uses: {multiplier: 1}}
            """;

    private static MachineModel model(String changes) {
        byte[] file = ("version: 1\nextends: riscv64\n" + changes).getBytes(StandardCharsets.UTF_8);
        return MachineModel.of(ProfileLoader.load("test.yaml", file, ProfileCatalog.builtIn()));
    }

    private static MachineInstruction load(int result, int base, int offset) {
        return new MachineInstruction(LOAD, 8).def(result).use(base).address(Address.based(offset));
    }

    /** A to H, after allocation, with p in register 8 and q in 9. */
    private static List<MachineInstruction> example() {
        return List.of(
                load(1, 8, 0),
                new MachineInstruction(ADD, 8).def(2).use(1),
                load(3, 8, 8),
                load(4, 8, 16),
                new MachineInstruction(MULTIPLY, 8).def(5).use(3).use(4),
                new MachineInstruction(ADD, 8).def(6).use(2).use(5),
                new MachineInstruction(STORE, 8).use(6).use(9).address(Address.based(0)),
                new MachineInstruction(ADD, 8).def(8).use(8));
    }

    private static DependenceGraph graph(MachineModel model, List<MachineInstruction> run) {
        return new BlockGraph(new MachineFunction("f"), new Costs(model), new MemoryOrder()).of(run);
    }

    private static Schedule schedule(MachineModel model, DependenceGraph graph, Policy policy) {
        return new Schedule(
                model, graph, new ListScheduler(model, graph, new LiveValues(graph.size())).order(policy, PLENTY));
    }

    private static String letters(Schedule schedule) {
        return Arrays.stream(schedule.order())
                .mapToObj(node -> "" + (char) ('A' + node))
                .collect(Collectors.joining());
    }

    private static DependenceGraph independent(MachineModel model, List<InstructionClass> classes) {
        return new DependenceGraph(classes.stream().map(new Costs(model)::of).toArray(Cost[]::new), List.of());
    }

    @Test
    void theWorkedExampleTakesNineCyclesInsteadOfTwelve() {
        MachineModel model = model(TEXTBOOK);
        DependenceGraph graph = graph(model, example());
        Schedule schedule = schedule(model, graph, Policy.GREEDY);
        assertArrayEquals(new int[] {6, 3, 8, 8, 5, 2, 1, 1}, ListScheduler.priorities(graph));
        assertEquals("CDAHEBFG", letters(schedule));
        assertArrayEquals(new int[] {2, 5, 0, 1, 4, 7, 8, 2}, schedule.cycles());
        assertEquals(9, schedule.length());
        assertArrayEquals(
                new int[] {0, 3, 3, 4, 7, 10, 11, 11}, new Schedule(model, graph, graph.topologicalOrder()).cycles());
        TimingChecker.check(model, graph, schedule.cycles(), 0);
    }

    @Test
    void oneLatencyInTheProfileChangesTheOrder() {
        MachineModel model = model(TEXTBOOK.replace("int-alu: {latency: 1", "int-alu: {latency: 5"));
        assertEquals(
                'A',
                letters(schedule(model, graph(model, example()), Policy.GREEDY)).charAt(0));
    }

    @Test
    void aLoadStillOnItsWayFromTheBlockBeforeHoldsBackItsReader() {
        MachineModel model = model(TEXTBOOK);
        List<MachineInstruction> run = List.of(
                new MachineInstruction(MULTIPLY, 8).def(2).use(1),
                new MachineInstruction(ADD, 8).def(3).use(4));
        BlockGraph graphs = new BlockGraph(new MachineFunction("f"), new Costs(model), new MemoryOrder());
        assertEquals("AB", letters(schedule(model, graphs.of(run), Policy.GREEDY)));
        Schedule later = schedule(model, graphs.after(List.of(load(1, 8, 0)), run), Policy.GREEDY);
        assertArrayEquals(new int[] {2, 0}, later.cycles());
    }

    @Test
    void aConstantSinksToJustBeforeItsReader() {
        MachineModel model = model(TEXTBOOK);
        DependenceGraph graph = graph(
                model,
                List.of(
                        new MachineInstruction(ADD, 8).def(1),
                        load(2, 8, 0),
                        load(3, 2, 0),
                        new MachineInstruction(ADD, 8).def(4).use(3).use(1)));
        Schedule early = new Schedule(model, graph, graph.topologicalOrder());
        assertEquals("BCAD", letters(early.withLateConstants(model, graph, node -> node == 0)));
    }

    @Test
    void lookAheadLetsTheChoosyInstructionGoFirst() {
        MachineModel model = model("instructions: {int-alu: {latency: 9}}");
        DependenceGraph graph = independent(model, List.of(Classes.INT_ALU, Classes.LOAD));
        assertArrayEquals(new int[] {0, 1}, new Schedule(model, graph, new int[] {0, 1}).cycles());
        Schedule schedule = schedule(model, graph, Policy.GREEDY);
        assertEquals("BA", letters(schedule));
        assertArrayEquals(new int[] {0, 0}, schedule.cycles());
    }

    @Test
    void wavesPutShortLatenciesFirstOnACoreThatCompletesInOrder() {
        MachineModel model = MachineModel.of(BuiltInProfiles.get("sifive-u74"));
        DependenceGraph graph =
                independent(model, List.of(Classes.FLOAT_FMA_64, Classes.STORE, Classes.FLOAT_FMA_64, Classes.STORE));
        assertArrayEquals(new int[] {0, 6, 6, 12}, new Schedule(model, graph, graph.topologicalOrder()).cycles());
        assertArrayEquals(
                new int[] {1, 0, 2, 1}, schedule(model, graph, Policy.WAVES).cycles());
    }

    @Test
    void pressureOutranksPriorityAtTheLimit() {
        MachineModel model = model("instructions: {load: {latency: 20}}");
        List<InstructionClass> classes = new ArrayList<>();
        List<Edge> edges = new ArrayList<>();
        LiveValues values = new LiveValues(16);
        for (int node = 0; node < 16; node += 2) {
            classes.addAll(List.of(Classes.LOAD, Classes.STORE));
            edges.add(new Edge(node, node + 1, 20, 0, true));
            values.use(node + 1, values.define(node, Bank.INTEGER));
        }
        ListScheduler scheduler =
                new ListScheduler(model, independent(model, classes).with(edges), values);
        assertEquals(8, values.peak(scheduler.order(Policy.GREEDY, PLENTY)).integers());
        assertEquals(
                3,
                values.peak(scheduler.order(Policy.GREEDY, new Pressure(3, 3))).integers());
    }

    @ParameterizedTest
    @CsvSource({"0,1", "3,7", "5,6", "2,6"})
    void theOrderCheckerRefusesABrokenDependence(int first, int second) {
        List<MachineInstruction> before = example();
        List<MachineInstruction> pair = List.of(before.get(first), before.get(second));
        List<MachineInstruction> swapped = List.of(before.get(second), before.get(first));
        assertThrows(IllegalStateException.class, () -> OrderChecker.check(pair, swapped, (one, other) -> true));
    }

    @Test
    void theTimingCheckerRefusesEarlyUsesAndOverbookedUnits() {
        MachineModel model = model(TEXTBOOK);
        DependenceGraph graph = graph(model, example());
        for (int[] cycles : new int[][] {{2, 4, 0, 1, 4, 7, 8, 2}, {2, 5, 0, 0, 4, 7, 8, 2}}) {
            assertThrows(IllegalStateException.class, () -> TimingChecker.check(model, graph, cycles, 0));
        }
    }
}
