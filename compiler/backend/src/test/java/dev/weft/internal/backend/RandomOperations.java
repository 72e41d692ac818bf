package dev.weft.internal.backend;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Lanes;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Seeded programs that combine every operation at every scalar and vector type, so that selection patterns meet in
 * unforeseen ways. Each stores random expressions to {@code @results}; none has undefined behaviour or makes a NaN.
 */
final class RandomOperations {
    static final int STATEMENTS = 400;
    static final int RESULT_BYTES = 64;

    private static final int INPUT_BYTES = 512;
    private static final Type[] INTEGERS = {Type.I8, Type.I16, Type.I32, Type.I32, Type.I64, Type.I64};
    private static final Type[] SCALARS = {Type.I8, Type.I16, Type.I32, Type.I32, Type.I64, Type.I64, Type.F32, Type.F64
    };
    private static final Type[] VECTORS =
            Arrays.stream(Type.values()).filter(Type::isVector).toArray(Type[]::new);
    private static final Op[] BINARY = {
        Op.ADD, Op.ADD, Op.SUB, Op.MUL, Op.AND, Op.AND, Op.OR, Op.XOR, Op.SMIN, Op.SMAX, Op.UMIN, Op.UMAX, Op.SMULH,
        Op.UMULH, Op.ROTR
    };
    private static final long[] CONSTANTS = {
        0,
        0,
        1,
        1,
        -1,
        2,
        3,
        5,
        7,
        9,
        24,
        31,
        33,
        127,
        128,
        255,
        256,
        2047,
        2048,
        -2048,
        4095,
        65_535,
        0x7FFF_FFFF,
        0x8000_0000L,
        0xFFFF_FFFFL,
        1L << 40,
        Long.MIN_VALUE,
        Long.MAX_VALUE
    };

    private final Random random;
    private final boolean fuses;
    private final Module module = new Module();
    private final Symbol results = addVariable("results", new byte[STATEMENTS * RESULT_BYTES]);
    private final Map<Type, Symbol> inputs = new EnumMap<>(Type.class);
    private final List<Value> earlier = new ArrayList<>();
    private final Builder code;
    private final Function function;

    private RandomOperations(long seed, boolean fuses) {
        this.random = new Random(seed * 0x9E37_79B9_7F4A_7C15L);
        this.fuses = fuses;
        for (Type type : List.of(Type.I8, Type.I16, Type.I32, Type.I64, Type.F32, Type.F64)) {
            ByteBuffer bytes = ByteBuffer.allocate(INPUT_BYTES).order(ByteOrder.LITTLE_ENDIAN);
            for (int at = 0; at < INPUT_BYTES - Long.BYTES; at += type.bytes()) {
                bytes.putLong(at, bits(type));
            }
            inputs.put(type, addVariable("input_" + type, bytes.array()));
        }
        function = addFunction("f", Signature.of(Type.VOID));
        code = Builder.atEnd(function.entry());
    }

    /** A module with {@code f()}. It has fused multiply-adds only if asked. */
    static Module generate(long seed, boolean fuses) {
        RandomOperations program = new RandomOperations(seed, fuses);
        for (int i = 0; i < STATEMENTS; i++) {
            program.statement(program.code.offset(program.function.address(program.results), (long) i * RESULT_BYTES));
        }
        program.code.ret();
        return program.module;
    }

    private static Symbol symbol(String name, Symbol.Kind kind, long size) {
        return new Symbol(
                name,
                kind,
                Symbol.Linkage.EXTERNAL,
                Symbol.Visibility.DEFAULT,
                Set.of(Symbol.Trait.DEFINED),
                size,
                32,
                "");
    }

    private Symbol addVariable(String name, byte[] contents) {
        Symbol symbol = symbol(name, Symbol.Kind.DATA, contents.length);
        module.add(new Variable(symbol, List.of(new Variable.Bytes(0, ByteString.copyFrom(contents)))));
        return symbol;
    }

    private Function addFunction(String name, Signature signature) {
        Function added = new Function(symbol(name, Symbol.Kind.FUNCTION, 0), signature);
        module.add(added);
        return added;
    }

    @SafeVarargs
    private <T> T pick(T... choices) {
        return choices[random.nextInt(choices.length)];
    }

    /** Some accesses count as misaligned. Those that claim more than their lanes have only get slower for it. */
    private Access access() {
        return Access.aligned(pick(1, 2, 8, 8, 8, 8));
    }

