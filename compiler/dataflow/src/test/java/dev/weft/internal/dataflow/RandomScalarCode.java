package dev.weft.internal.dataflow;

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
import dev.weft.internal.ir.testing.RandomFunctions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Seeded random programs of the shapes that the scalar passes look for, with the signature of {@link RandomFunctions}:
 * any graph of gotos, irreducible ones too; flags that are set and tested again; small constants; and records in slots
 * and in a global that are accessed in all widths, copied and filled. A counter bounds the jumps backwards.
 */
final class RandomScalarCode {
    private static final int RECORD_BYTES = 24;
    private static final Type[] TYPES = {Type.I8, Type.I16, Type.I32, Type.I32, Type.I32, Type.I64};
    private static final Op[] BINARY = {Op.ADD, Op.ADD, Op.SUB, Op.MUL, Op.AND, Op.AND, Op.OR, Op.XOR, Op.SMIN, Op.UMAX
    };
    private static final Op[] BY_CONSTANT = {Op.SHL, Op.LSHR, Op.ASHR, Op.SDIV, Op.UDIV, Op.SREM, Op.UREM};

    private final Random random;
    private final Module module = new Module();
    private final Function function;
    private final Builder builder;
    private final List<Value> scalars = new ArrayList<>();
    private final List<Value> records = new ArrayList<>();
    private final List<Block> blocks = new ArrayList<>();
    private final Value fuel;

    private RandomScalarCode(long seed) {
        random = new Random(seed * 0x9E3779B97F4A7C15L);
        function = new Function(
                Symbol.externalFunction("f"), Signature.of(Type.I64, Type.I32, Type.I64, Type.PTR, Type.PTR));
        builder = Builder.atEnd(function.entry());
        fuel = function.newSlot(4, 4);
        module.add(function);
    }

    static Module generate(long seed) {
        return new RandomScalarCode(seed).generate(false);
    }

    /** A program that is a loop around a switch on a variable, which its cases set. */
    static Module stateMachine(long seed) {
        return new RandomScalarCode(seed).generate(true);
    }

    private Module generate(boolean machine) {
        Symbol words = new Symbol(
                "words",
                Symbol.Kind.DATA,
                Symbol.Linkage.EXTERNAL,
                Symbol.Visibility.DEFAULT,
                Set.of(Symbol.Trait.DEFINED),
                8192,
                16,
                "");
        byte[] contents = new byte[8192];
        random.nextBytes(contents);
        module.add(new Variable(words, List.of(new Variable.Bytes(0, ByteString.copyFrom(contents)))));
        records.addAll(List.of(
                builder.offset(function.address(words), 4096),
                function.parameters().get(3)));
        for (int i = 0; i < 3; i++) {
            Value slot = function.newSlot(RECORD_BYTES, 8);
            builder.copyBytes(slot, pick(records), RECORD_BYTES, Access.aligned(1));
            records.add(slot);
            scalars.add(function.newSlot(4, 4));
            store(scalars.get(i), builder.resize(function.parameters().get(i % 2), Type.I32, true));
        }
        store(fuel, builder.constant(Type.I32, 6));
        Stream.generate(function::newBlock).limit(4 + random.nextInt(16)).forEach(blocks::add);
        builder.jump(blocks.get(0));
        for (int i = 0; i < blocks.size() - 1; i++) {
            builder.moveToEnd(blocks.get(i));
            for (int count = random.nextInt(machine ? 3 : 5) - 1; count > 0; count--) {
                statement();
            }
            if (machine) {
                transition(i);
            } else {
                terminate(i);
            }
        }
        builder.moveToEnd(blocks.get(blocks.size() - 1));
        Value sum = load(Type.I64, builder.offset(records.get(2), 8));
        for (Value scalar : scalars) {
            sum = builder.binary(
                    Op.ADD, builder.binary(Op.MUL, sum, 31), builder.resize(load(Type.I32, scalar), Type.I64, true));
        }
        builder.ret(sum);
        return module;
    }

    private void terminate(int index) {
        int choice = random.nextInt(10);
        if (choice < 3) {
            builder.jump(later(index));
        } else if (choice < 8) {
            builder.branch(condition(), blocks.get(index + 1), later(index));
        } else if (choice == 8) {
            Map<Long, Block> targets = new HashMap<>();
            random.longs(5, -1, 6).forEach(value -> targets.put(value, later(index)));
            builder.switchOn(expression(Type.I32, 0), blocks.get(index + 1), targets);
        } else {
            builder.branch(hasFuel(), blocks.get(random.nextInt(index + 1)), blocks.get(index + 1));
        }
    }

    /** The first block is the header, the third has the switch, and the last but one is a latch. */
    private void transition(int index) {
        Block latch = blocks.get(blocks.size() - 2);
        Block back = random.nextInt(4) == 0 ? blocks.get(0) : latch;
        if (index > 0 && index != 2 && random.nextBoolean()) {
            store(scalars.get(0), builder.constant(Type.I32, random.nextInt(4)));
        }
        if (index == 0) {
            builder.branch(hasFuel(), blocks.get(1), blocks.get(blocks.size() - 1));
        } else if (builder.block() == latch) {
            builder.jump(blocks.get(0));
        } else if (index == 2) {
            Map<Long, Block> targets = new HashMap<>();
            random.longs(4, 0, 4)
                    .forEach(value -> targets.put(value, blocks.get(3 + random.nextInt(blocks.size() - 4))));
            builder.switchOn(load(Type.I32, scalars.get(0)), blocks.get(3), targets);
        } else if (random.nextInt(3) == 0) {
            builder.branch(condition(), blocks.get(index + 1), back);
        } else {
            builder.jump(index == 1 ? blocks.get(2) : back);
        }
    }

