package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Objects;

/** The products of integer vectors that have no instruction of their own, or a cheaper one for their operands. */
final class ProductSelector {
    private final Selection code;
    private final X86 target;
    private final FloatSelector floats;
    private final LaneSelector lanes;

    ProductSelector(Selection code, X86 target, FloatSelector floats, LaneSelector lanes) {
        this.code = code;
        this.target = target;
        this.floats = floats;
        this.lanes = lanes;
    }

    /** Returns the result's register, or NONE if the plain instruction is best. */
    int select(Value product) {
        Type type = product.type();
        Value factor = product.operand(1).splatted();
        if (needsOnlyWords(product)) {
            return multiplyWords(product);
        } else if (type.element() == Type.I32
                && factor != null
                && factor.isConstant(Type.I16.signed(factor.immediate()))
                && isHalfword(product.operand(0))) {
            return floats.apply(
                    PackedOpcodes.DOT_PAIRS,
                    Selection.width(type),
                    code.register(product.operand(0)),
                    floats.repeated(type, Type.I16.unsigned(factor.immediate())));
        }
        return PackedOpcodes.direct(Op.MUL, type.element(), target) == null ? multiply(product) : Register.NONE;
    }

    /** The upper halves of the products of words. Before SSE4.1, signed ones are unsigned ones, corrected. */
    int highWords(Value product) {
        Type type = product.type();
        int width = Selection.width(type);
        boolean corrects = product.is(Op.SMULH) && !target.has("sse4.1");
        SseOpcodes.Pair multiply =
                product.is(Op.UMULH) || corrects ? PackedOpcodes.MULTIPLY_EVEN : PackedOpcodes.MULTIPLY_EVEN_SIGNED;
        Value left = product.operand(0);
        Value right = product.operand(1);
        int even = floats.apply(multiply, width, code.register(left), code.register(right));
        int odd = floats.apply(multiply, width, oddWords(left), oddWords(right));
        int high = lanes.permute(width, lanes.pick(width, even, odd, 1, 3, 1, 3), 0, 2, 1, 3);
        return corrects ? subtractIfNegative(subtractIfNegative(high, left, right), right, left) : high;
    }

    private int oddWords(Value vector) {
        return vector.splatted() != null
                ? code.register(vector)
                : lanes.shift("psrlq", Selection.width(vector.type()), code.register(vector), Integer.SIZE);
    }

    private int subtractIfNegative(int from, Value tested, Value amount) {
        Value lane = tested.splatted();
        if (lane != null && lane.isConstant() && lane.immediate() >= 0) {
            return from;
        }
        Type type = tested.type();
        int signs = lanes.shift("psrad", Selection.width(type), code.register(tested), Integer.SIZE - 1);
        return apply(Op.SUB, type, from, apply(Op.AND, type, signs, code.register(amount)));
    }

    /** Whether each 32-bit lane is plainly a signed number of 16 bits. */
    private static boolean isHalfword(Value vector) {
        return vector.is(Op.SEXT)
                || (vector.is(Op.ZEXT) && vector.operand(0).type().element() == Type.I8);
    }

    /** Whether a product of 64-bit lanes is one multiplication of their low halves. */
    private boolean needsOnlyWords(Value product) {
        return product.type().element() == Type.I64
                && (hasWords(product, false) || (hasWords(product, true) && target.has("sse4.1")));
    }

    private static boolean hasWords(Value product, boolean signed) {
        return isWord(product.operand(0), signed) && isWord(product.operand(1), signed);
    }

    private int multiplyWords(Value product) {
        return floats.apply(
                hasWords(product, false) ? PackedOpcodes.MULTIPLY_EVEN : PackedOpcodes.MULTIPLY_EVEN_SIGNED,
                Selection.width(product.type()),
                lowWords(product.operand(0)),
                lowWords(product.operand(1)));
    }

