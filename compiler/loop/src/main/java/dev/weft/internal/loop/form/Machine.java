package dev.weft.internal.loop.form;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Pressure;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.profile.MachineModel;
import dev.weft.v1.Architecture;
import dev.weft.v1.InstructionClass;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What IR costs on a profile's core, roughly: enough to choose between two forms of a loop before selection. */
public final class Machine {
    /** A loop is counted by a step and a branch. */
    private static final double COUNTING_INSTRUCTIONS = 2;

    /** About as many trips share them in a pipelined kernel. */
    private static final int USUAL_UNROLL = 4;

    private final MachineModel model;
    private final LikelyInstructions selected;
    private final boolean schedulerUnrolls;

    public Machine(PassContext context) {
        model = context.fromProfile(MachineModel.class, MachineModel::of);
        selected = new LikelyInstructions(model, hasAvx512());
        schedulerUnrolls = model.inOrder() && context.isEnabled("modulo-sched", Level.SPEED);
    }

    /** Whether the modulo scheduler will unroll the loops that gain from it. */
    public boolean schedulerUnrolls() {
        return schedulerUnrolls;
    }

    /** The cycles that each trip will spend on counting. */
    public double counting() {
        return COUNTING_INSTRUCTIONS / model.issueWidth() / (schedulerUnrolls ? USUAL_UNROLL : 1);
    }

    public MachineModel model() {
        return model;
    }

    public boolean is(Architecture architecture) {
        return model.architecture() == architecture;
    }

    /** Whether an address may be a base plus a scaled index plus a constant. */
    public boolean hasScaledIndexes() {
        return is(Architecture.ARCHITECTURE_X86_64);
    }

    public boolean hasAvx512() {
        return model.has("avx512vl") && model.has("avx512bw") && model.has("avx512dq");
    }

    /** The registers that the allocator may hand out. */
    public Pressure registers() {
        return Pressure.supply(model.architecture());
    }

    /** The cycles that one trip of a loop takes in the steady state: by its units, or by its longest recurrence. */
    public double cyclesPerTrip(Loop loop) {
        return Math.max(throughput(loop.instructions()), recurrence(loop));
    }

    /** As {@link #cyclesPerTrip}, less the counting that the scheduler will save. */
    public double unrolledCyclesPerTrip(Loop loop) {
        double saved = COUNTING_INSTRUCTIONS / model.issueWidth() - counting();
        return Math.max(throughput(loop.instructions()) - saved, recurrence(loop));
    }

    /** As {@link #cyclesPerTrip}, with each block of the body weighted by the chance that a trip runs it. */
    public double likelyCyclesPerTrip(Loop loop) {
        double likely = 0;
        double all = 0;
        for (Map.Entry<Block, Double> chance : chances(loop).entrySet()) {
            likely += chance.getValue() * chance.getKey().size();
            all += chance.getKey().size();
        }
        return cyclesPerTrip(loop) * likely / all;
    }

    /** For each block of a loop, in order, the chance that a trip runs it. */
    public static Map<Block, Double> chances(Loop loop) {
        Map<Block, Double> arriving = new HashMap<>(Map.of(loop.header(), 1.0));
        Map<Block, Double> chances = new LinkedHashMap<>();
        for (Block block : loop.blocks()) {
            double chance = Math.min(1, arriving.getOrDefault(block, 0.0));
            chances.put(block, chance);
            Value exit = block.terminator();
            List<Block> within =
                    block.successors().stream().filter(loop::contains).toList();
            for (Block next : within) {
                double share = exit.is(Op.BRANCH) && exit.immediate() != 0 && within.size() == 2
                        ? (next == block.successor(0) ? exit.immediate() : 100 - exit.immediate()) / 100.0
                        : 1.0 / within.size();
                arriving.merge(next, chance * share, Double::sum);
            }
        }
        return chances;
    }

    /** The cycles that instructions take by issue slots and units. Linear address arithmetic is taken to fold away. */
    public double throughput(List<Value> instructions) {
        return throughput(instructions, List.of());
    }

    /** The same, with some more of given classes. */
    public double throughput(List<Value> instructions, List<InstructionClass> more) {
        Set<Value> folded = new HashSet<>();
        List<InstructionClass> classes = new ArrayList<>(more);
        for (int i = instructions.size() - 1; i >= 0; i--) {
            Value value = instructions.get(i);
            if (isAddressArithmetic(value, folded)) {
                folded.add(value);
            } else {
                classes.addAll(selected.of(value));
            }
        }
        return model.cycles(classes);
    }

    /** The latency of the longest path from one of the header's phis to its own next value. */
    public int recurrence(Loop loop) {
        int longest = 0;
        List<Value> instructions = loop.instructions();
        for (Value phi : loop.header().phis()) {
            Map<Value, Integer> ready = new HashMap<>(Map.of(phi, 0));
            for (Value value : instructions) {
                int start = Arrays.stream(value.operands())
                        .mapToInt(operand -> ready.getOrDefault(operand, -1))
                        .max()
                        .orElse(-1);
                if (start >= 0 && !(value.is(Op.PHI) && value.block() == loop.header())) {
                    ready.put(value, start + latency(value));
                }
            }
            longest = Math.max(longest, ready.getOrDefault(phi.incoming(LoopNest.latch(loop)), 0));
        }
        return longest;
    }

    public int latency(Value value) {
        return selected.of(value).stream()
                .mapToInt(kind -> model.latency(kind, kind))
                .sum();
    }

    private static boolean isAddressArithmetic(Value value, Set<Value> folded) {
        boolean linear = value.is(Op.PTRADD)
                || value.is(Op.SEXT)
                || ((value.is(Op.ADD) || value.is(Op.SHL) || value.is(Op.MUL))
                        && value.operand(1).isConstant());
        return linear
                && !value.type().isVector()
                && Arrays.stream(value.users())
                        .allMatch(user ->
                                folded.contains(user) || (user.detail() instanceof Access && user.operand(0) == value));
    }
}
