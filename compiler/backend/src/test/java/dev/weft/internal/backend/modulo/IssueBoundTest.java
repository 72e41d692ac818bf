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
import java.util.Random;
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
        Kind branch = new Kind(
                new Costs(model).of(Classes.BRANCH),
                0,
                Collections.nCopies(kinds.get(0).writes().size(), 0));
        IssueAutomaton automaton = Objects.requireNonNull(IssueAutomaton.of(model, kinds, branch, 512));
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
                    shortest(model, costs.of(Classes.BRANCH), List.of(), left),
                    patterns(model, kinds, nodes).leastInterval(1),
                    () -> left.stream().map(Cost::classes).toList().toString());
        }
    }

    private static int shortest(MachineModel model, Cost branch, List<Cost> order, List<Cost> left) {
        if (left.isEmpty()) {
            IssueModel pipeline = new IssueModel(model);
            pipeline.issue(branch, 0);
            pipeline.endCycle();
            order.forEach(cost -> pipeline.issue(cost, 0));
            return pipeline.issue(branch, 0);
        }
        int best = Integer.MAX_VALUE;
        for (Cost next : left.stream().distinct().toList()) {
            List<Cost> rest = new ArrayList<>(left);
            rest.remove(next);
            List<Cost> longer = Stream.concat(order.stream(), Stream.of(next)).toList();
            best = Math.min(best, shortest(model, branch, longer, rest));
        }
        return best;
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
