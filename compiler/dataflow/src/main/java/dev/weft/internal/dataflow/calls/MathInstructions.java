package dev.weft.internal.dataflow.calls;

import dev.weft.internal.ir.Arithmetic;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.v1.Architecture;
import org.jspecify.annotations.Nullable;

/** The C library's roundings to an integer, minima and maxima, in the instructions that a profile has for them. */
record MathInstructions(Builder builder, PassContext context) {

    /** Null if the library must do it. */
    @Nullable
    Value rounded(Op rounding, Value number) {
        if (number.isConstant()) {
            long bits = Arithmetic.evaluate(rounding, number.type(), number.type(), number.immediate())
                    .orElseThrow();
            return builder.constant(number.type(), bits);
        }
        if (rounds()) {
            return builder.unary(rounding, number);
        }
        return rounding == Op.FRINT || !context.isAt(Level.SPEED) ? null : throughInteger(rounding, number);
    }

    /** A number too large to have a fraction is its own result. So is any other integer, which keeps the sign of 0. */
    private Value throughInteger(Op rounding, Value number) {
        Type type = number.type();
        Value magnitude = builder.unary(Op.FABS, number);
        Value source =
                rounding == Op.FFLOOR ? number : rounding == Op.FCHOP ? magnitude : builder.unary(Op.FNEG, number);
        Value whole = builder.emit(Op.SITOF, type, builder.emit(Op.FTOSI, Type.integer(type.bits()), source));
        Value result;
        if (rounding == Op.FCHOP) {
            result = builder.select(
                    builder.compare(Predicate.FLT, number, constant(type, 0)), builder.unary(Op.FNEG, whole), whole);
        } else {
            Value step = builder.select(
                    builder.compare(Predicate.FGT, whole, source), constant(type, -1), constant(type, 0));
            Value floor = builder.binary(Op.FADD, whole, step);
            result = rounding == Op.FFLOOR ? floor : builder.unary(Op.FNEG, floor);
        }
        Value small = builder.compare(Predicate.FLT, magnitude, constant(type, type == Type.F32 ? 0x1p23 : 0x1p52));
        return builder.select(
                small, builder.select(builder.compare(Predicate.FEQ, whole, source), number, result), number);
    }

    private Value constant(Type type, double number) {
        return builder.function().floatConstant(type, number);
    }

    /** Rounds halves away from zero. The fraction and its double are exact, so no rounding mode matters. */
    @Nullable
    Value nearest(Value number) {
        if (!rounds()) {
            return null;
        }
        Value whole = builder.unary(Op.FCHOP, number);
        Value fraction = builder.binary(Op.FSUB, number, whole);
        Value carry = builder.unary(Op.FCHOP, builder.binary(Op.FADD, fraction, fraction));
        return builder.select(
                builder.compare(Predicate.FEQ, whole, number), number, builder.binary(Op.FADD, whole, carry));
    }

    /** FMIN or FMAX. On x86-64, as in its C library, either of two zeros may be the result. */
    Value extreme(Op op, Value first, Value second) {
        if (context.profile().getArchitecture() != Architecture.ARCHITECTURE_X86_64) {
            return builder.binary(op, first, second);
        }
        Value a = first.isConstant() ? second : first;
        Value b = first.isConstant() ? first : second;
        Value chosen = builder.select(builder.compare(op == Op.FMIN ? Predicate.FLT : Predicate.FGT, a, b), a, b);
        return builder.select(builder.compare(Predicate.FUNORD, b, b), a, chosen);
    }

    private boolean rounds() {
        return context.profile().getArchitecture() == Architecture.ARCHITECTURE_AARCH64
                || context.profile().getExtensionsList().contains("sse4.1");
    }
}
