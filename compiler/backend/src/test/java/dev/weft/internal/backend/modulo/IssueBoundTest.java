package dev.weft.internal.backend.modulo;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.schedule.Cost;
import dev.weft.internal.backend.schedule.Costs;
import dev.weft.internal.backend.schedule.IssueAutomaton;
import dev.weft.internal.backend.schedule.IssueAutomaton.Kind;
import dev.weft.internal.backend.schedule.IssueModel;
import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.internal.profile.MachineModel;
import dev.weft.v1.InstructionClass;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The bound on a kernel's issue must be what trying every order on the issue model gives. */
class IssueBoundTest {
    private static final List<InstructionClass> CLASSES = List.of(
            Classes.INT_ALU,
            Classes.INT_MULTIPLY_64,
            Classes.LOAD,
            Classes.STORE,
            Classes.FLOAT_LOAD,
            Classes.FLOAT_ADD_32,
            Classes.FLOAT_FMA_64,
            Classes.VECTOR_FLOAT_ADD);

    private static IssuePatterns patterns(MachineModel model, List<Kind> kinds, int[] kindOfNode) {
        return patterns(model, kinds, kindOfNode, OptionalInt.empty());
    }

    private static IssuePatterns patterns(MachineModel model, List<Kind> kinds, int[] kindOfNode, OptionalInt carry) {
        Kind branch = new Kind(
                new Costs(model).of(Classes.BRANCH),
                0,
                Collections.nCopies(kinds.get(0).writes().size(), 0));
        IssueAutomaton automaton = Objects.requireNonNull(IssueAutomaton.of(model, kinds, branch, carry, 512));
        return new IssuePatterns(new IssueBound(model, automaton), kindOfNode);
    }

    @ParameterizedTest
    @ValueSource(strings = {"sifive-u74", "cortex-a53", "cortex-a55"})
    void theLeastIntervalIsThatOfTheBestOrder(String core) {
        MachineModel model = MachineModel.of(BuiltInProfiles.get(core));
        Costs costs = new Costs(model);
        Random random = new Random(1);
        for (int round = 0; round < 40; round++) {
            List<Cost> mix = random.ints(0, CLASSES.size())
                    .distinct()
                    .limit(3)
                    .mapToObj(index -> costs.of(CLASSES.get(index)))
                    .toList();
            int[] nodes = random.ints(1 + random.nextInt(7), 0, mix.size()).toArray();
            List<Kind> kinds =
                    mix.stream().map(cost -> new Kind(cost, 0, List.of())).toList();
            List<Cost> left = Arrays.stream(nodes).mapToObj(mix::get).toList();
            assertEquals(
                    ordersOf(left)
                            .mapToInt(order -> onePass(model, order))
                            .min()
                            .orElseThrow(),
                    patterns(model, kinds, nodes).leastInterval(1),
                    () -> left.stream().map(Cost::classes).toList().toString());
        }
    }

    private static <T> Stream<List<T>> ordersOf(List<T> items) {
        return items.isEmpty()
                ? Stream.of(items)
                : items.stream().distinct().flatMap(first -> {
                    List<T> rest = new ArrayList<>(items);
                    rest.remove(first);
                    return ordersOf(rest)
                            .map(order -> Stream.concat(Stream.of(first), order.stream())
                                    .toList());
                });
    }

    private static int onePass(MachineModel model, List<Cost> order) {
        Cost branch = new Costs(model).of(Classes.BRANCH);
        IssueModel pipeline = new IssueModel(model);
        pipeline.issue(branch, 0);
        pipeline.endCycle();
        order.forEach(cost -> pipeline.issue(cost, 0));
        return pipeline.issue(branch, 0);
    }

    /** The first kind is a recurrence: each of its instructions waits for the one before, in this pass or the last. */
    @ParameterizedTest
    @ValueSource(strings = {"sifive-u74", "cortex-a53", "cortex-a55"})
    void withARecurrenceItIsThatOfTheOrderWithTheBestSteadyState(String core) {
        MachineModel model = MachineModel.of(BuiltInProfiles.get(core));
        Costs costs = new Costs(model);
        Random random = new Random(2);
        for (int round = 0; round < 40; round++) {
            int latency = 2 + random.nextInt(5);
            int[] classes = random.ints(3, 0, CLASSES.size()).toArray();
            List<Kind> kinds = IntStream.range(0, classes.length)
                    .mapToObj(i ->
                            new Kind(costs.of(CLASSES.get(classes[i])), i == 0 ? 1 : 0, List.of(i == 0 ? latency : 0)))
                    .toList();
            int[] nodes = IntStream.concat(IntStream.of(0), random.ints(1 + random.nextInt(6), 0, kinds.size()))
                    .toArray();
            int best = ordersOf(Arrays.stream(nodes).mapToObj(kinds::get).toList())
                    .mapToInt(order -> steadyInterval(model, order))
                    .min()
                    .orElseThrow();
            int bound = IntStream.range(0, latency)
                    .map(carry ->
                            patterns(model, kinds, nodes, OptionalInt.of(carry)).leastInterval(1))
                    .min()
                    .orElseThrow();
            assertEquals(best, bound, () -> Arrays.toString(classes) + Arrays.toString(nodes) + latency);
        }
    }

    private static int steadyInterval(MachineModel model, List<Kind> order) {
        int passes = 12;
        Cost branch = new Costs(model).of(Classes.BRANCH);
        IssueModel pipeline = new IssueModel(model);
        int[] ends = new int[2 * passes + 1];
        int ready = 0;
        for (int pass = 0; pass < ends.length; pass++) {
            for (Kind kind : order) {
                int cycle = pipeline.issue(kind.cost(), kind.reads() == 0 ? 0 : ready);
                ready = kind.reads() == 0 ? ready : cycle + kind.writes().get(0);
            }
            ends[pass] = pipeline.issue(branch, 0);
            pipeline.endCycle();
        }
        return (int) Math.ceil((double) (ends[2 * passes] - ends[passes]) / passes);
    }

    @Test
    void loadsThroughOnePointerMustWaitForItsIncrement() {
        MachineModel model = MachineModel.of(BuiltInProfiles.get("sifive-u74"));
        Costs costs = new Costs(model);
        int[] nodes = {0, 0, 0, 0, 0, 0, 1};
        for (int reads = 0; reads <= 1; reads++) {
            List<Kind> kinds = List.of(
                    new Kind(costs.of(Classes.LOAD), reads, List.of(0)),
                    new Kind(costs.of(Classes.INT_ALU), 0, List.of(3)));
            assertEquals(6 + reads, patterns(model, kinds, nodes).leastInterval(1));
        }
    }
}
