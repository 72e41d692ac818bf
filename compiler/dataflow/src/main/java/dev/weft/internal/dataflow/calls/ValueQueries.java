package dev.weft.internal.dataflow.calls;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.pass.PassContext;
import java.util.function.ToLongFunction;

/**
 * Answers what a program asks about its own values, where the front end has left the question open because inlining
 * may change the answer. A question is a call, with one argument, to a function that does not exist; so both passes
 * answer every call, with "unknown" if need be.
 */
public final class ValueQueries {
    private static final long UNKNOWN_SIZE = -1;

    private ValueQueries() {}

    /** {@code __builtin_object_size}: at most how many bytes lie between a pointer and the end of its object. */
    public static void objectSizes(Function function, PassContext context) {
        answer(function, "__builtin_object_size", pointer -> remaining(pointer, context));
    }

    /** {@code __builtin_constant_p}: whether an integer is a constant. */
    public static void constants(Function function, PassContext context) {
        answer(function, "__builtin_constant_p", value -> value.isConstant() ? 1 : 0);
    }

    private static void answer(Function function, String question, ToLongFunction<Value> oracle) {
        for (Block block : function.blocks()) {
            Value value = block.first();
            while (value != null) {
                Value next = value.next();
                Symbol callee = value.is(Op.CALL) ? value.callee() : null;
                if (callee != null
                        && callee.name().equals(question)
                        && value.operandCount() == 2
                        && value.type().isInteger()) {
                    value.replaceWith(
                            Builder.before(value).constant(value.type(), oracle.applyAsLong(value.operand(1))));
                }
                value = next;
            }
        }
    }

    private static long remaining(Value pointer, PassContext context) {
        Location place = Location.at(pointer, 1, Access.aligned(1));
        Value base = place.base();
        if (!place.indexes().isEmpty() || place.offset() < 0) {
            return UNKNOWN_SIZE;
        }
        if (base.is(Op.SLOT)) {
            return Math.max(0, base.slot().size() - place.offset());
        }
        boolean known = base.is(Op.GLOBAL)
                && base.symbol().size() > 0
                && base.symbol().has(Symbol.Trait.DEFINED)
                && !base.symbol().isReplaceable(context.options().getRelocation());
        return known ? Math.max(0, base.symbol().size() - place.offset()) : UNKNOWN_SIZE;
    }
}
