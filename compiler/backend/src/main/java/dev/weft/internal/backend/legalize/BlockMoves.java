package dev.weft.internal.backend.legalize;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Slot;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Turns copies and fills of memory into a few loads and stores when their size is small and known, or into calls. */
public final class BlockMoves {
    private static final int MOST_PIECES_FOR_SPEED = 16;
    private static final int MOST_PIECES_FOR_SIZE = 4;
    private static final long EACH_BYTE = 0x0101_0101_0101_0101L;

    /** One access of a copy or fill. */
    public record Piece(long offset, Type type) {}

    private BlockMoves() {}

    /**
     * Covers some bytes with as few accesses as possible, or returns null if that takes too many. Where misaligned
     * accesses are cheap, the last one overlaps the one before instead of being split further.
     */
    public static @Nullable List<Piece> cover(long size, int alignment, Legality target, boolean forSpeed) {
        Type widest = target.widestAccess(alignment);
        int most = forSpeed ? MOST_PIECES_FOR_SPEED : MOST_PIECES_FOR_SIZE;
        if (size < 0 || size > (long) most * widest.bytes()) {
            return null;
        }
        boolean mayOverlap = target.widestAccess(1) == widest;
        List<Piece> pieces = new ArrayList<>();
        long done = 0;
        while (done < size) {
            long left = size - done;
            long bytes = Math.min(widest.bytes(), Long.highestOneBit(left));
            if (mayOverlap && bytes < left && 2 * bytes <= Math.min(widest.bytes(), size)) {
                bytes *= 2;
                done = size - bytes;
            }
            Type type = bytes > Long.BYTES ? Type.I8.withLanes((int) bytes) : Type.integer(Byte.SIZE * (int) bytes);
            pieces.add(new Piece(done, Objects.requireNonNull(type)));
            done += bytes;
        }
        return pieces;
    }

    static void expand(Function function, Legality target, boolean forSpeed) {
        for (Block block : function.blocks()) {
            for (Value move : block) {
                if (move.is(Op.MEMCPY) || move.is(Op.MEMSET)) {
                    Value size = move.operand(2);
                    int alignment = Math.min(alignment(move, 0), alignment(move, move.is(Op.MEMCPY) ? 1 : 0));
                    List<Piece> pieces =
                            size.isConstant() ? cover(size.immediate(), alignment, target, forSpeed) : null;
                    if (pieces == null) {
                        call(move);
                    } else {
                        inline(move, pieces, alignment);
                    }
                    move.remove();
                }
            }
        }
    }

    /** The alignment that a slot gets in the frame, which is that of a word if it can hold one. */
    public static int alignmentOf(Slot slot) {
        return Math.max(slot.alignment(), slot.size() >= Long.BYTES ? Long.BYTES : 1);
    }

    private static int alignment(Value move, int operand) {
        Value pointer = move.operand(operand);
        return Math.max(move.access().alignment(), pointer.is(Op.SLOT) ? alignmentOf(pointer.slot()) : 1);
    }

    private static void call(Value move) {
        Builder code = Builder.before(move);
        boolean copies = move.is(Op.MEMCPY);
        Value source = copies ? move.operand(1) : code.resize(move.operand(1), Type.I64, false);
        code.call(
                code.function().address(Symbol.externalFunction(copies ? "memcpy" : "memset")),
                Signature.of(Type.VOID, Type.PTR, source.type(), Type.I64),
                List.of(move.operand(0), source, move.operand(2)));
    }

    private static void inline(Value move, List<Piece> pieces, int startAlignment) {
        Builder code = Builder.before(move);
        Map<Type, Value> patterns = new EnumMap<>(Type.class);
        for (Piece piece : pieces) {
            int alignment = (int) Long.lowestOneBit(piece.offset() | startAlignment);
            Access access = new Access(alignment, move.access().isVolatile(), Access.Ordering.PLAIN, "", "", 0);
            Value data = move.is(Op.MEMCPY)
                    ? code.load(piece.type(), code.offset(move.operand(1), piece.offset()), access)
                    : patterns.computeIfAbsent(piece.type(), type -> repeat(code, move.operand(1), type));
            code.store(code.offset(move.operand(0), piece.offset()), data, access);
        }
    }

    private static Value repeat(Builder code, Value fill, Type type) {
        if (type.isVector()) {
            return code.emit(Op.SPLAT, type, fill);
        }
        if (fill.isConstant()) {
            return code.constant(type, Type.I8.unsigned(fill.immediate()) * EACH_BYTE);
        }
        return type == Type.I8 ? fill : code.binary(Op.MUL, code.resize(fill, type, false), EACH_BYTE);
    }
}
