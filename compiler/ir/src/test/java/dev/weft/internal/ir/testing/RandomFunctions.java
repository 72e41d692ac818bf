package dev.weft.internal.ir.testing;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import dev.weft.internal.ir.interpret.Interpreter;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Seeded random programs that never trap, for holding passes to the interpreter.
 *
 * <p>Each is a module with {@code f(i32 n, i64 x, ptr p, ptr q)}: nested counted loops of all shapes, conditions,
 * switches, early exits and calls, over a few variables and arrays. Subscripts are mostly affine, and {@code p} and
 * {@code q} may overlap each other and the array {@code @words}.
 */
public final class RandomFunctions {
    private static final int ARRAY_BYTES = 1 << 13;
    private static final Type[] VARIABLES = {Type.I32, Type.I32, Type.I64, Type.I64, Type.F64};
    private static final Map<Type, String> ARRAYS = new EnumMap<>(
            Map.of(Type.I8, "bytes", Type.I16, "shorts", Type.I32, "words", Type.I64, "longs", Type.F64, "reals"));
    private static final Op[] INTEGER_OPS = {Op.ADD, Op.ADD, Op.SUB, Op.MUL, Op.AND, Op.OR, Op.XOR, Op.SMIN, Op.UMAX};
    private static final Op[] BY_CONSTANT = {
        Op.SHL, Op.LSHR, Op.ASHR, Op.ROTR, Op.SDIV, Op.UDIV, Op.SREM, Op.UREM, Op.MUL
    };

    /** An edge that is yet to be made, with the variables' values on it. */
    private record Exit(Block from, Value[] variables) {}

    private final Random random;
    private final Module module = new Module();
    private final Function function;
    private final Builder builder;
    private final List<Value> slots = new ArrayList<>();
    private final List<Value> counters = new ArrayList<>();
    private Value[] variables = new Value[VARIABLES.length];

    private RandomFunctions(long seed) {
        random = new Random(seed * 0x9E3779B97F4A7C15L);
        ARRAYS.forEach(this::addArray);
        function = new Function(
                symbol("f", Symbol.Kind.FUNCTION, 0), Signature.of(Type.I64, Type.I32, Type.I64, Type.PTR, Type.PTR));
        module.add(function);
        builder = Builder.atEnd(function.entry());
    }

    /** A program whose variables are SSA values, as the later stages get them. */
    public static Module inSsaForm(long seed) {
        return new RandomFunctions(seed).generate(false, 3);
    }

    /** A program whose variables, but for loop counters, are stack slots, as the front end leaves them. */
    public static Module inSlots(long seed) {
        return new RandomFunctions(seed).generate(true, 3);
    }

    /** A program in SSA form that is little more than one short loop, which loop passes are likely to take. */
    public static Module oneLoop(long seed) {
        return new RandomFunctions(seed).generate(false, 0);
    }

    /** What a program does for several trip counts and overlaps of its pointers. */
    public static List<Interpreter.Outcome> outcomes(Module module) {
        List<Interpreter.Outcome> outcomes = new ArrayList<>();
        int[][] runs = {{0, 0}, {1, 4}, {2, -4}, {3, 1024}, {7, 8}, {8, -1024}, {17, 0}, {37, 1024}, {41, -12}};
        for (int[] run : runs) {
            Interpreter interpreter = new Interpreter(module);
            long middle = interpreter.addressOf("words") + ARRAY_BYTES / 2;
            outcomes.add(interpreter.call("f", run[0], 0x1234567L * (run[0] - 3), middle, middle + run[1]));
        }
        return outcomes;
    }

    private static Symbol symbol(String name, Symbol.Kind kind, long size) {
        return new Symbol(
                name,
                kind,
                Symbol.Linkage.EXTERNAL,
                Symbol.Visibility.DEFAULT,
                Set.of(Symbol.Trait.DEFINED),
                size,
                16,
                "");
    }

    private void addArray(Type type, String name) {
        ByteBuffer bytes = ByteBuffer.allocate(ARRAY_BYTES).order(ByteOrder.LITTLE_ENDIAN);
        while (bytes.hasRemaining()) {
            bytes.putLong(type.isFloat() ? Double.doubleToLongBits(random.nextDouble()) : random.nextLong());
        }
        module.add(new Variable(
                symbol(name, Symbol.Kind.DATA, ARRAY_BYTES),
                List.of(new Variable.Bytes(0, ByteString.copyFrom(bytes.array())))));
    }

    private Module generate(boolean inSlots, int depth) {
        for (int i = 0; i < VARIABLES.length; i++) {
            if (inSlots) {
                slots.add(function.newSlot(VARIABLES[i].bytes(), VARIABLES[i].bytes())
                        .setName("v" + i));
            }
            assign(i, i == 2 ? function.parameters().get(1) : constant(VARIABLES[i]));
        }
        statements(depth, null);
        loop(random.nextInt(3) / 2);
        Value sum = builder.emit(Op.BITCAST, Type.I64, read(VARIABLES.length - 1));
        for (int i = 0; i < VARIABLES.length - 1; i++) {
            sum = builder.binary(Op.ADD, builder.binary(Op.MUL, sum, 31), builder.resize(read(i), Type.I64, true));
        }
        builder.ret(sum);
        return module;
    }

