package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.select.Comparison;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The patterns for scalar floating point: SSE for float and double, x87 for long double. */
final class FloatSelector {
    private static final List<Condition> PREDICATES = List.of(
            Condition.FLOAT_EQUAL,
            Condition.FLOAT_LESS,
            Condition.FLOAT_LESS_EQUAL,
            Condition.FLOAT_UNORDERED,
            Condition.FLOAT_NOT_EQUAL,
            Condition.FLOAT_NOT_LESS,
            Condition.FLOAT_NOT_LESS_EQUAL,
            Condition.FLOAT_ORDERED);

    /** The first three name a direction and raise no exception; the last follows the current mode. */
    private static final Map<Op, Integer> ROUNDINGS = Map.of(Op.FFLOOR, 9, Op.FCEIL, 10, Op.FCHOP, 11, Op.FRINT, 4);

    private record Words(List<Long> words) {}

    private final Selection code;
    private final X86 target;
    private final X86Addresses addresses;
    private @Nullable FrameSlot scratch;

    FloatSelector(Selection code, X86 target, X86Addresses addresses) {
        this.code = code;
        this.target = target;
        this.addresses = addresses;
    }

    /** Returns the result's register, or NONE if there is no pattern. */
    int select(Value value) {
        Type type = value.type();
        Value x = value.operand(0);
        if (type == Type.F128 || x.type() == Type.F128) {
            return Register.NONE;
        }
        if (type == Type.F80 || x.type() == Type.F80) {
            return extended(value);
        }
        int width = Selection.width(type);
        return switch (value.op()) {
            case FADD -> binary(SseOpcodes.ADD, type, x, value.operand(1));
            case FSUB -> binary(SseOpcodes.SUB, type, x, value.operand(1));
            case FMUL -> binary(SseOpcodes.MUL, type, x, value.operand(1));
            case FDIV -> binary(SseOpcodes.DIV, type, x, value.operand(1));
            case FMA -> target.has("fma") ? fused(value, SseOpcodes.FUSED) : Register.NONE;
            case FSQRT -> code.floating(target.pick(SseOpcodes.SQRT), width, code.register(x));
            case FFLOOR, FCEIL, FCHOP, FRINT ->
                target.has("sse4.1")
                        ? round(value, target.pick(SseOpcodes.ROUND)).defRegister(0)
                        : Register.NONE;
            case FNEG, FABS -> changeSign(value);
            case FEXT -> convert(SseOpcodes.SINGLE_TO_DOUBLE, type, x);
            case FTRUNC -> convert(SseOpcodes.DOUBLE_TO_SINGLE, type, x);
            case SITOF ->
                convert(type == Type.F32 ? SseOpcodes.INTEGER_TO_SINGLE : SseOpcodes.INTEGER_TO_DOUBLE, type, x);
            case FTOSI ->
                code.integer(
                        x.type() == Type.F32 ? SseOpcodes.SINGLE_TO_INTEGER : SseOpcodes.DOUBLE_TO_INTEGER,
                        width,
                        code.register(x));
            default -> Register.NONE;
        };
    }

    int binary(SseOpcodes.Pair pair, Type type, Value left, Value right) {
        boolean exchange = pair.vex().is(Trait.COMMUTATIVE) && left.isConstant();
        return addresses.binary(target.pick(pair), type, exchange ? right : left, exchange ? left : right);
    }

    int apply(SseOpcodes.Pair pair, int width, int left, int right) {
        return code.floating(target.pick(pair), width, left, right);
    }

    private int convert(Opcode opcode, Type to, Value source) {
        MachineInstruction conversion =
                code.make(opcode, source.type().bytes()).def(new Operand(code.newRegister(to)).early());
        return addresses.finish(conversion, source).defRegister(0);
    }

