package dev.weft.internal.c.lower;

import dev.weft.internal.c.abi.Shapes;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.lower.Calls.Argument;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.c.type.VectorType;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** Arithmetic and comparisons on values of any type. What the IR lacks is done on parts, or by libgcc. */
final class Operations {
    /** What an operator becomes for signed, unsigned and floating operands. */
    private record Forms<T>(T signed, T unsigned, T floating) {
        T of(Type type) {
            return type.isFloating() ? floating : type.isSigned() ? signed : unsigned;
        }
    }

    private static final Map<Operation, Forms<Op>> OPERATORS = new EnumMap<>(Map.ofEntries(
            Map.entry(Operation.ADD, new Forms<>(Op.ADD, Op.ADD, Op.FADD)),
            Map.entry(Operation.SUBTRACT, new Forms<>(Op.SUB, Op.SUB, Op.FSUB)),
            Map.entry(Operation.MULTIPLY, new Forms<>(Op.MUL, Op.MUL, Op.FMUL)),
            Map.entry(Operation.DIVIDE, new Forms<>(Op.SDIV, Op.UDIV, Op.FDIV)),
            Map.entry(Operation.DIVIDE_EXACT, new Forms<>(Op.SDIV, Op.UDIV, Op.FDIV)),
            Map.entry(Operation.REMAINDER, new Forms<>(Op.SREM, Op.UREM, Op.SREM)),
            Map.entry(Operation.AND, new Forms<>(Op.AND, Op.AND, Op.AND)),
            Map.entry(Operation.OR, new Forms<>(Op.OR, Op.OR, Op.OR)),
            Map.entry(Operation.XOR, new Forms<>(Op.XOR, Op.XOR, Op.XOR)),
            Map.entry(Operation.SHIFT_LEFT, new Forms<>(Op.SHL, Op.SHL, Op.SHL)),
            Map.entry(Operation.SHIFT_RIGHT, new Forms<>(Op.ASHR, Op.LSHR, Op.ASHR))));

    private static final Map<Relation, Forms<Predicate>> RELATIONS = new EnumMap<>(Map.of(
            Relation.EQUAL, new Forms<>(Predicate.EQ, Predicate.EQ, Predicate.FEQ),
            Relation.NOT_EQUAL, new Forms<>(Predicate.NE, Predicate.NE, Predicate.FNE),
            Relation.LESS, new Forms<>(Predicate.SLT, Predicate.ULT, Predicate.FLT),
            Relation.LESS_OR_EQUAL, new Forms<>(Predicate.SLE, Predicate.ULE, Predicate.FLE),
            Relation.GREATER, new Forms<>(Predicate.SGT, Predicate.UGT, Predicate.FGT),
            Relation.GREATER_OR_EQUAL, new Forms<>(Predicate.SGE, Predicate.UGE, Predicate.FGE)));

    private final FunctionLowering function;
    private final Emitter code;
    private final Builder ir;
    private final Calls calls;
    private final boolean signedWraps;

    Operations(FunctionLowering function) {
        this.function = function;
        this.code = function.code;
        this.ir = code.ir;
        this.calls = function.calls;
        this.signedWraps = function.file.options.getWrapv();
    }

    /** One of {@code count} equal slices of a value's parts. */
    static Value[] slice(Value[] parts, int index, int count) {
        int length = parts.length / count;
        return Arrays.copyOfRange(parts, index * length, (index + 1) * length);
    }

    static Value[] concatenate(List<Value[]> slices) {
        return slices.stream().flatMap(Arrays::stream).toArray(Value[]::new);
    }

    Value[] binary(Operation operation, Type type, Value[] left, Value[] right) {
        if (type.bare() instanceof VectorType vector) {
            return eachSlice(
                    vector,
                    left,
                    (x, i) -> arithmetic(operation, vector.element(), x, slice(right, i, left.length / x.length)));
        }
        if (type.isComplex()) {
            return complex(operation, type, left, right);
        }
        Value[] result = arithmetic(operation, type, left, right);
        Value first = result[0];
        if (result.length == 1 && (first.is(Op.ADD) || first.is(Op.SUB) || first.is(Op.MUL))) {
            promiseNoWrap(first, type);
        } else if (operation == Operation.DIVIDE_EXACT) {
            first.set(Flag.EXACT);
        }
        return result;
    }

    Value[] unary(UnaryOperation operation, Type type, Value[] operand) {
        if (type.bare() instanceof VectorType vector) {
            return eachSlice(vector, operand, (x, i) -> negate(operation, vector.element(), x));
        }
        Value[] result = negate(operation, type, operand);
        if (result.length == 1 && result[0].is(Op.NEG)) {
            promiseNoWrap(result[0], type);
        }
        return result;
    }