    private Value hasFuel() {
        Value left = builder.binary(Op.SUB, load(Type.I32, fuel), 1).set(Flag.NSW);
        store(fuel, left);
        return builder.compare(Predicate.SGT, left, builder.constant(Type.I32, 0));
    }

    private Block later(int index) {
        return blocks.get(Math.min(index + 1 + random.nextInt(4), blocks.size() - 1));
    }

    private void statement() {
        Type type = pick(List.of(TYPES));
        int size = random.nextBoolean() ? RECORD_BYTES : 1 + random.nextInt(RECORD_BYTES);
        switch (random.nextInt(12)) {
            case 0, 1, 2 -> store(pick(scalars), constant(Type.I32));
            case 3, 4, 5 -> store(pick(scalars), expression(Type.I32, 3));
            case 6, 7 -> store(field(type.bytes()), expression(type, 2));
            case 8 -> {
                Value slot = records.get(2 + random.nextInt(3));
                Value other = pick(
                        records.stream().filter(candidate -> candidate != slot).toList());
                boolean inward = random.nextBoolean();
                builder.copyBytes(
                        inward ? slot : other,
                        builder.offset(inward ? other : slot, random.nextInt(RECORD_BYTES - size + 1)),
                        size,
                        Access.aligned(1));
            }
            case 9 ->
                builder.emit(
                                Op.MEMSET,
                                Type.VOID,
                                field(size),
                                expression(Type.I8, 0),
                                builder.constant(Type.I64, size))
                        .setDetail(Access.aligned(1));
            case 10 -> scatter(field(4), expression(Type.I32, 1), random.nextBoolean());
            default ->
                builder.call(
                        function.address(Symbol.externalFunction("observe")),
                        Signature.of(Type.VOID, type),
                        List.of(expression(type, 1)));
        }
    }

    private void scatter(Value address, Value word, boolean reversed) {
        for (int i = 0; i < 4; i++) {
            store(
                    builder.offset(address, reversed ? 3 - i : i),
                    builder.resize(builder.binary(Op.LSHR, word, 8L * i), Type.I8, false));
        }
    }

    private Value gather(Type type, boolean reversed) {
        Value address = field(type.bytes());
        Value word = builder.constant(type, 0);
        for (int i = 0; i < type.bytes(); i++) {
            Value octet = builder.resize(
                    load(Type.I8, builder.offset(address, reversed ? type.bytes() - 1 - i : i)), type, false);
            word = builder.binary(Op.OR, word, builder.binary(Op.SHL, octet, 8L * i));
        }
        return word;
    }

    private Value condition() {
        Type type = random.nextBoolean() ? Type.I32 : pick(List.of(TYPES));
        Predicate predicate = Predicate.values()[random.nextInt(random.nextBoolean() ? 2 : 10)];
        return builder.compare(
                predicate,
                expression(type, random.nextInt(3) / 2),
                random.nextInt(4) > 0 ? constant(type) : expression(type, 0));
    }

    private Value expression(Type type, int depth) {
        return switch (random.nextInt(depth == 0 ? 4 : 16)) {
            case 0, 1, 2 -> builder.resize(load(Type.I32, pick(scalars)), type, random.nextBoolean());
            case 3, 4 -> load(type, field(type.bytes()));
            case 5 -> builder.resize(condition(), type, random.nextBoolean());
            case 6 -> builder.select(condition(), expression(type, depth - 1), constant(type));
            case 7, 8 -> builder.resize(expression(pick(List.of(TYPES)), depth - 1), type, random.nextBoolean());
            case 9, 10 ->
                builder.binary(
                        pick(List.of(BY_CONSTANT)), expression(type, depth - 1), 1L + random.nextInt(type.bits() - 1));
            case 12 -> {
                Value dividend = expression(type, depth - 1);
                Value divisor = builder.binary(Op.OR, builder.binary(Op.AND, expression(type, 0), 63), 1);
                List<Op> both = random.nextBoolean() ? List.of(Op.SDIV, Op.SREM) : List.of(Op.UREM, Op.UDIV);
                yield builder.binary(
                        Op.XOR,
                        builder.binary(both.get(0), dividend, divisor),
                        builder.binary(both.get(1), dividend, divisor));
            }
            case 11 -> gather(type, random.nextBoolean());
            default ->
                builder.binary(
                        pick(List.of(BINARY)),
                        expression(type, depth - 1),
                        random.nextBoolean() ? constant(type) : expression(type, depth - 1));
        };
    }

    private Value constant(Type type) {
        return builder.constant(
                type,
                random.nextInt(4) > 0
                        ? random.nextInt(6) - 1
                        : pick(List.of(255L, -256L, type.minSigned(), type.maxSigned())));
    }

    private Value field(int size) {
        int offset = random.nextInt(RECORD_BYTES - size + 1);
        return builder.offset(pick(records), random.nextInt(8) == 0 ? offset : offset & -8);
    }

    private Value load(Type type, Value address) {
        return builder.load(type, address, Access.aligned(1));
    }

    private void store(Value address, Value value) {
        builder.store(address, value, Access.aligned(1));
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
