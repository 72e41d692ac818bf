package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dependences;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.loop.form.ConditionalAccesses;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.v1.InstructionClass;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Compares a loop's branches with its {@linkplain Predication predicated} form, on a core that issues in order.
 *
 * <p>With branches, each block that a trip runs takes as long as its longest chain of latencies. Predicated and
 * pipelined, a trip takes as long as the units need for all the blocks, or as its longest recurrence, which now passes
 * through the conditions too. That must beat the likely trip, and must not be much slower than the quickest, since a
 * condition may turn out never to hold.
 */
final class PredicationCosts {
    /** A kernel seldom keeps its busiest unit busy throughout. */
    private static final double KERNEL_SLACK = 1.2;

    private static final double MOST_LOSS = 1.5;

    /** The share of the branches within the body that is taken to be mispredicted. */
    private static final double MISPREDICTED = 0.1;

    private final CountedLoop counted;
    private final Loop loop;
    private final Machine machine;
    private final List<Value> body;
    private final Set<Value> masked;
    private final double misprediction;

    PredicationCosts(CountedLoop counted, Machine machine) {
        this.counted = counted;
        this.machine = machine;
        loop = counted.loop();
        body = loop.instructions();
        masked = new ConditionalAccesses(counted).masked();
        misprediction = MISPREDICTED * machine.model().profile().getCore().getMispredictPenalty();
    }

    /** Why the branches should stay, or null. Some pairs of a store and a load are known to be apart. */
    @Nullable
    String objection(BiPredicate<Value, Value> apart) {
        if (waitsForStores(apart)) {
            return "a store may alias a load of the next iteration; declare the pointers restrict";
        }
        double likely = 0;
        Map<Block, Double> quickest = new HashMap<>();
        for (Map.Entry<Block, Double> chance : Machine.chances(loop).entrySet()) {
            Block block = chance.getKey();
            double cycles = cycles(block);
            likely += chance.getValue() * (cycles + (isInnerBranch(block.terminator()) ? misprediction : 0));
            double before = block == loop.header()
                    ? 0
                    : block.predecessors().stream()
                            .mapToDouble(source -> quickest.getOrDefault(source, 0.0))
                            .min()
                            .orElseThrow();
            quickest.put(block, before + cycles);
        }
        double predicated = Math.max(KERNEL_SLACK * throughput(), recurrence());
        boolean pays = predicated + misprediction * masked.size() < likely
                && predicated <= MOST_LOSS * quickest.getOrDefault(LoopNest.latch(loop), 0.0);
        return pays ? null : "running every path would take about " + Math.round(predicated) + " cycles an iteration";
    }

    private boolean waitsForStores(BiPredicate<Value, Value> apart) {
        Dependences dependences = counted.dependences();
        return body.stream()
                .filter(store -> store.is(Op.STORE))
                .anyMatch(store -> body.stream()
                        .anyMatch(load -> load.is(Op.LOAD)
                                && !apart.test(store, load)
                                && dependences.distances(store, load).equals(Dependences.Distances.UNKNOWN)));
    }

    private boolean isJoin(Value value) {
        return value.is(Op.PHI) && value.block() != loop.header();
    }

    private boolean isInnerBranch(Value value) {
        return value.is(Op.BRANCH) && value.block() != LoopNest.latch(loop);
    }

    private double cycles(Block block) {
        Map<Value, Integer> ready = new HashMap<>();
        int longest = 0;
        for (Value value : block) {
            int latency = value.is(Op.BRANCH) ? 1 : counted.evolution(value) == null ? machine.latency(value) : 0;
            ready.put(value, Math.max(0, latestOperand(value, ready)) + latency);
            longest = Math.max(longest, ready.getOrDefault(value, 0));
        }
        return Math.max(longest, machine.throughput(block.instructions()));
    }

    /** Counters are left out, since a kernel steps them once for several trips. */
    private double throughput() {
        List<Value> work = new ArrayList<>();
        List<InstructionClass> added =
                new ArrayList<>(Collections.nCopies(masked.size(), InstructionClass.INSTRUCTION_CLASS_BRANCH));
        for (Value value : body) {
            if (isJoin(value)) {
                added.addAll(Collections.nCopies(value.operandCount() - 1, select(value)));
            } else if (isInnerBranch(value)) {
                added.add(InstructionClass.INSTRUCTION_CLASS_INT_ALU);
            } else if (!value.is(Op.BRANCH) && counted.evolution(value) == null) {
                work.add(value);
            }
        }
        return machine.throughput(work, added);
    }

    private static InstructionClass select(Value join) {
        return join.type().isFloat()
                ? InstructionClass.INSTRUCTION_CLASS_FLOAT_SELECT
                : InstructionClass.INSTRUCTION_CLASS_INT_SELECT;
    }

    /** A join or a masked load waits for all the conditions before it. */
    private int recurrence() {
        int longest = 0;
        for (Value phi : loop.header().phis()) {
            Map<Value, Integer> ready = new HashMap<>(Map.of(phi, 0));
            int decided = -1;
            for (Value value : body.subList(loop.header().phis().size(), body.size())) {
                int start =
                        Math.max(latestOperand(value, ready), isJoin(value) || masked.contains(value) ? decided : -1);
                if (value.is(Op.BRANCH)) {
                    decided = Math.max(decided, start);
                } else if (start >= 0) {
                    ready.put(
                            value,
                            start + (isJoin(value) ? machine.model().latency(select(value)) : machine.latency(value)));
                }
            }
            longest = Math.max(longest, ready.getOrDefault(phi.incoming(LoopNest.latch(loop)), 0));
        }
        return longest;
    }

    private static int latestOperand(Value value, Map<Value, Integer> ready) {
        return Arrays.stream(value.operands())
                .mapToInt(operand -> ready.getOrDefault(operand, -1))
                .max()
                .orElse(-1);
    }
}