    /** Compares scalars, and gives an i1; or the IR's vectors, and gives a mask. */
    Value compare(Relation relation, Type type, Value[] left, Value[] right) {
        Forms<Predicate> forms = Objects.requireNonNull(RELATIONS.get(relation));
        if (Shapes.isQuad(type)) {
            // Each of __eqtf2, __lttf2 and their kin gives an int that stands to zero as its operands do to each other.
            String name = "__" + forms.floating.name().substring(1).toLowerCase(Locale.ROOT) + "tf2";
            Value order = calls.runtime(name, BasicType.INT, new Argument(type, left), new Argument(type, right))[0];
            return code.compare(forms.signed, order, 0);
        }
        return left.length == 2
                ? WideIntegers.compare(code, forms.of(type), left, right)
                : ir.compare(forms.of(type), left[0], right[0]);
    }

    /** Compares vectors, and gives lanes of 0 or -1. */
    Value[] compareLanes(Relation relation, Type type, Value[] left, Value[] right) {
        VectorType vector = (VectorType) type.bare();
        return eachSlice(vector, left, (x, i) -> {
            Value holds = compare(relation, vector.element(), x, slice(right, i, left.length / x.length));
            if (holds.type().isVector()) {
                return Emitter.parts(holds);
            }
            Type lane = vector.mask().element();
            Value[] mask = new Value[function.file.shapes.partCount(lane)];
            Arrays.fill(mask, ir.resize(holds, function.file.shapes.partType(lane), true));
            return mask;
        });
    }

    /** Maps each of the IR's vectors that a C vector is cut into, or else each lane. */
    private static Value[] eachSlice(VectorType type, Value[] parts, BiFunction<Value[], Integer, Value[]> action) {
        int count = parts[0].type().isVector() ? parts.length : type.lanes();
        List<Value[]> results = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            results.add(action.apply(slice(parts, i, count), i));
        }
        return concatenate(results);
    }

    private void promiseNoWrap(Value value, Type type) {
        if (type.isSigned() && !signedWraps) {
            value.set(Flag.NSW);
        }
    }

    private Value[] arithmetic(Operation operation, Type type, Value[] left, Value[] right) {
        Op op = Objects.requireNonNull(OPERATORS.get(operation)).of(type);
        if (Shapes.isQuad(type)) {
            return callBinary("__" + op.toString().substring(1) + "tf3", type, left, right);
        }
        if (left.length == 1) {
            return Emitter.parts(ir.binary(op, left[0], right[0]));
        }
        return switch (op) {
            case SDIV -> callBinary("__divti3", type, left, right);
            case UDIV -> callBinary("__udivti3", type, left, right);
            case SREM -> callBinary("__modti3", type, left, right);
            case UREM -> callBinary("__umodti3", type, left, right);
            default -> WideIntegers.binary(code, op, left, right);
        };
    }

    private Value[] callBinary(String name, Type type, Value[] left, Value[] right) {
        return calls.runtime(name, type, new Argument(type, left), new Argument(type, right));
    }

    private Value[] negate(UnaryOperation operation, Type type, Value[] operand) {
        if (operation == UnaryOperation.COMPLEMENT) {
            return Stream.of(operand).map(part -> ir.unary(Op.NOT, part)).toArray(Value[]::new);
        }
        if (Shapes.isQuad(type)) {
            Value[] bits = function.casts.reinterpret(type, BasicType.INT128, operand);
            return function.casts.reinterpret(
                    BasicType.INT128, type, Emitter.parts(bits[0], ir.binary(Op.XOR, bits[1], Long.MIN_VALUE)));
        }
        return operand.length == 2
                ? WideIntegers.binary(code, Op.SUB, Emitter.parts(code.word(0), code.word(0)), operand)
                : Emitter.parts(ir.unary(type.isFloating() ? Op.FNEG : Op.NEG, operand[0]));
    }

    /** A product is computed in place; only when that gives a NaN is libgcc asked, which recovers infinities. */
    private Value[] complex(Operation operation, Type type, Value[] left, Value[] right) {
        Type real = type.element();
        Argument[] halves = Stream.of(slice(left, 0, 2), slice(left, 1, 2), slice(right, 0, 2), slice(right, 1, 2))
                .map(half -> new Argument(real, half))
                .toArray(Argument[]::new);
        String name = (operation == Operation.DIVIDE ? "__div" : "__mul") + Casts.modeLetter(real) + "c3";
        if (operation == Operation.DIVIDE || Shapes.isQuad(real)) {
            return calls.runtime(name, type, halves);
        }
        Value[] product = Emitter.parts(
                ir.binary(Op.FSUB, ir.binary(Op.FMUL, left[0], right[0]), ir.binary(Op.FMUL, left[1], right[1])),
                ir.binary(Op.FADD, ir.binary(Op.FMUL, left[0], right[1]), ir.binary(Op.FMUL, left[1], right[0])));
        if (function.file.options.getFiniteMath()) {
            return product;
        }
        Value ordered = ir.compare(Predicate.FORD, product[0], product[1]);
        return code.choose(ordered, Conditions.LIKELY, () -> product, () -> calls.runtime(name, type, halves));
    }
}
