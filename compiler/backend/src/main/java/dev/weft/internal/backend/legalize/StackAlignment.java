package dev.weft.internal.backend.legalize;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Objects;

/**
 * Meets alignments beyond the stack's own 16 bytes, so that no prologue has to realign a frame. A local gets a larger
 * slot and a pointer that is rounded up inside it. A call with such an argument moves the stack pointer for its
 * duration, as {@code alloca} does.
 */
final class StackAlignment {
    private static final int NATURAL = 16;

    private StackAlignment() {}

    static void run(Function function) {
        for (Value slot : function.slots()) {
            int alignment = slot.slot().alignment();
            if (alignment > NATURAL) {
                Builder code = Builder.before(function.entry().afterPhis());
                Value roomy = function.newSlot(slot.slot().size() + alignment - NATURAL, NATURAL);
                Value negated = code.unary(Op.NEG, code.emit(Op.BITCAST, Type.I64, roomy));
                slot.replaceUsesWith(code.binary(Op.PTRADD, roomy, code.binary(Op.AND, negated, alignment - 1L)));
            }
        }
        for (Block block : function.blocks()) {
            for (Value value : block) {
                if (value.is(Op.CALL)) {
                    alignArguments(value);
                }
            }
        }
    }

    private static void alignArguments(Value call) {
        int alignment = 0;
        for (Signature.Piece piece : call.signature().parameters()) {
            int onStack = piece.place() == Signature.Place.STACK ? piece.type().bytes() : 0;
            alignment = Math.max(alignment, Math.max(piece.alignment(), onStack));
        }
        if (alignment <= NATURAL) {
            return;
        }
        Builder code = Builder.before(call);
        Value saved = code.emit(Op.STACK_SAVE, Type.PTR);
        code.emit(Op.ALLOCA, Type.PTR, code.constant(Type.I64, 0)).setImmediate(alignment);
        Value after = Objects.requireNonNull(call.next());
        while (after.is(Op.RESULT)) {
            after = Objects.requireNonNull(after.next());
        }
        Builder.before(after).emit(Op.STACK_RESTORE, Type.VOID, saved);
    }
}
