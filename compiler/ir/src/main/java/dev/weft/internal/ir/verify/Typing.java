package dev.weft.internal.ir.verify;

import static dev.weft.internal.ir.verify.Verifier.isAlignment;
import static dev.weft.internal.ir.verify.Verifier.require;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Cases;
import dev.weft.internal.ir.Detail;
import dev.weft.internal.ir.InlineAssembly;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Lanes;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Slot;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** The rules on each instruction's operands, result and detail. */
final class Typing {
    private static final int MAX_REGISTER_INDEX = 7;

    private final Value value;
    private final Type type;

    private Typing(Value value) {
        this.value = value;
        this.type = value.type();
    }

    static void check(Value value) {
        int arity = value.op().arity();
        require(arity == Op.ANY || arity == value.operandCount(), value, "has the wrong number of operands");
        require(hasDetail(value), value, "lacks its detail, or has a bad one");
        for (int i = 0; i < value.operandCount(); i++) {
            require(
                    value.operand(i).type().isValue() || value.is(Op.RESULT),
                    value,
                    "uses something that has no value");
        }
        if (!new Typing(value).holds()) {
            List<Type> types = Arrays.stream(value.operands()).map(Value::type).toList();
            throw new InvalidInputException(value + " is ill-formed, with operands of types " + types);
        }
    }

    static void checkLeaf(Value leaf) {
        require(hasDetail(leaf), leaf, "has a bad size or alignment");
        require(!leaf.isConstant() || leaf.type().hasConstants(), leaf, "has a type that has no constants");
        require(!leaf.is(Op.GLOBAL) || leaf.symbol().kind() != Symbol.Kind.THREAD_LOCAL, leaf, "is thread-local");
    }

    static void check(Signature signature, Object owner) {
        for (List<Signature.Piece> pieces : List.of(signature.parameters(), signature.results())) {
            for (Signature.Piece piece : pieces) {
                boolean placed = switch (piece.place()) {
                    case NEXT, STACK -> true;
                    case GENERAL, FLOATING -> piece.index() <= MAX_REGISTER_INDEX;
                    case STACK_COPY -> piece.type() == Type.PTR && piece.size() >= 0 && isAlignment(piece.alignment());
                    case RESULT_ADDRESS -> piece.type() == Type.PTR;
                };
                require(
                        placed && piece.index() >= 0 && piece.type().isValue(),
                        owner,
                        "has a bad piece in its signature");
            }
        }
    }

    private static boolean hasDetail(Value value) {
        Detail detail = value.detail();
        if (detail instanceof Symbol symbol) {
            Verifier.verify(symbol);
        } else if (detail instanceof Signature signature) {
            check(signature, value);
        }
        return switch (value.op().detail()) {
            case NONE -> detail == null;
            case SYMBOL -> detail instanceof Symbol;
            case SLOT -> detail instanceof Slot slot && slot.size() >= 0 && isAlignment(slot.alignment());
            case ACCESS -> detail instanceof Access access && isAlignment(access.alignment());
            case PREDICATE -> detail instanceof Predicate predicate && predicate.isFloat() == value.is(Op.FCMP);
            case SIGNATURE -> detail instanceof Signature;
            case CASES -> detail instanceof Cases;
            case ASSEMBLY -> detail instanceof InlineAssembly;
            case LANES -> detail instanceof Lanes;
        };
    }

