package dev.weft.internal.backend.legalize;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Does lane by lane what the target cannot do on whole vectors.
 *
 * <p>A vector whose type has no registers is <em>split</em>: it becomes a list of scalars, and disappears. An operation
 * that is missing for a type that does have registers extracts its lanes, and builds a vector of the results.
 */
final class Scalarizer {
    private final Function function;
    private final Legality target;
    private final Map<Value, Value[]> split = new LinkedHashMap<>();

    private Scalarizer(Function function, Legality target) {
        this.function = function;
        this.target = target;
    }

    static void run(Function function, Legality target) {
        new Scalarizer(function, target).run();
    }

    private void run() {
        for (Block block : function.reversePostorder()) {
            for (Value value : block) {
                if (needsLanes(value)) {
                    rewrite(value);
                }
            }
        }
        split.forEach((vector, lanes) -> {
            if (vector.is(Op.PHI)) {
                for (Value incoming : vector.operands()) {
                    Value[] parts = lanes(Builder.before(vector), incoming);
                    for (int lane = 0; lane < lanes.length; lane++) {
                        lanes[lane].addOperand(parts[lane]);
                    }
                }
            }
        });
        split.keySet().forEach(Value::remove);
    }

    private boolean isSplit(Type type) {
        return type.isVector() && !target.hasRegistersFor(type);
    }

    private boolean needsLanes(Value value) {
        boolean vectors = value.type().isVector();
        boolean anySplit = isSplit(value.type());
        for (int i = 0; i < value.operandCount(); i++) {
            vectors |= value.operand(i).type().isVector();
            anySplit |= isSplit(value.operand(i).type());
        }
        return vectors
                && switch (value.op()) {
                    case LOAD,
                            STORE,
                            PHI,
                            SPLAT,
                            VECTOR,
                            EXTRACT,
                            INSERT,
                            BITCAST,
                            CALL,
                            RETURN,
                            RESULT,
                            ASM,
                            ASM_GOTO -> anySplit;
                    default -> anySplit || !target.isLegal(value);
                };
    }

    private void rewrite(Value value) {
        Builder code = Builder.before(value);
        if (value.is(Op.STORE)) {
            store(code, value.operand(0), value.operand(1), value.access());
            value.remove();
            return;
        }
        Value[] lanes = compute(code, value);
        if (isSplit(value.type())) {
            split.put(value, lanes);
        } else {
            value.replaceWith(value.type().isVector() ? code.emit(Op.VECTOR, value.type(), lanes) : lanes[0]);
        }
    }

    private Value[] compute(Builder code, Value value) {
        Type type = value.type();
        Value[] lanes = new Value[type.lanes()];
        switch (value.op()) {
            case CALL, RETURN, RESULT, ASM, ASM_GOTO -> throw noRegisters();
            case SUM_LANES, DOT_PAIRS, MASKED_LOAD, MASKED_STORE ->
                throw new UnsupportedException("this profile has no such " + value.op());
            case PHI -> Arrays.setAll(lanes, lane -> code.emit(Op.PHI, type.element()));
            case LOAD -> lanes = load(code, type, value.operand(0), value.access());
            case BITCAST -> {
                Value slot = function.newSlot(type.bytes(), Long.BYTES);
                store(code, slot, value.operand(0), Access.aligned(Long.BYTES));
                lanes = load(code, type, slot, Access.aligned(Long.BYTES));
            }
            case SPLAT -> Arrays.fill(lanes, value.operand(0));
            case VECTOR -> lanes = value.operands();
            case EXTRACT -> lanes[0] = lanes(code, value.operand(0))[(int) value.immediate()];
            case INSERT -> {
                lanes = lanes(code, value.operand(0)).clone();
                lanes[(int) value.immediate()] = value.operand(1);
            }
            case SHUFFLE -> {
                int count = value.operand(0).type().lanes();
                List<Integer> indexes = value.lanes().indexes();
                Arrays.setAll(lanes, i -> lane(code, value.operand(indexes.get(i) / count), indexes.get(i) % count));
            }
            default -> Arrays.setAll(lanes, lane -> operate(code, value, lane));
        }
        return lanes;
    }

    private Value operate(Builder code, Value value, int lane) {
        Type element = value.type().element();
        Value[] operands = value.operands();
        Arrays.setAll(operands, i -> lane(code, value.operand(i), lane));
        if (value.is(Op.ICMP) || value.is(Op.FCMP)) {
            return code.resize(code.compare(value.predicate(), operands[0], operands[1]), element, true);
        }
        if (value.is(Op.SELECT) && operands[0].type() != Type.I1) {
            operands[0] = code.compare(Predicate.NE, operands[0], code.constant(operands[0].type(), 0));
        }
        return code.emit(value.op(), element, operands);
    }

    private Value[] lanes(Builder code, Value vector) {
        Value[] lanes = new Value[vector.type().lanes()];
        Arrays.setAll(lanes, lane -> lane(code, vector, lane));
        return lanes;
    }

    /** One lane of a vector. A scalar is the same in every lane. */
    private Value lane(Builder code, Value vector, int lane) {
        Type type = vector.type();
        if (!type.isVector()) {
            return vector;
        }
        if (vector.is(Op.UNDEF)) {
            return function.undef(type.element());
        }
        if (isSplit(type)) {
            Value[] lanes = split.get(vector);
            if (lanes == null) {
                throw noRegisters();
            }
            return lanes[lane];
        }
        return switch (vector.op()) {
            case SPLAT -> vector.operand(0);
            case VECTOR -> vector.operand(lane);
            default -> code.emit(Op.EXTRACT, type.element(), vector).setImmediate(lane);
        };
    }

    private static Value[] load(Builder code, Type type, Value address, Access access) {
        Value[] lanes = new Value[type.lanes()];
        Type element = type.element();
        Arrays.setAll(
                lanes, i -> code.load(element, code.offset(address, (long) i * element.bytes()), of(access, element)));
        return lanes;
    }

    private void store(Builder code, Value address, Value data, Access access) {
        Type element = data.type().element();
        for (int lane = 0; lane < data.type().lanes(); lane++) {
            code.store(
                    code.offset(address, (long) lane * element.bytes()), lane(code, data, lane), of(access, element));
        }
    }

    private static Access of(Access whole, Type element) {
        return whole.withAlignment(Math.min(whole.alignment(), element.bytes()));
    }

    private static UnsupportedException noRegisters() {
        return new UnsupportedException("a vector is passed in a register that this profile does not have");
    }
}