    private long bits(Type type) {
        if (type.isFloat()) {
            double number = (1 + random.nextInt(12)) * (random.nextBoolean() ? 0.25 : -1.3);
            return type == Type.F32 ? Float.floatToIntBits((float) number) : Double.doubleToLongBits(number);
        }
        return random.nextInt(4) == 0 ? random.nextLong() : CONSTANTS[random.nextInt(CONSTANTS.length)];
    }

    private void statement(Value place) {
        Type type = random.nextInt(3) == 0 ? pick(VECTORS) : pick(SCALARS);
        code.store(place, expression(type, 3), access());
        switch (random.nextInt(12)) {
            case 0 -> code.copyBytes(place, input(Type.I8), random.nextInt(RESULT_BYTES + 1), Access.aligned(1));
            case 1 ->
                code.emit(
                                Op.MEMSET,
                                Type.VOID,
                                place,
                                expression(Type.I8, 1),
                                code.constant(Type.I64, random.nextInt(RESULT_BYTES + 1)))
                        .setDetail(Access.aligned(1 << random.nextInt(4)));
            case 2 -> {
                Type updated = pick(INTEGERS);
                Value change = expression(updated, 1);
                code.store(place, code.binary(pick(BINARY), code.load(updated, place, access()), change), access());
            }
            case 3 -> atomic(place);
            default -> {}
        }
    }

    private void atomic(Value results) {
        Type type = pick(INTEGERS);
        Value place = code.offset(results, (long) random.nextInt(4) * type.bytes());
        Op op = pick(Op.ATOMIC_SWAP, Op.ATOMIC_ADD, Op.ATOMIC_AND, Op.ATOMIC_OR, Op.ATOMIC_XOR, Op.COMPARE_SWAP);
        Value operand = expression(type, 1);
        Value old = op == Op.COMPARE_SWAP
                ? code.emit(
                        op,
                        type,
                        place,
                        random.nextBoolean() ? code.load(type, place, access()) : expression(type, 0),
                        operand)
                : code.emit(op, type, place, operand);
        old.setDetail(Access.atomic(type.bytes(), pick(Access.Ordering.RELAXED, Access.Ordering.SEQUENTIAL)));
        if (random.nextBoolean()) {
            code.store(
                    code.offset(results, RESULT_BYTES - Long.BYTES),
                    code.resize(old, Type.I64, random.nextBoolean()),
                    access());
        }
    }

    private Value input(Type element) {
        Value start = function.address(inputs.get(element));
        if (random.nextInt(4) == 0) {
            Value index =
                    code.binary(Op.AND, code.load(Type.I64, function.address(inputs.get(Type.I64)), access()), 15);
            start = code.binary(
                    Op.PTRADD, start, code.binary(Op.SHL, index, Integer.numberOfTrailingZeros(element.bytes())));
        }
        return code.offset(start, (long) random.nextInt(32) * element.bytes());
    }

    private Value constant(Type type, long bits) {
        Value scalar = code.constant(type.element(), bits);
        return type.isVector() ? code.emit(Op.SPLAT, type, scalar) : scalar;
    }

    private Value expression(Type type, int depth) {
        if (depth == 0 || random.nextInt(8) == 0) {
            Value shared = earlier.isEmpty() ? null : earlier.get(Math.max(0, earlier.size() - 1 - random.nextInt(40)));
            if (shared != null && shared.type() == type && !type.element().isFloat()) {
                return shared;
            }
            return random.nextInt(3) == 0
                    ? constant(type, bits(type.element()))
                    : code.load(type, input(type.element()), access());
        }
        int choice = random.nextInt(10);
        Value result;
        if (choice == 0) {
            result = code.select(truth(depth - 1), expression(type, depth - 1), expression(type, depth - 1));
        } else if (choice == 1) {
            result = random.nextBoolean() || type.isVector() ? merge(type, depth - 1) : call(type, depth - 1);
        } else if (choice < 5 && type.isVector()) {
            result = lanes(type, depth - 1);
        } else {
            result = type.element().isFloat() ? floating(type, depth - 1) : integer(type, depth - 1);
        }
        earlier.add(result);
        return result;
    }

