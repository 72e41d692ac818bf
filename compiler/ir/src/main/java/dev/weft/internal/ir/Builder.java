package dev.weft.internal.ir;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Makes instructions at a cursor, with the current source position. It folds nothing. */
public final class Builder {
    private final Function function;
    private Block block;
    private @Nullable Value before;
    private Position position = Position.NONE;

    private Builder(Block block, @Nullable Value before) {
        this.function = block.function();
        this.block = block;
        this.before = before;
    }

    /** A builder that appends to a block. */
    public static Builder atEnd(Block block) {
        return new Builder(block, null);
    }

    /** A builder that inserts before an instruction, and takes its position. */
    public static Builder before(Value instruction) {
        return new Builder(instruction.block(), instruction).at(instruction.position());
    }

    public void moveToEnd(Block target) {
        block = target;
        before = null;
    }

    public Builder at(Position value) {
        position = value;
        return this;
    }

    public Position position() {
        return position;
    }

    public Function function() {
        return function;
    }

    public Block block() {
        return before == null ? block : before.block();
    }

    public Value emit(Op op, Type type, Value... operands) {
        return insert(function.create(op, type, operands).setPosition(position));
    }

    public Value insert(Value instruction) {
        block().insert(instruction, before);
        return instruction;
    }

    public Value constant(Type type, long bits) {
        return function.constant(type, bits);
    }

    public Value unary(Op op, Value operand) {
        return emit(op, operand.type(), operand);
    }

    public Value binary(Op op, Value left, Value right) {
        return emit(op, left.type(), left, right);
    }

    public Value binary(Op op, Value left, long right) {
        return binary(op, left, constant(left.type(), right));
    }

    /** An integer cut or widened to a type; itself if it has that type. */
    public Value resize(Value value, Type type, boolean signed) {
        if (value.type() == type) {
            return value;
        }
        return emit(type.bits() < value.type().bits() ? Op.TRUNC : signed ? Op.SEXT : Op.ZEXT, type, value);
    }

    /** A pointer plus a number of bytes; itself for 0. */
    public Value offset(Value pointer, long bytes) {
        return bytes == 0 ? pointer : binary(Op.PTRADD, pointer, constant(Type.I64, bytes));
    }

    public Value compare(Predicate predicate, Value left, Value right) {
        return emit(predicate.isFloat() ? Op.FCMP : Op.ICMP, left.type().comparisonType(), left, right)
                .setDetail(predicate);
    }

    public Value select(Value condition, Value ifTrue, Value ifFalse) {
        return emit(Op.SELECT, ifTrue.type(), condition, ifTrue, ifFalse);
    }

    /** A vector of some lanes, each picked by its index among the lanes of two vectors. */
    public Value shuffle(Value low, Value high, int count, IntUnaryOperator index) {
        Type type = Objects.requireNonNull(low.type().withLanes(count));
        return emit(Op.SHUFFLE, type, low, high)
                .setDetail(
                        new Lanes(IntStream.range(0, count).map(index).boxed().toList()));
    }

    public Value load(Type type, Value address, Access access) {
        return emit(Op.LOAD, type, address).setDetail(access);
    }

    public Value store(Value address, Value value, Access access) {
        return emit(Op.STORE, Type.VOID, address, value).setDetail(access);
    }

    public Value copyBytes(Value to, Value from, long count, Access access) {
        return emit(Op.MEMCPY, Type.VOID, to, from, constant(Type.I64, count)).setDetail(access);
    }

    public Value clearBytes(Value to, long count, Access access) {
        return emit(Op.MEMSET, Type.VOID, to, constant(Type.I8, 0), constant(Type.I64, count))
                .setDetail(access);
    }

    public Value call(Value callee, Signature signature, List<Value> arguments) {
        Value call = emit(Op.CALL, signature.callType(), callee).setDetail(signature);
        arguments.forEach(call::addOperand);
        return call;
    }

    /** The results of the call or inline assembly that was just made, however many it has. */
    public List<Value> results(Value producer) {
        if (producer.type() != Type.TUPLE) {
            return producer.type() == Type.VOID ? List.of() : List.of(producer);
        }
        List<Type> types = producer.is(Op.CALL)
                ? producer.signature().resultTypes()
                : producer.assembly().resultTypes();
        List<Value> results = new ArrayList<>();
        for (Type type : types) {
            results.add(emit(Op.RESULT, type, producer).setImmediate(results.size()));
        }
        return results;
    }

    /** Ends the block with a terminator and its edges. The caller adds operands to the successors' phis. */
    public Value terminate(Op op, List<Block> successors, Value... operands) {
        Value terminator = emit(op, Type.VOID, operands);
        successors.forEach(block()::link);
        return terminator;
    }

    public Value jump(Block target) {
        return terminate(Op.JUMP, List.of(target));
    }

    /** Ends the block with a branch, or with a jump if both targets are one. */
    public Value branch(Value condition, Block ifTrue, Block ifFalse) {
        return ifTrue == ifFalse ? jump(ifTrue) : terminate(Op.BRANCH, List.of(ifTrue, ifFalse), condition);
    }

    /** Ends the block with a switch. The values are cut to the selector's type, where they must still differ. */
    public Value switchOn(Value selector, Block otherwise, Map<Long, Block> targets) {
        Map<Block, Integer> indexes = new LinkedHashMap<>(Map.of(otherwise, 0));
        List<Cases.Case> cases = new ArrayList<>();
        new TreeMap<>(targets).forEach((value, target) -> {
            indexes.putIfAbsent(target, indexes.size());
            cases.add(new Cases.Case(selector.type().wrap(value), indexes.getOrDefault(target, 0)));
        });
        return terminate(Op.SWITCH, List.copyOf(indexes.keySet()), selector).setDetail(new Cases(cases));
    }

    public Value ret(Value... results) {
        return terminate(Op.RETURN, List.of(), results);
    }

    public Value unreachable() {
        return terminate(Op.UNREACHABLE, List.of());
    }
}