    /** Rounds a scalar or a vector to integers. */
    MachineInstruction round(Value value, Opcode opcode) {
        Type type = value.type();
        return code.define(code.newRegister(type), opcode, Selection.width(type), code.register(value.operand(0)))
                .immediate(Objects.requireNonNull(ROUNDINGS.get(value.op())));
    }

    /** FNEG or FABS, of a scalar or a vector. */
    int changeSign(Value value) {
        int bits = value.type().element().bits();
        long sign = 1L << (bits - 1);
        int mask = repeated(value.type(), value.is(Op.FNEG) ? sign : sign - 1);
        return apply(
                value.is(Op.FNEG) ? SseOpcodes.XOR : SseOpcodes.AND,
                Selection.width(value.type()),
                code.register(value.operand(0)),
                mask);
    }

    /** The register of a constant that has these bits in every lane of a type. */
    int repeated(Type type, long bits) {
        long[] lanes = new long[Math.max(16, type.bytes()) / type.element().bytes()];
        Arrays.fill(lanes, bits);
        return constant(Patterns.pack(type.element().bits(), lanes));
    }

    /** The register of a vector constant of two, four or eight words. */
    int constant(long... words) {
        int width = words.length * Long.BYTES;
        return code.invariant(new Words(Arrays.stream(words).boxed().toList()), () -> {
            if (Arrays.stream(words).allMatch(word -> word == 0)) {
                return code.floating(SseOpcodes.ZERO, width);
            }
            return code.define(code.newFloat(width), SseOpcodes.LOAD_PACKED, width)
                    .address(addresses.literal(words))
                    .invariant()
                    .defRegister(0);
        });
    }

    /** A fused multiply-add, of scalars or vectors, in the form that overwrites an operand which dies here. */
    int fused(Value value, Opcode opcode) {
        Type type = value.type();
        int width = Selection.width(type);
        boolean negatesProduct =
                value.operand(0).is(Op.FNEG) != value.operand(1).is(Op.FNEG);
        String name = "vf" + (negatesProduct ? "n" : "") + (value.operand(2).is(Op.FNEG) ? "msub" : "madd");
        String suffix = (type.isVector() ? "p" : "s") + (type.element() == Type.F32 ? "s" : "d");
        Value first = Patterns.withoutNegation(value.operand(0));
        Value second = Patterns.withoutNegation(value.operand(1));
        Value addend = Patterns.withoutNegation(value.operand(2));
        MachineInstruction instruction = code.make(opcode, width).def(code.newRegister(type));
        boolean loadsFactor = mayFold(value, 0, width) || mayFold(value, 1, width);
        boolean keepsAddend = !dies(addend) || (mayFold(value, 2, width) && !loadsFactor);
        if ((dies(first) || dies(second)) && !addend.is(Op.PHI) && keepsAddend) {
            instruction.symbol(name + "213" + suffix);
            instruction
                    .use(code.register(dies(first) ? first : second))
                    .use(code.register(dies(first) ? second : first));
            return finishFused(instruction, addend, value.operand(2));
        }
        boolean exchange = mayFold(value, 0, width);
        instruction
                .symbol(name + "231" + suffix)
                .use(code.register(addend))
                .use(code.register(exchange ? second : first));
        return finishFused(instruction, exchange ? first : second, value.operand(exchange ? 0 : 1));
    }

    private boolean mayFold(Value value, int operand, int width) {
        return addresses.canFold(value.operand(operand), width);
    }

    /** A load under a negation that has other users must stay where it is. */
    private int finishFused(MachineInstruction instruction, Value last, Value operand) {
        return (last == operand ? addresses.finish(instruction, last) : code.add(instruction.use(code.register(last))))
                .defRegister(0);
    }

    private boolean dies(Value value) {
        return value.hasOneUse() && code.isInSameLoop(value);
    }

