package dev.weft.internal.loop.form;

import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_BRANCH;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_CALL;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_ADD_32;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_ADD_64;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_COMPARE;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_CONVERT;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_DIVIDE_32;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_DIVIDE_64;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_FMA_32;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_FMA_64;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_LOAD;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_MOVE;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_MULTIPLY_32;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_MULTIPLY_64;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_SELECT;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_FLOAT_STORE;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_INT_ALU;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_INT_DIVIDE_32;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_INT_DIVIDE_64;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_INT_MULTIPLY_32;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_INT_MULTIPLY_64;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_INT_SELECT;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_INT_SHIFT;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_LOAD;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_PREFETCH;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_STORE;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_TRANSFER;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_ALU;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_CONVERT;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_FLOAT_ADD;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_FLOAT_DIVIDE;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_FLOAT_FMA;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_FLOAT_MULTIPLY;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_LOAD;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_MULTIPLY;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_SHIFT;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_SHUFFLE;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_STORE;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.KnownBits;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Pressure;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.profile.MachineModel;
import dev.weft.v1.Architecture;
import dev.weft.v1.InstructionClass;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** What IR costs on a profile's core, roughly: enough to choose between two forms of a loop before selection. */
public final class Machine {
    /** A loop is counted by a step and a branch. */
    private static final double COUNTING_INSTRUCTIONS = 2;

    /** About as many trips share them in a pipelined kernel. */
    private static final int USUAL_UNROLL = 4;

    private final MachineModel model;
    private final boolean schedulerUnrolls;