    private boolean holds() {
        Type lane = type.element();
        long immediate = value.immediate();
        return switch (value.op()) {
            case CONST, UNDEF, PARAM, GLOBAL, SLOT -> false;
            case AND, OR, XOR, NOT -> lane.isInteger() && isUniform(0);
            case ADD,
                    SUB,
                    MUL,
                    SMULH,
                    UMULH,
                    SDIV,
                    UDIV,
                    SREM,
                    UREM,
                    SHL,
                    LSHR,
                    ASHR,
                    ROTR,
                    SMIN,
                    SMAX,
                    UMIN,
                    UMAX,
                    NEG,
                    CLZ,
                    CTZ,
                    POPCOUNT,
                    BSWAP -> isNumber(lane) && isUniform(0);
            case FADD, FSUB, FMUL, FDIV, FMA, FNEG, FABS, FSQRT -> isReal(lane) && isUniform(0);
            case FFLOOR, FCEIL, FCHOP, FRINT, FMIN, FMAX -> isReal(lane) && lane != Type.F80 && isUniform(0);
            case SATURATED_ADD, SATURATED_SUB -> type.isVector() && isNumber(lane) && isUniform(0);
            case TRUNC, SEXT, ZEXT, FEXT, FTRUNC, SITOF, UITOF, FTOSI, FTOUI ->
                of(0).lanes() == type.lanes() && converts(of(0).element(), lane);
            case BITCAST -> type.bits() == of(0).bits() && type != Type.I1;
            case PTRADD -> is(Type.PTR, Type.PTR, Type.I64);
            case THREAD_ADDRESS -> is(Type.PTR) && value.symbol().kind() == Symbol.Kind.THREAD_LOCAL;
            case ICMP -> of(0).element().isGeneral() && is(of(0).comparisonType(), of(0), of(0));
            case FCMP -> isReal(of(0).element()) && is(of(0).comparisonType(), of(0), of(0));
            case SELECT -> (of(0) == Type.I1 || of(0) == type.comparisonType()) && isUniform(1);
            case PHI -> type.isValue() && isUniform(0);
            case SPLAT -> type.isVector() && of(0) == lane;
            case VECTOR -> type.isVector() && takes(0, Collections.nCopies(type.lanes(), lane));
            case EXTRACT -> of(0).isVector() && of(0).element() == type && isIndex(immediate, of(0).lanes());
            case INSERT -> type.isVector() && is(type, type, lane) && isIndex(immediate, type.lanes());
            case SHUFFLE -> isShuffle();
            case SUM_LANES -> joinsLanes();
            case DOT_PAIRS -> joinsLanes() && of(0) == of(1) && of(0).lanes() == 2 * type.lanes();
            case MASKED_LOAD -> isMaskable(type) && is(type, Type.PTR, type.comparisonType());
            case MASKED_STORE -> isMaskable(of(1)) && is(Type.VOID, Type.PTR, of(1), of(1).comparisonType());
            case LOAD -> of(0) == Type.PTR && type.bits() >= Byte.SIZE;
            case STORE -> is(Type.VOID, Type.PTR, of(1)) && of(1) != Type.I1;
            case MEMCPY -> is(Type.VOID, Type.PTR, Type.PTR, Type.I64);
            case MEMSET -> is(Type.VOID, Type.PTR, Type.I8, Type.I64);
            case PREFETCH -> is(Type.VOID, Type.PTR) && isIndex(immediate, 4);
            case ATOMIC_SWAP, ATOMIC_ADD, ATOMIC_AND, ATOMIC_OR, ATOMIC_XOR, COMPARE_SWAP ->
                of(0) == Type.PTR && isNumber(type) && isUniform(1);
            case ALLOCA -> is(Type.PTR, Type.I64) && isAlignment(immediate);
            case STACK_SAVE, FRAME_ADDRESS, RETURN_ADDRESS, VA_REGISTERS, VA_STACK -> is(Type.PTR);
            case STACK_RESTORE, INDIRECT_JUMP -> is(Type.VOID, Type.PTR);
            case FENCE, TRAP, JUMP, UNREACHABLE -> is(Type.VOID);
            case CALL -> isCall();
            case ASM -> type == value.assembly().type() && takesAssemblyInputs();
            case ASM_GOTO -> type == Type.VOID && value.assembly().type() == Type.VOID && takesAssemblyInputs();
            case RESULT -> isResult();
            case BRANCH -> is(Type.VOID, Type.I1) && isIndex(immediate, 100);
            case SWITCH -> type == Type.VOID && isNumber(of(0)) && hasSoundCases();
            case RETURN ->
                type == Type.VOID
                        && takes(0, value.block().function().signature().resultTypes());
        };
    }

