package dev.weft.internal.backend.legalize;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.List;

/**
 * Loads only the low bytes of an integer whose other bytes are masked off, since a load extends for nothing. This comes
 * last because the optimizers forward stores to, and vectorize, whole elements best.
 */
final class NarrowLoads {
    private static final List<Type> TYPES = List.of(Type.I8, Type.I16, Type.I32);

    private NarrowLoads() {}

    static void run(Function function) {
        for (Block block : function.blocks()) {
            for (Value value : block) {
                if (value.is(Op.AND)
                        && value.type().isGeneral()
                        && value.operand(1).isConstant()) {
                    narrow(value, value.operand(0));
                }
            }
        }
    }

    private static void narrow(Value and, Value load) {
        if (!load.is(Op.LOAD) || !load.isPlainAccess() || !load.hasOneUse()) {
            return;
        }
        for (Type type : TYPES) {
            if (type.bits() < and.type().bits() && and.operand(1).isConstant(type.unsigned(-1))) {
                and.become(Op.ZEXT, Builder.before(load).load(type, load.operand(0), load.access()));
                load.remove();
                return;
            }
        }
    }
}