    public Machine(PassContext context) {
        model = context.fromProfile(MachineModel.class, MachineModel::of);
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
                classes.addAll(classes(value));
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
        return classes(value).stream()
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

    private List<InstructionClass> classes(Value value) {
        Type type = value.is(Op.EXTRACT) ? value.operand(0).type() : value.accessedType();
        return type.isVector() ? vectorClasses(value, type) : scalarClasses(value, type);
    }

    private List<InstructionClass> scalarClasses(Value value, Type type) {
        boolean wide = type.bits() > Integer.SIZE;
        return switch (value.op()) {
            case PHI, JUMP, TRUNC, RESULT, ICMP -> List.of();
            case LOAD -> List.of(type.isFloat() ? INSTRUCTION_CLASS_FLOAT_LOAD : INSTRUCTION_CLASS_LOAD);
            case STORE -> List.of(type.isFloat() ? INSTRUCTION_CLASS_FLOAT_STORE : INSTRUCTION_CLASS_STORE);
            case SEXT, ZEXT -> value.operand(0).is(Op.LOAD) ? List.of() : List.of(INSTRUCTION_CLASS_INT_ALU);
            case MUL, SMULH, UMULH ->
                List.of(wide ? INSTRUCTION_CLASS_INT_MULTIPLY_64 : INSTRUCTION_CLASS_INT_MULTIPLY_32);
            case SDIV, UDIV, SREM, UREM ->
                List.of(wide ? INSTRUCTION_CLASS_INT_DIVIDE_64 : INSTRUCTION_CLASS_INT_DIVIDE_32);
            case SHL, LSHR, ASHR, ROTR -> List.of(INSTRUCTION_CLASS_INT_SHIFT);
            case SELECT, SMIN, SMAX, UMIN, UMAX ->
                List.of(
                        INSTRUCTION_CLASS_INT_ALU,
                        type.isFloat() ? INSTRUCTION_CLASS_FLOAT_SELECT : INSTRUCTION_CLASS_INT_SELECT);
            case FADD, FSUB -> List.of(wide ? INSTRUCTION_CLASS_FLOAT_ADD_64 : INSTRUCTION_CLASS_FLOAT_ADD_32);
            case FMUL -> List.of(wide ? INSTRUCTION_CLASS_FLOAT_MULTIPLY_64 : INSTRUCTION_CLASS_FLOAT_MULTIPLY_32);
            case FMA -> List.of(wide ? INSTRUCTION_CLASS_FLOAT_FMA_64 : INSTRUCTION_CLASS_FLOAT_FMA_32);
            case FDIV, FSQRT -> List.of(wide ? INSTRUCTION_CLASS_FLOAT_DIVIDE_64 : INSTRUCTION_CLASS_FLOAT_DIVIDE_32);
            case FNEG, FABS -> List.of(INSTRUCTION_CLASS_FLOAT_MOVE);
            case FCMP -> List.of(INSTRUCTION_CLASS_FLOAT_COMPARE);
            case FEXT, FTRUNC, SITOF, UITOF, FTOSI, FTOUI -> List.of(INSTRUCTION_CLASS_FLOAT_CONVERT);
            case MASKED_LOAD -> List.of(INSTRUCTION_CLASS_BRANCH, INSTRUCTION_CLASS_LOAD);
            case MASKED_STORE -> List.of(INSTRUCTION_CLASS_BRANCH, INSTRUCTION_CLASS_STORE);
            case PREFETCH -> List.of(INSTRUCTION_CLASS_PREFETCH);
            case BRANCH, SWITCH -> List.of(INSTRUCTION_CLASS_BRANCH);
            case CALL -> Collections.nCopies(8, INSTRUCTION_CLASS_CALL);
            default -> List.of(INSTRUCTION_CLASS_INT_ALU);
        };
    }

    /** Whether the upper half of each 64-bit lane is plainly zero. */
    private static boolean isHalfWide(Value vector) {
        return switch (vector.op()) {
            case ZEXT -> true;
            case LSHR ->
                vector.operand(1).is(Op.SPLAT)
                        && KnownBits.of(vector.operand(1).operand(0)).ones() >= Integer.SIZE;
            case SPLAT -> KnownBits.of(vector.operand(0)).leadingZeros() >= Integer.SIZE;
            case AND -> isHalfWide(vector.operand(0)) || isHalfWide(vector.operand(1));
            default -> false;
        };
    }

    /** Whether a shuffle of 256-bit vectors keeps each lane in its half, where AVX2 needs only one instruction. */
    private static boolean staysInHalves(Value value) {
        int half = value.operand(0).type().lanes() / 2;
        return value.is(Op.SHUFFLE)
                && IntStream.range(0, value.type().lanes())
                        .allMatch(lane -> value.lanes().indexes().get(lane) / half % 2 == lane / half);
    }

    /** The instructions that move lanes before AVX-512. Permuting narrow ones needs SSSE3, and keeps within halves. */
    private int x86Shuffles(Value value) {
        Type source = value.operand(0).type();
        boolean permutes = value.is(Op.SHUFFLE) && value.operand(0) == value.operand(1) && value.type() == source;
        boolean narrow = source.element().bits() < Integer.SIZE;
        if (permutes && narrow && !model.has("ssse3")) {
            return 2 * source.lanes();
        } else if (source.bits() <= 128 || staysInHalves(value)) {
            return 1;
        }
        return narrow && value.is(Op.SHUFFLE) ? 5 : permutes ? 1 : 2;
    }

    /** NEON's products extend their sources, and its narrowing shifts first. */
    private static boolean isPartOfNeonUser(Value value) {
        if (!value.hasOneUse()) {
            return false;
        }
        Value user = value.user(0);
        return switch (value.op()) {
            case SEXT, ZEXT ->
                user.is(Op.MUL)
                        && 2 * value.operand(0).type().bits() == value.type().bits();
            case LSHR, ASHR -> user.is(Op.TRUNC) && value.constantCount() > 0;
            default -> false;
        };
    }

    private List<InstructionClass> vectorClasses(Value value, Type type) {
        boolean x86 = is(Architecture.ARCHITECTURE_X86_64);
        InstructionClass alu = INSTRUCTION_CLASS_VECTOR_ALU;
        InstructionClass shift = INSTRUCTION_CLASS_VECTOR_SHIFT;
        InstructionClass shuffle = INSTRUCTION_CLASS_VECTOR_SHUFFLE;
        InstructionClass multiply = INSTRUCTION_CLASS_VECTOR_MULTIPLY;
        InstructionClass laneMove = type.element().isFloat() ? shuffle : INSTRUCTION_CLASS_TRANSFER;
        if (!x86 && isPartOfNeonUser(value)) {
            return List.of();
        }
        return switch (value.op()) {
            case PHI, BITCAST -> List.of();
            case LOAD -> List.of(INSTRUCTION_CLASS_VECTOR_LOAD);
            case STORE -> List.of(INSTRUCTION_CLASS_VECTOR_STORE);
            case MASKED_LOAD -> List.of(alu, INSTRUCTION_CLASS_VECTOR_LOAD);
            // Before AVX-512, some cores take a masked store apart.
            case MASKED_STORE ->
                Collections.nCopies(hasAvx512() ? 1 : type.lanes() / 2, INSTRUCTION_CLASS_VECTOR_STORE);
            case DOT_PAIRS -> List.of(multiply);
            case MUL ->
                type.element() == Type.I64 && !hasAvx512()
                        ? isHalfWide(value.operand(0)) && isHalfWide(value.operand(1))
                                ? List.of(multiply)
                                : List.of(shift, multiply, multiply, multiply, alu, shift, alu)
                        : x86 && type.element() == Type.I32 && !model.has("sse4.1")
                                ? List.of(shuffle, shuffle, multiply, multiply, shuffle, shuffle, shuffle)
                                : List.of(multiply);
            case SHL, LSHR, ASHR, ROTR -> List.of(shift);
            case SELECT, SMIN, SMAX, UMIN, UMAX -> Collections.nCopies(x86 && !model.has("sse4.1") ? 3 : 1, alu);
            case FADD, FSUB, FCMP -> List.of(INSTRUCTION_CLASS_VECTOR_FLOAT_ADD);
            case FMUL -> List.of(INSTRUCTION_CLASS_VECTOR_FLOAT_MULTIPLY);
            case FMA -> List.of(INSTRUCTION_CLASS_VECTOR_FLOAT_FMA);
            case FDIV, FSQRT -> List.of(INSTRUCTION_CLASS_VECTOR_FLOAT_DIVIDE);
            case FEXT, FTRUNC, SITOF, UITOF, FTOSI, FTOUI -> List.of(INSTRUCTION_CLASS_VECTOR_CONVERT);
            case SEXT, ZEXT, SPLAT -> List.of(shuffle);
            case TRUNC, SHUFFLE -> Collections.nCopies(x86 && !hasAvx512() ? x86Shuffles(value) : 1, shuffle);
            case EXTRACT, INSERT -> List.of(laneMove);
            case VECTOR ->
                type.element().isFloat()
                        ? Collections.nCopies(type.lanes() - 1, shuffle)
                        : Collections.nCopies(type.lanes(), List.of(laneMove, shuffle, alu)).stream()
                                .flatMap(List::stream)
                                .toList();
            default -> List.of(alu);
        };
    }
}
