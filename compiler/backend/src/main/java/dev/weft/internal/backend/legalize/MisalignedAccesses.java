package dev.weft.internal.backend.legalize;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/** Splits scalar loads and stores into pieces as wide as their alignment, for targets on which misaligned ones trap. */
final class MisalignedAccesses {
    private MisalignedAccesses() {}

    static void split(Function function, Legality target) {
        if (target.widestAccess(1).bytes() >= Long.BYTES) {
            return;
        }
        for (Block block : function.blocks()) {
            for (Value value : block) {
                if (value.isPlainAccess() && value.accessedType().hasConstants()) {
                    Type piece = target.widestAccess(value.access().alignment());
                    if (piece.bytes() < value.accessedType().bytes()) {
                        split(value, piece);
                    }
                }
            }
        }
    }

    private static void split(Value access, Type piece) {
        Builder code = Builder.before(access);
        Type type = access.accessedType();
        Type whole = Type.integer(type.bits());
        boolean loads = access.is(Op.LOAD);
        Value bits = loads ? code.constant(whole, 0) : cast(code, access.operand(1), whole);
        for (int at = 0; at < type.bytes(); at += piece.bytes()) {
            Value address = code.offset(access.operand(0), at);
            if (loads) {
                Value part = code.resize(code.load(piece, address, access.access()), whole, false);
                bits = at == 0 ? part : code.binary(Op.OR, bits, code.binary(Op.SHL, part, at * 8L));
            } else {
                Value part = at == 0 ? bits : code.binary(Op.LSHR, bits, at * 8L);
                code.store(address, code.resize(part, piece, false), access.access());
            }
        }
        if (loads) {
            access.replaceUsesWith(cast(code, bits, type));
        }
        access.remove();
    }

    private static Value cast(Builder code, Value value, Type type) {
        return value.type() == type ? value : code.emit(Op.BITCAST, type, value);
    }
}