    private Value truth(int depth) {
        return switch (depth == 0 ? 0 : random.nextInt(8)) {
            case 1 -> code.binary(pick(Op.AND, Op.OR, Op.XOR), truth(depth - 1), truth(depth - 1));
            case 2 -> code.unary(Op.NOT, truth(depth - 1));
            case 3, 4 -> {
                Type type = pick(INTEGERS);
                Value bit = shift(Op.SHL, constant(type, 1), 1);
                Value masked =
                        code.binary(Op.AND, expression(type, depth), random.nextBoolean() ? bit : expression(type, 0));
                yield code.compare(pick(Predicate.EQ, Predicate.NE), masked, constant(type, 0));
            }
            default -> compare(pick(SCALARS), depth);
        };
    }

    private Value compare(Type type, int depth) {
        boolean floats = type.element().isFloat();
        Predicate predicate = pick(Arrays.stream(Predicate.values())
                .filter(each -> each.isFloat() == floats)
                .toArray(Predicate[]::new));
        Value right = floats && random.nextInt(5) == 0 ? constant(type, -1) : expression(type, depth / 2);
        return code.compare(predicate, expression(type, depth), right);
    }

    private Value shift(Op op, Value value, int depth) {
        Type type = value.type();
        int bits = type.element().bits();
        if (random.nextBoolean()) {
            return code.binary(op, value, constant(type, random.nextInt(random.nextBoolean() ? 4 : bits)));
        }
        if (type.isVector() && random.nextBoolean()) {
            return code.binary(
                    op,
                    value,
                    code.emit(Op.SPLAT, type, code.binary(Op.AND, expression(type.element(), depth), bits - 1)));
        }
        return code.binary(op, value, code.binary(Op.AND, expression(type, depth), constant(type, bits - 1)));
    }

    private Value integer(Type type, int depth) {
        Value x = expression(type, depth);
        return switch (random.nextInt(12)) {
            case 0, 1 -> shift(pick(Op.SHL, Op.LSHR, Op.ASHR), x, depth);
            case 2 -> {
                Value even = code.binary(Op.AND, expression(type, depth), constant(type, -2));
                yield code.binary(
                        pick(Op.SDIV, Op.UDIV, Op.SREM, Op.UREM), x, code.binary(Op.OR, even, constant(type, 2)));
            }
            case 3 -> code.unary(pick(Op.NEG, Op.NOT, Op.POPCOUNT, Op.BSWAP), x);
            case 4 -> code.unary(pick(Op.CLZ, Op.CTZ), code.binary(Op.OR, x, constant(type, 16)));
            case 5, 6 -> {
                Type other = pick(INTEGERS).withLanes(type.lanes());
                yield other == null ? x : code.resize(expression(other, depth), type, random.nextBoolean());
            }
            case 7 -> type.isVector() ? compare(type, depth) : code.resize(truth(depth), type, random.nextBoolean());
            case 8 -> fromOtherKind(type, x, depth);
            default -> code.binary(pick(BINARY), x, expression(type, depth));
        };
    }

    private Value fromOtherKind(Type type, Value otherwise, int depth) {
        Type floats = pick(Type.F32, Type.F64).withLanes(type.lanes());
        Type vector = pick(VECTORS);
        if (vector != type && vector.bytes() == type.bytes()) {
            return code.emit(Op.BITCAST, type, expression(vector, depth));
        }
        if (vector.element() == type) {
            return code.emit(Op.EXTRACT, type, expression(vector, depth)).setImmediate(random.nextInt(vector.lanes()));
        }
        if (floats == null || type.element().bits() < Integer.SIZE) {
            return otherwise;
        }
        Value small = expression(floats, 0);
        return random.nextBoolean()
                ? code.emit(Op.FTOSI, type, small)
                : code.emit(Op.FTOUI, type, code.unary(Op.FABS, small));
    }

    private Value floating(Type type, int depth) {
        Value x = expression(type, depth);
        Type integers = pick(Type.I32, Type.I64).withLanes(type.lanes());
        Type other = (type.element() == Type.F32 ? Type.F64 : Type.F32).withLanes(type.lanes());
        return switch (random.nextInt(9)) {
            case 0 -> code.unary(pick(Op.FNEG, Op.FABS), x);
            case 1 -> code.unary(Op.FSQRT, code.unary(Op.FABS, x));
            case 2 -> code.binary(pick(Op.FMUL, Op.FDIV), x, expression(type, 0));
            case 3 -> integers == null ? x : code.emit(pick(Op.SITOF, Op.UITOF), type, expression(integers, depth));
            case 4 ->
                other == null
                        ? x
                        : code.emit(type.element() == Type.F64 ? Op.FEXT : Op.FTRUNC, type, expression(other, depth));
            case 5 ->
                fuses ? code.emit(Op.FMA, type, x, negated(expression(type, 0)), negated(expression(type, depth))) : x;
            case 6 -> {
                Value y = expression(type, depth);
                Value test = code.compare(pick(Predicate.FLT, Predicate.FGT, Predicate.FUGE, Predicate.FLE), x, y);
                yield random.nextBoolean() ? code.select(test, x, y) : code.select(test, y, x);
            }
            default -> code.binary(pick(Op.FADD, Op.FSUB), x, expression(type, depth));
        };
    }