    private void statements(int depth, @Nullable List<Exit> breaks) {
        for (int count = 1 + random.nextInt(3); count > 0; count--) {
            int choice = random.nextInt(depth > 0 ? 16 : 9);
            if (choice < 4) {
                int index = random.nextInt(VARIABLES.length);
                Value value = expression(VARIABLES[index], 2);
                assign(
                        index,
                        choice < 2
                                ? builder.binary(value.type().isFloat() ? Op.FADD : Op.ADD, read(index), value)
                                : value);
            } else if (choice < 9) {
                Type type = pick(ARRAYS.keySet().toArray(Type[]::new));
                Value value =
                        type.bits() < 32 ? builder.resize(expression(Type.I32, 2), type, true) : expression(type, 2);
                builder.store(address(type), value, Access.aligned(type.bytes()));
            } else if (choice < 12 || (choice < 14 && counters.size() == 2)) {
                choose(depth - 1, breaks);
            } else if (choice < 14) {
                loop(depth - 1);
            } else if (choice == 14 && breaks != null) {
                Block leave = function.newBlock();
                Block stay = function.newBlock();
                builder.branch(condition(), leave, stay);
                breaks.add(new Exit(leave, variables.clone()));
                builder.moveToEnd(stay);
            } else {
                Value callee = function.address(Symbol.externalFunction("observe"));
                assign(0, builder.call(callee, Signature.of(Type.I32, Type.I64), List.of(expression(Type.I64, 1))));
            }
        }
    }

    private void choose(int depth, @Nullable List<Exit> breaks) {
        List<Block> arms = Stream.generate(function::newBlock)
                .limit(random.nextInt(5) == 0 ? 3 : 2)
                .toList();
        if (arms.size() == 2) {
            builder.branch(condition(), arms.get(0), arms.get(1));
        } else {
            Value selector = builder.binary(Op.AND, expression(Type.I32, 1), 7);
            builder.switchOn(selector, arms.get(0), Map.of(1L, arms.get(1), 2L, arms.get(2), 5L, arms.get(1)));
        }
        Value[] before = variables;
        List<Exit> ends = new ArrayList<>();
        for (Block arm : arms) {
            builder.moveToEnd(arm);
            variables = before.clone();
            if (arm == arms.get(0) || random.nextBoolean()) {
                statements(depth, breaks);
            }
            ends.add(new Exit(builder.block(), variables));
        }
        join(ends);
    }

    /** A counter stays within -4 and 48, so that affine subscripts stay in their arrays. */
    private void loop(int depth) {
        Type type = pick(Type.I32, Type.I32, Type.I64);
        int step = pick(1, 1, 1, 1, -1, -1, 2, -2, 3);
        boolean signed = step < 0 || random.nextInt(3) > 0;
        boolean testsFirst = random.nextInt(4) > 0;
        Value low = function.constant(type, random.nextInt(3));
        Value high = random.nextInt(4) == 0
                ? function.constant(type, random.nextInt(20))
                : builder.resize(function.parameters().get(0), type, signed);
        Predicate test =
                step > 0 ? pick(Predicate.SLT, Predicate.SLT, Predicate.SLE) : pick(Predicate.SGT, Predicate.SGE);
        test = Math.abs(step) == 1 && low.isConstant(0) && testsFirst && random.nextBoolean()
                ? Predicate.NE
                : signed ? test : test.toUnsigned();
        Block header = function.newBlock();
        Block body = function.newBlock();
        Block done = function.newBlock();
        builder.jump(header);
        builder.moveToEnd(header);
        Value counter = phi(header, step > 0 ? low : high);
        Value[] carried = slots.isEmpty()
                ? Arrays.stream(variables).map(value -> phi(header, value)).toArray(Value[]::new)
                : variables;
        Value bound = step > 0 ? high : low;
        variables = carried.clone();
        if (testsFirst) {
            builder.branch(builder.compare(test, counter, bound), body, done);
        } else {
            builder.jump(body);
        }
        builder.moveToEnd(body);
        List<Exit> exits = new ArrayList<>();
        counters.add(counter);
        statements(depth, exits);
        counters.remove(counter);
        Value next = builder.binary(Op.ADD, counter, step).setFlags(signed ? Flag.NSW.mask() : 0);
        if (testsFirst) {
            builder.jump(header);
        } else {
            builder.branch(builder.compare(test, next, bound), header, done);
        }
        counter.addOperand(next);
        for (int i = 0; slots.isEmpty() && i < carried.length; i++) {
            carried[i].addOperand(variables[i]);
        }
        exits.add(new Exit(done, testsFirst ? carried : variables));
        join(exits);
        if (random.nextInt(4) == 0) {
            assign(1, builder.resize(counter, Type.I32, true));
        }
    }