    /**
     * A register whose 64-bit lanes agree with a vector's in their low words. Modular arithmetic cuts a product to a
     * word, multiplies that, and widens it again, all of which can be done where the lanes are.
     */
    private int lowWords(Value vector) {
        Value word = (vector.is(Op.ZEXT) || vector.is(Op.SEXT)) ? vector.operand(0) : vector;
        if (word.type().element() != Type.I32 || !code.isInSameLoop(word)) {
            return code.register(vector);
        } else if (word.is(Op.TRUNC)) {
            return code.register(word.operand(0));
        }
        Value factor = word.is(Op.MUL) && word.operand(0).is(Op.TRUNC)
                ? word.operand(1).splatted()
                : null;
        return factor == null || !factor.isConstant()
                ? code.register(vector)
                : floats.apply(
                        PackedOpcodes.MULTIPLY_EVEN,
                        Selection.width(vector.type()),
                        code.register(word.operand(0).operand(0)),
                        floats.repeated(vector.type(), factor.immediate()));
    }

    /** Builds the products that have no instruction from those of the even lanes and those of the odd ones. */
    private int multiply(Value product) {
        Type type = product.type();
        int left = code.register(product.operand(0));
        int right = code.register(product.operand(1));
        int width = Selection.width(type);
        if (type.element() == Type.I8) {
            Type words = Objects.requireNonNull(Type.I16.withLanes(width / Short.BYTES));
            int even = apply(Op.AND, words, apply(Op.MUL, words, left, right), floats.repeated(words, 0xFF));
            int odd = apply(Op.MUL, words, lanes.shift("psrlw", width, left, 8), lanes.shift("psrlw", width, right, 8));
            return apply(Op.OR, words, even, lanes.shift("psllw", width, odd, 8));
        }
        int low = floats.apply(PackedOpcodes.MULTIPLY_EVEN, width, left, right);
        int leftHigh = lanes.shift("psrlq", width, left, Integer.SIZE);
        int rightHigh = lanes.shift("psrlq", width, right, Integer.SIZE);
        if (type.element() == Type.I32) {
            int odd = floats.apply(PackedOpcodes.MULTIPLY_EVEN, width, leftHigh, rightHigh);
            return lanes.permute(width, lanes.pick(width, low, odd, 0, 2, 0, 2), 0, 2, 1, 3);
        }
        boolean leftIsWord = isWord(product.operand(0), false);
        boolean rightIsWord = isWord(product.operand(1), false);
        int one = floats.apply(PackedOpcodes.MULTIPLY_EVEN, width, leftHigh, right);
        int other = floats.apply(PackedOpcodes.MULTIPLY_EVEN, width, rightHigh, left);
        int cross = leftIsWord ? other : rightIsWord ? one : apply(Op.ADD, type, one, other);
        return apply(Op.ADD, type, low, lanes.shift("psllq", width, cross, Integer.SIZE));
    }

    /** Whether each 64-bit lane is plainly a number of 32 bits. */
    private static boolean isWord(Value vector, boolean signed) {
        Value lane = vector.splatted();
        Value value = lane == null ? vector : lane;
        if (value.isConstant()) {
            return value.immediate()
                    == (signed ? Type.I32.signed(value.immediate()) : Type.I32.unsigned(value.immediate()));
        }
        Value count = value.is(Op.LSHR) ? value.operand(1).splatted() : null;
        return value.is(signed ? Op.SEXT : Op.ZEXT)
                || (!signed && value.is(Op.AND) && isWord(value.operand(1), false))
                || (!signed
                        && count != null
                        && count.isConstant()
                        && count.immediate() >= Integer.SIZE
                        && count.immediate() < Long.SIZE);
    }

    private int apply(Op op, Type type, int left, int right) {
        SseOpcodes.Pair forms = Objects.requireNonNull(PackedOpcodes.direct(op, type.element(), target));
        return floats.apply(forms, Selection.width(type), left, right);
    }
}