    private Value negated(Value value) {
        return random.nextBoolean() ? value : code.unary(Op.FNEG, value);
    }

    private Value lanes(Type type, int depth) {
        Value scalar = expression(type.element(), depth);
        return switch (random.nextInt(7)) {
            case 0 -> code.emit(Op.SPLAT, type, scalar);
            case 1 ->
                code.emit(
                        Op.VECTOR,
                        type,
                        Stream.generate(() -> expression(type.element(), 0))
                                .limit(type.lanes())
                                .toArray(Value[]::new));
            case 2 ->
                code.emit(Op.INSERT, type, expression(type, depth), scalar).setImmediate(random.nextInt(type.lanes()));
            case 3 -> code.select(compare(type, depth), expression(type, depth), expression(type, depth));
            default -> shuffle(type, depth);
        };
    }

    private Value shuffle(Type type, int depth) {
        Type source = Objects.requireNonNullElse(
                type.element().withLanes(Math.max(2, type.lanes() * pick(1, 2, 2, 4) / 2)), type);
        int count = source.lanes();
        int start = pick(0, 0, 1, count / 2);
        int shape = random.nextInt(7);
        int perPart = Math.min(16 / type.element().bytes(), type.lanes());
        int[] pattern = random.ints(perPart, 0, perPart).toArray();
        List<Integer> indexes = new ArrayList<>();
        for (int i = 0; i < type.lanes(); i++) {
            int part = i / perPart * perPart;
            int[] shapes = {
                start + i,
                start + 2 * i,
                start + i / 2 + i % 2 * count,
                part + i % perPart / 2 + i % 2 * count,
                part + pattern[i % perPart] + 2 * (i % perPart) / perPart * count,
                start + part * 2 + i % perPart,
                random.nextInt(2 * count)
            };
            indexes.add(shapes[shape] % (2 * count));
        }
        return code.emit(Op.SHUFFLE, type, expression(source, depth), expression(source, depth))
                .setDetail(new Lanes(indexes));
    }

    /** A phi after a branch or a switch. */
    private Value merge(Type type, int depth) {
        Value[] values = Stream.generate(() -> expression(type, depth / 2))
                .limit(pick(2, 2, 3, 6))
                .toArray(Value[]::new);
        Block join = function.newBlock();
        Block[] arms = Stream.generate(function::newBlock).limit(values.length).toArray(Block[]::new);
        if (arms.length == 2) {
            code.branch(truth(depth), arms[0], arms[1]);
        } else {
            Type tested = pick(INTEGERS);
            Map<Long, Block> cases = new HashMap<>();
            long base = pick(0, -3, 120);
            for (int count = random.nextInt(20); count > 0; count--) {
                cases.put(tested.wrap(random.nextInt(3) == 0 ? bits(tested) : base + random.nextInt(16)), pick(arms));
            }
            code.switchOn(expression(tested, depth), arms[0], cases);
        }
        Value phi = join.addPhi(type);
        for (int i = 0; i < arms.length; i++) {
            Builder.atEnd(arms[i]).jump(join);
            phi.addOperand(values[i]);
        }
        code.moveToEnd(join);
        return phi;
    }

    /** A call to a new function that returns one of its many parameters. */
    private Value call(Type type, int depth) {
        List<Value> arguments = new ArrayList<>();
        for (int count = random.nextInt(24); count > 0; count--) {
            arguments.add(expression(pick(SCALARS), 0));
        }
        int chosen = random.nextInt(arguments.size() + 1);
        arguments.add(chosen, expression(type, depth));
        Signature signature =
                Signature.of(type, arguments.stream().map(Value::type).toArray(Type[]::new));
        Function callee = addFunction("g" + module.functions().size(), signature);
        Builder.atEnd(callee.entry()).ret(callee.parameters().get(chosen));
        return code.call(function.address(callee.symbol()), signature, arguments);
    }
}