    private static Value phi(Block block, Value first) {
        Value phi = block.addPhi(first.type());
        phi.addOperand(first);
        return phi;
    }

    private void join(List<Exit> exits) {
        Block join = function.newBlock();
        exits.forEach(exit -> Builder.atEnd(exit.from()).jump(join));
        variables = new Value[VARIABLES.length];
        for (int i = 0; slots.isEmpty() && i < variables.length; i++) {
            int index = i;
            List<Value> incoming =
                    exits.stream().map(exit -> exit.variables()[index]).toList();
            variables[i] = incoming.get(0);
            if (incoming.stream().distinct().count() > 1) {
                variables[i] = join.addPhi(VARIABLES[i]);
                incoming.forEach(variables[i]::addOperand);
            }
        }
        builder.moveToEnd(join);
    }

    private Value condition() {
        Type type = pick(Type.I32, Type.I32, Type.I64, Type.F64);
        Predicate[] all = Arrays.stream(Predicate.values())
                .filter(test -> test.isFloat() == type.isFloat())
                .toArray(Predicate[]::new);
        return builder.compare(pick(all), expression(type, 1), expression(type, 0));
    }

    private Value expression(Type type, int depth) {
        int choice = random.nextInt(depth == 0 ? 7 : 18);
        if (choice == 0) {
            return constant(type);
        } else if (choice < 3) {
            return read(type.isFloat() ? 4 : (type == Type.I32 ? 0 : 2) + random.nextInt(2));
        } else if (choice == 3 && !type.isFloat()) {
            return builder.resize(
                    counters.isEmpty() || random.nextBoolean()
                            ? function.parameters().get(random.nextInt(2))
                            : counter(),
                    type,
                    true);
        } else if (choice < 7) {
            Type loaded = type.isFloat() || choice < 6 ? type : pick(Type.I8, Type.I16, Type.I32);
            Value value = builder.load(loaded, address(loaded), Access.aligned(loaded.bytes()));
            return builder.resize(value, type, random.nextBoolean());
        }
        Value left = expression(type, depth - 1);
        if (choice == 7) {
            return builder.select(condition(), left, expression(type, depth - 1));
        } else if (type.isFloat()) {
            // Scaling keeps the numbers finite, since the sign of a NaN is not ours to keep.
            Value right =
                    choice == 8 ? builder.emit(Op.SITOF, type, expression(Type.I32, 0)) : expression(type, depth - 1);
            return builder.binary(
                    Op.FMUL, builder.binary(pick(Op.FADD, Op.FSUB), left, right), function.floatConstant(type, 0x1p-9));
        } else if (choice < 11) {
            return builder.binary(pick(BY_CONSTANT), left, 1 + random.nextInt(type.bits() - 1));
        }
        return choice == 11
                ? builder.unary(pick(Op.NEG, Op.NOT), left)
                : builder.binary(pick(INTEGER_OPS), left, expression(type, depth - 1));
    }

    private Value address(Type type) {
        Value base = type == Type.I32 && random.nextBoolean()
                ? function.parameters().get(2 + random.nextInt(2))
                : builder.offset(
                        function.address(module.variable(ARRAYS.get(type)).symbol()), ARRAY_BYTES / 2);
        int choice = random.nextInt(10);
        Value index = builder.constant(Type.I32, random.nextInt(4));
        if (choice == 0) {
            index = builder.binary(Op.AND, expression(Type.I32, 0), 63);
        } else if (choice > 1 && !counters.isEmpty()) {
            index = builder.binary(Op.MUL, counter(), pick(1, 1, 1, 1, 1, 2, -1, 9))
                    .set(Flag.NSW);
            index = builder.binary(Op.ADD, index, pick(0, 0, 0, 1, -1, 4, -4)).set(Flag.NSW);
        }
        return builder.binary(
                Op.PTRADD,
                base,
                builder.binary(Op.MUL, builder.resize(index, Type.I64, true), type.bytes())
                        .set(Flag.NSW));
    }

    private Value counter() {
        return counters.get(random.nextInt(4) == 0 ? 0 : counters.size() - 1);
    }

    private Value constant(Type type) {
        return type.isFloat()
                ? function.floatConstant(type, random.nextInt(9) / 4.0)
                : function.constant(type, pick(0L, 1L, -1L, 2L, 7L, 255L, type.minSigned(), random.nextLong()));
    }

    private Value read(int index) {
        return slots.isEmpty()
                ? variables[index]
                : builder.load(VARIABLES[index], slots.get(index), Access.aligned(VARIABLES[index].bytes()));
    }

    private void assign(int index, Value value) {
        if (slots.isEmpty()) {
            variables[index] = value;
        } else {
            builder.store(slots.get(index), value, Access.aligned(value.type().bytes()));
        }
    }

    @SafeVarargs
    private <T> T pick(T... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
