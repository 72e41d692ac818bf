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
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_REDUCE;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_SHIFT;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_SHUFFLE;
import static dev.weft.v1.InstructionClass.INSTRUCTION_CLASS_VECTOR_STORE;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.KnownBits;
import dev.weft.internal.profile.MachineModel;
import dev.weft.v1.Architecture;
import dev.weft.v1.InstructionClass;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/** The classes of the instructions that the back end is likely to select for a value. */
final class LikelyInstructions {
    private final MachineModel model;
    private final boolean avx512;

    LikelyInstructions(MachineModel model, boolean avx512) {
        this.model = model;
        this.avx512 = avx512;
    }

    List<InstructionClass> of(Value value) {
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
            case POPCOUNT -> bitCount();
            case FADD, FSUB, FMIN, FMAX ->
                List.of(wide ? INSTRUCTION_CLASS_FLOAT_ADD_64 : INSTRUCTION_CLASS_FLOAT_ADD_32);
            case FMUL -> List.of(wide ? INSTRUCTION_CLASS_FLOAT_MULTIPLY_64 : INSTRUCTION_CLASS_FLOAT_MULTIPLY_32);
            case FMA -> List.of(wide ? INSTRUCTION_CLASS_FLOAT_FMA_64 : INSTRUCTION_CLASS_FLOAT_FMA_32);
            case FDIV, FSQRT -> List.of(wide ? INSTRUCTION_CLASS_FLOAT_DIVIDE_64 : INSTRUCTION_CLASS_FLOAT_DIVIDE_32);
            case FNEG, FABS -> List.of(INSTRUCTION_CLASS_FLOAT_MOVE);
            case FCMP -> List.of(INSTRUCTION_CLASS_FLOAT_COMPARE);
            case FEXT, FTRUNC, SITOF, UITOF, FTOSI, FTOUI, FFLOOR, FCEIL, FCHOP, FRINT ->
                List.of(INSTRUCTION_CLASS_FLOAT_CONVERT);
            case MASKED_LOAD -> List.of(INSTRUCTION_CLASS_BRANCH, INSTRUCTION_CLASS_LOAD);
            case MASKED_STORE -> List.of(INSTRUCTION_CLASS_BRANCH, INSTRUCTION_CLASS_STORE);
            case PREFETCH -> List.of(INSTRUCTION_CLASS_PREFETCH);
            case BRANCH, SWITCH -> List.of(INSTRUCTION_CLASS_BRANCH);
            case CALL -> Collections.nCopies(8, INSTRUCTION_CLASS_CALL);
            default -> List.of(INSTRUCTION_CLASS_INT_ALU);
        };
    }

    private List<InstructionClass> bitCount() {
        if (model.architecture() == Architecture.ARCHITECTURE_AARCH64) {
            return List.of(
                    INSTRUCTION_CLASS_TRANSFER,
                    INSTRUCTION_CLASS_VECTOR_ALU,
                    INSTRUCTION_CLASS_VECTOR_REDUCE,
                    INSTRUCTION_CLASS_TRANSFER);
        }
        return Collections.nCopies(model.has("popcnt") || model.has("zbb") ? 1 : 12, INSTRUCTION_CLASS_INT_ALU);
    }

    /** Whether a product of 64-bit lanes needs only their lower halves. */
    private boolean multipliesWords(Value product) {
        Value left = product.operand(0);
        Value right = product.operand(1);
        boolean hasSigned = model.architecture() != Architecture.ARCHITECTURE_X86_64 || model.has("sse4.1");
        return (isHalfWide(left) && isHalfWide(right)) || (hasSigned && isSignedWord(left) && isSignedWord(right));
    }

    private static boolean isSignedWord(Value vector) {
        Value lane = vector.is(Op.SPLAT) ? vector.operand(0) : vector;
        return lane.is(Op.SEXT) || (lane.isConstant() && lane.immediate() == (int) lane.immediate());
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

    private static boolean movesHalves(Value value) {
        int half = value.operand(0).type().lanes() / 2;
        return value.is(Op.SHUFFLE)
                && IntStream.range(0, value.type().lanes())
                        .allMatch(lane -> value.lanes().indexes().get(lane) % half == lane % half
                                && value.lanes().indexes().get(lane) / half
                                        == value.lanes().indexes().get(lane / half * half) / half);
    }

    /** The instructions that move lanes before AVX-512. Permuting narrow ones needs SSSE3, and keeps within halves. */
    private int x86Shuffles(Value value) {
        Type source = value.operand(0).type();
        boolean permutes = value.is(Op.SHUFFLE) && value.operand(0) == value.operand(1) && value.type() == source;
        boolean narrow = source.element().bits() < Integer.SIZE;
        if (permutes && narrow && !model.has("ssse3")) {
            return 2 * source.lanes();
        } else if (source.bits() <= 128 || staysInHalves(value) || movesHalves(value)) {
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
        boolean x86 = model.architecture() == Architecture.ARCHITECTURE_X86_64;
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
            case MASKED_STORE -> Collections.nCopies(avx512 ? 1 : type.lanes() / 2, INSTRUCTION_CLASS_VECTOR_STORE);
            case DOT_PAIRS -> List.of(multiply);
            case MUL ->
                type.element() == Type.I64 && !avx512
                        ? multipliesWords(value)
                                ? List.of(multiply)
                                : List.of(shift, multiply, multiply, multiply, alu, shift, alu)
                        : x86 && type.element() == Type.I32 && !model.has("sse4.1")
                                ? List.of(shuffle, shuffle, multiply, multiply, shuffle, shuffle, shuffle)
                                : List.of(multiply);
            case SMULH, UMULH ->
                !x86
                        ? List.of(multiply, multiply, shuffle)
                        : type.element() == Type.I16
                                ? List.of(multiply)
                                : List.of(shift, multiply, multiply, shuffle, shuffle);
            case SHL, LSHR, ASHR, ROTR -> x86 && type.element() == Type.I8 ? List.of(shift, alu) : List.of(shift);
            case SELECT, SMIN, SMAX, UMIN, UMAX -> Collections.nCopies(x86 && !model.has("sse4.1") ? 3 : 1, alu);
            case FADD, FSUB, FCMP, FMIN, FMAX -> List.of(INSTRUCTION_CLASS_VECTOR_FLOAT_ADD);
            case FMUL -> List.of(INSTRUCTION_CLASS_VECTOR_FLOAT_MULTIPLY);
            case FMA -> List.of(INSTRUCTION_CLASS_VECTOR_FLOAT_FMA);
            case FDIV, FSQRT -> List.of(INSTRUCTION_CLASS_VECTOR_FLOAT_DIVIDE);
            case FEXT, FTRUNC, SITOF, UITOF, FTOSI, FTOUI, FFLOOR, FCEIL, FCHOP, FRINT ->
                List.of(INSTRUCTION_CLASS_VECTOR_CONVERT);
            case SEXT, ZEXT, SPLAT -> List.of(shuffle);
            case TRUNC, SHUFFLE -> Collections.nCopies(x86 && !avx512 ? x86Shuffles(value) : 1, shuffle);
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
