package dev.weft.internal.dataflow.calls;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.unit.InliningPlan;
import java.util.ArrayList;
import java.util.List;

/**
 * Inlines a small recursive function into itself, level by level, as long as it stays small. Most calls of such a
 * function are its base case, which then costs a test instead of a call and a frame. It runs once tail recursion has
 * become a loop, and needs no other body, so it leaves the unit's key as it is.
 */
public final class RecursiveInlining {
    private static final int MAX_BODY = 48;
    private static final int MAX_LEVELS = 4;

    private RecursiveInlining() {}

    public static void run(Function function, PassContext context) {
        int size = function.size();
        List<Value> calls = size <= MAX_BODY ? callsToItself(function) : List.of();
        if (calls.isEmpty() || !isInlinable(function, context)) {
            return;
        }
        int limit = context.parameter("max-instructions", context.isAt(Level.O3) ? 200 : 100);
        Function body = copy(function);
        int levels = 0;
        while (levels < MAX_LEVELS && function.size() + calls.size() * size <= limit) {
            Inliner.inline(calls, body, context);
            calls = callsToItself(function);
            levels++;
        }
        if (levels > 0) {
            context.applied(
                    Position.NONE, "inlined into itself, " + levels + (levels == 1 ? " level" : " levels") + " deep");
        }
    }

    private static List<Value> callsToItself(Function function) {
        List<Value> calls = new ArrayList<>();
        for (Block block : function.blocks()) {
            for (Value value : block) {
                Symbol callee = value.callee();
                if (callee != null && callee.name().equals(function.name()) && InliningPlan.fits(value, function)) {
                    calls.add(value);
                }
            }
        }
        return calls;
    }

    /** Objects in the frame would be multiplied on every level of the recursion, whether it is reached or not. */
    private static boolean isInlinable(Function function, PassContext context) {
        return context.isEnabled(InliningPlan.PASS, Level.O1)
                && !function.has(Function.Attribute.NO_INLINE)
                && !function.has(Function.Attribute.COLD)
                && !function.symbol().isReplaceable(context.options().getRelocation())
                && function.slots().isEmpty()
                && function.signature().parameters().stream()
                        .noneMatch(piece -> piece.place() == Signature.Place.STACK_COPY)
                && !function.contains(Op.ASM)
                && !function.contains(Op.ASM_GOTO)
                && InliningPlan.isCopyable(function);
    }

    private static Function copy(Function function) {
        Function copy = new Function(function.symbol(), function.signature());
        Cloner cloner = new Cloner(function, copy);
        for (int i = 0; i < function.parameters().size(); i++) {
            cloner.map(function.parameters().get(i), copy.parameters().get(i));
        }
        cloner.copy(function.blocks());
        Builder.atEnd(copy.entry()).jump(cloner.get(function.entry()));
        return copy;
    }
}
