package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import org.jspecify.annotations.Nullable;

/**
 * Lets a phi carry what its operands were made from: the two halves of a packed pair, or a float rather than its bits.
 * Such phis are left when a small struct goes round a loop in the form in which calls pass it. The packing moves behind
 * the new phis, where it cancels against the unpacking that follows.
 */
final class PackedPhis {
    private static final int HALF_BITS = 32;

    /** The two i32 values that make up an i64. */
    record Pair(Value low, Value high) {
        static @Nullable Pair of(Value value) {
            for (int side = 0; side < 2 && value.is(Op.OR) && value.type() == Type.I64; side++) {
                Value low = value.operand(side);
                Value high = value.operand(1 - side);
                if (isWidened(low)
                        && high.is(Op.SHL)
                        && high.operand(1).isConstant(HALF_BITS)
                        && isWidened(high.operand(0))) {
                    return new Pair(low.operand(0), high.operand(0).operand(0));
                }
            }
            return null;
        }

        private static boolean isWidened(Value value) {
            return value.is(Op.ZEXT) && value.operand(0).type() == Type.I32;
        }
    }

    private PackedPhis() {}

    /** A replacement for a phi, or null. */
    static @Nullable Value unpack(Value phi) {
        Type type = phi.type();
        Value packed = null;
        for (int i = 0; i < phi.operandCount(); i++) {
            Value operand = phi.operand(i);
            if ((operand.is(Op.BITCAST) && operand.operand(0).isPlaced()) || Pair.of(operand) != null) {
                packed = operand;
            } else if (!(operand.is(Op.BITCAST) ? operand.operand(0) : operand)
                    .op()
                    .isLeaf()) {
                return null;
            }
        }
        if (packed == null || !type.hasConstants() || type == Type.PTR || !isUnpacked(phi)) {
            return null;
        }
        Builder after = Builder.before(phi.block().afterPhis());
        if (packed.is(Op.BITCAST)) {
            Type source = packed.operand(0).type();
            return source.hasConstants() && source != Type.PTR ? Bytes.cast(after, part(phi, 0, source), type) : null;
        }
        Value low = after.resize(part(phi, 0, Type.I32), Type.I64, false);
        Value high = after.resize(part(phi, HALF_BITS / 8, Type.I32), Type.I64, false);
        return after.binary(Op.OR, low, after.binary(Op.SHL, high, HALF_BITS));
    }

    private static boolean isUnpacked(Value phi) {
        for (int i = 0; i < phi.userCount(); i++) {
            Value user = phi.user(i);
            if (user.is(Op.BITCAST) || (user.is(Op.LSHR) && user.operand(1).isConstant(HALF_BITS))) {
                return true;
            }
        }
        return false;
    }

    /** A phi of some bytes of each operand. */
    private static Value part(Value phi, int offset, Type type) {
        Value part = phi.block().addPhi(type).setName(phi.name());
        for (int i = 0; i < phi.operandCount(); i++) {
            Value operand = phi.operand(i);
            Pair pair = type == Type.I32 ? Pair.of(operand) : null;
            if (pair != null) {
                part.addOperand(offset == 0 ? pair.low : pair.high);
            } else if (operand.isConstant()) {
                part.addOperand(phi.block().function().constant(type, operand.immediate() >> (8 * offset)));
            } else if (operand.is(Op.BITCAST) && operand.operand(0).type() == type) {
                part.addOperand(operand.operand(0));
            } else {
                part.addOperand(
                        Bytes.read(Builder.before(phi.block().predecessor(i).terminator()), operand, offset, type));
            }
        }
        return part;
    }
}