    /** A select between floats on a comparison of that type, without a branch; or NONE if it is not of that form. */
    int choose(Comparison test, Value ifTrue, Value ifFalse) {
        Type type = test.type();
        if (type != ifTrue.type() || (type != Type.F32 && type != Type.F64)) {
            return Register.NONE;
        }
        Condition condition = test.condition();
        if (condition == Condition.FLOAT_NOT_LESS || condition == Condition.FLOAT_NOT_GREATER) {
            return choose(test.negated(), ifFalse, ifTrue);
        }
        if (condition == Condition.FLOAT_LESS || condition == Condition.FLOAT_GREATER) {
            Comparison less = condition == Condition.FLOAT_LESS ? test : test.swapped();
            if ((less.left() == ifTrue && less.right() == ifFalse)
                    || (less.left() == ifFalse && less.right() == ifTrue)) {
                return binary(less.left() == ifTrue ? SseOpcodes.MIN : SseOpcodes.MAX, type, ifTrue, ifFalse);
            }
        }
        int width = type.bytes();
        int mask = mask(test, SseOpcodes.COMPARE_TO_MASK, width);
        if (ifFalse.isConstant() && ifFalse.immediate() == 0) {
            return apply(SseOpcodes.AND, width, mask, code.register(ifTrue));
        }
        int otherwise = apply(SseOpcodes.AND_NOT, width, mask, code.register(ifFalse));
        return ifTrue.isConstant() && ifTrue.immediate() == 0
                ? otherwise
                : apply(SseOpcodes.OR, width, otherwise, apply(SseOpcodes.AND, width, mask, code.register(ifTrue)));
    }

    /** Compares scalars or vectors, and returns a register with all bits set where the test holds. */
    int mask(Comparison test, SseOpcodes.Pair compare, int width) {
        int predicate = predicate(test.condition());
        if (predicate < 0) {
            return mask(test.swapped(), compare, width);
        }
        return code.define(
                        code.newFloat(width),
                        target.pick(compare),
                        width,
                        code.register(test.left()),
                        code.register(test.right()))
                .immediate(predicate)
                .defRegister(0);
    }

    /** The immediate that asks a compare for a condition, or -1 if its operands must be exchanged. */
    static int predicate(Condition condition) {
        return PREDICATES.indexOf(condition);
    }

    private int extended(Value value) {
        Type type = value.type();
        Value x = value.operand(0);
        int source = value.is(Op.SITOF) ? code.extended(x, true) : code.register(x);
        MachineInstruction instruction = switch (value.op()) {
            // In AT&T syntax these compute st(1) = st op st(1).
            case FADD, FSUB, FMUL, FDIV ->
                viaX87(SseOpcodes.X87_BINARY, type, 16, source, code.register(value.operand(1)))
                        .symbol(value.op() + "p");
            case FNEG -> viaX87(SseOpcodes.X87_UNARY, type, 16, source).symbol("fchs");
            case FABS, FSQRT ->
                viaX87(SseOpcodes.X87_UNARY, type, 16, source).symbol(value.op().toString());
            case FEXT -> viaX87(SseOpcodes.X87_FROM_FLOAT, type, x.type().bytes(), source);
            case FTRUNC -> viaX87(SseOpcodes.X87_TO_FLOAT, type, type.bytes(), source);
            case SITOF -> viaX87(SseOpcodes.X87_FROM_INTEGER, type, Long.BYTES, source);
            case FTOSI ->
                viaX87(SseOpcodes.X87_TO_INTEGER, type, Long.BYTES, source).def(code.newInteger());
            default -> null;
        };
        return instruction == null ? Register.NONE : instruction.defRegister(0);
    }

    MachineInstruction viaX87(Opcode opcode, Type result, int width, int... uses) {
        return code.define(code.newRegister(result), opcode, width, uses).address(scratch());
    }

    /** The slot through which values reach the x87 stack. */
    Address scratch() {
        if (scratch == null) {
            scratch = code.function().newSpillSlot(16);
        }
        return Address.of(scratch, 0);
    }
}