    private boolean converts(Type from, Type to) {
        boolean wider = to.bits() > from.bits();
        boolean narrower = to.bits() < from.bits();
        return switch (value.op()) {
            case TRUNC -> from.isInteger() && to.isInteger() && narrower;
            case SEXT, ZEXT -> from.isInteger() && to.isInteger() && wider;
            case FEXT -> isReal(from) && isReal(to) && wider;
            case FTRUNC -> isReal(from) && isReal(to) && narrower;
            case SITOF, UITOF -> (from == Type.I32 || from == Type.I64) && isReal(to);
            default -> isReal(from) && (to == Type.I32 || to == Type.I64);
        };
    }

    private boolean joinsLanes() {
        return type.isVector()
                && type.element().isInteger()
                && of(0).element().isInteger()
                && of(0).bits() == type.bits()
                && of(0).lanes() > type.lanes();
    }

    private boolean isShuffle() {
        List<Integer> indexes = value.lanes().indexes();
        return type.isVector()
                && of(0).isVector()
                && of(0) == of(1)
                && of(0).element() == type.element()
                && indexes.size() == type.lanes()
                && indexes.stream().allMatch(index -> isIndex(index, 2 * of(0).lanes()));
    }

    private boolean isCall() {
        List<Signature.Piece> pieces = value.signature().parameters();
        boolean fits = value.operandCount() == pieces.size() + 1 && of(0) == Type.PTR;
        for (int i = 0; fits && i < pieces.size(); i++) {
            fits = of(i + 1) == pieces.get(i).type();
        }
        return fits && type == value.signature().callType();
    }

    private boolean takesAssemblyInputs() {
        return takes(
                0,
                value.assembly().operands().stream()
                        .filter(operand -> !operand.isResult())
                        .map(operand -> operand.inMemory() ? Type.PTR : operand.type())
                        .toList());
    }

    private boolean isResult() {
        Value tuple = value.operand(0);
        Value previous = value.previous();
        List<Type> types = tuple.detail() instanceof Signature signature
                ? signature.resultTypes()
                : tuple.detail() instanceof InlineAssembly assembly ? assembly.resultTypes() : List.of();
        return tuple.type() == Type.TUPLE
                && previous != null
                && (previous == tuple || (previous.is(Op.RESULT) && previous.operand(0) == tuple))
                && isIndex(value.immediate(), types.size())
                && types.get((int) value.immediate()) == type;
    }

    private boolean hasSoundCases() {
        Cases.Case previous = null;
        for (Cases.Case entry : value.cases().entries()) {
            if ((previous != null && previous.value() == entry.value())
                    || entry.value() != of(0).wrap(entry.value())
                    || !isIndex(entry.successor(), value.block().successors().size())) {
                return false;
            }
            previous = entry;
        }
        return true;
    }

    private Type of(int operand) {
        return value.operand(operand).type();
    }

    private boolean is(Type result, Type... operands) {
        return type == result && takes(0, Arrays.asList(operands));
    }

    private boolean takes(int first, List<Type> types) {
        boolean fits = value.operandCount() == first + types.size();
        for (int i = 0; fits && i < types.size(); i++) {
            fits = of(first + i) == types.get(i);
        }
        return fits;
    }

    /** Whether the operands from the given one on have the result's type. */
    private boolean isUniform(int first) {
        for (int i = first; i < value.operandCount(); i++) {
            if (of(i) != type) {
                return false;
            }
        }
        return true;
    }

    private static boolean isNumber(Type type) {
        return type.isInteger() && type != Type.I1;
    }

    private static boolean isReal(Type type) {
        return type.isFloat() && type != Type.F128;
    }

    private static boolean isIndex(long index, int count) {
        return index >= 0 && index < count;
    }

    private static boolean isMaskable(Type type) {
        return type.isVector() || (type.hasConstants() && type != Type.I1);
    }
}
