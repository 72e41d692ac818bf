package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Arithmetic;
import dev.weft.internal.ir.Cases;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Value;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The simplifications of phis, of the selectors of switches, and of operations on a choice between constants. */
final class JoinSimplifications {
    private static final int MAX_OPERANDS = 8;

    private JoinSimplifications() {}

    /** A replacement for an instruction that is no computation, itself if it was changed in place, or null. */
    static @Nullable Value simplify(Value value) {
        return switch (value.op()) {
            case PHI -> phi(value);
            case SWITCH -> selector(value);
            default -> null;
        };
    }

    private static @Nullable Value phi(Value phi) {
        Value only = SsaUpdater.onlyInput(phi);
        if (only != null) {
            return only;
        }
        // A leaf dominates everything, so it can stand for the undefined operands too.
        Value leaf = null;
        for (int i = 0; i < phi.operandCount(); i++) {
            Value operand = phi.operand(i);
            if (!operand.is(Op.UNDEF) && operand != phi && operand != leaf) {
                if (leaf != null || !operand.op().isLeaf()) {
                    return PackedPhis.unpack(phi);
                }
                leaf = operand;
            }
        }
        return leaf;
    }

    /** A switch on a sum with a constant is a switch on the other term. */
    private static @Nullable Value selector(Value terminator) {
        Value sum = terminator.operand(0);
        if (!sum.is(Op.ADD) || !sum.hasOneUse() || !sum.operand(1).isConstant()) {
            return null;
        }
        long shift = sum.operand(1).immediate();
        terminator.setDetail(new Cases(terminator.cases().entries().stream()
                .map(entry -> new Cases.Case(sum.type().wrap(entry.value() - shift), entry.successor()))
                .toList()));
        terminator.setOperand(0, sum.operand(0));
        sum.remove();
        return terminator;
    }

    /**
     * Applies an operation with a constant to each way of the phi that only it uses, when every way then folds. A test
     * of a phi of widened truth values, which is how {@code &&} and {@code ||} are lowered, becomes a phi of them.
     */
    static @Nullable Value pushIntoJoin(Value value) {
        Value phi = value.operand(0);
        boolean shaped = value.operandCount() == 1
                || (value.operandCount() == 2 && value.operand(1).isConstant());
        if (!shaped || !phi.is(Op.PHI) || !phi.hasOneUse() || phi.operandCount() > MAX_OPERANDS) {
            return null;
        }
        Value[] ways = new Value[phi.operandCount()];
        for (int i = 0; i < ways.length; i++) {
            Value way = applied(value, phi.operand(i));
            if (way == null) {
                return null;
            }
            ways[i] = way;
        }
        Value result = phi.block().addPhi(value.type()).setPosition(phi.position());
        for (Value way : ways) {
            result.addOperand(way);
        }
        return result;
    }

    private static @Nullable Value applied(Value operation, Value input) {
        if (input.isConstant()) {
            long second = operation.operandCount() > 1 ? operation.operand(1).immediate() : 0;
            OptionalLong result = Arithmetic.evaluate(operation, input.immediate(), second);
            return result.isPresent()
                    ? operation.block().function().constant(operation.type(), result.getAsLong())
                    : null;
        }
        if (!input.is(Op.ZEXT) && !input.is(Op.SEXT)) {
            return null;
        }
        Value narrow = input.operand(0);
        boolean tests =
                operation.detail() == Predicate.NE && operation.operand(1).isConstant(0);
        return (tests || operation.is(Op.TRUNC)) && narrow.type() == operation.type() ? narrow : null;
    }
}
