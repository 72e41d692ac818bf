package dev.weft.internal.c.abi;

import static dev.weft.internal.ir.Type.F128;
import static dev.weft.internal.ir.Type.F32;
import static dev.weft.internal.ir.Type.F64;
import static dev.weft.internal.ir.Type.F80;
import static dev.weft.internal.ir.Type.V8F32;

import dev.weft.internal.c.abi.Leaves.Leaf;
import dev.weft.internal.c.abi.Passing.Portion;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.c.type.VectorType;
import dev.weft.internal.ir.Signature.Piece;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The System V ABI for x86-64. Each eightbyte of a small value gets a class from the scalars in it, and travels in a
 * register of that class; if any of them finds none, the whole value goes on the stack.
 */
final class SystemV extends CallingConvention {
    private static final int GENERAL_REGISTERS = 6;
    private static final int FLOATING_REGISTERS = 8;

    private enum Kind {
        NONE,
        INTEGER,
        SSE,
        /** Continues the vector register of the eightbyte before. */
        SSE_UP,
        X87,
        X87_UP,
        MEMORY;

        Kind merge(Kind other) {
            if (this == other || this == NONE) {
                return other;
            }
            if (this != MEMORY && other != MEMORY && (this == INTEGER || other == INTEGER)) {
                return INTEGER;
            }
            return compareTo(X87) >= 0 || other.compareTo(X87) >= 0 ? MEMORY : SSE;
        }
    }

    private final boolean wideVectors;

    SystemV(Shapes shapes, boolean wideVectors) {
        super(shapes);
        this.wideVectors = wideVectors;
    }

    @Override
    public boolean returnsResultAddress() {
        return true;
    }

    @Override
    public int stackAlignment(Type type) {
        return Math.max(WORD, type.bare().alignment());
    }

    @Override
    Passing classifyResult(Type type) {
        if (type.isComplex() && type.element() == BasicType.LONG_DOUBLE_X87) {
            Piece half = Piece.of(F80);
            return Passing.of(List.of(new Portion(half, 0, TWO_WORDS), new Portion(half, TWO_WORDS, TWO_WORDS)));
        }
        List<Portion> portions = portions(type, true);
        if (portions == null) {
            general++;
            return resultInMemory();
        }
        return Passing.of(portions);
    }

    @Override
    Passing classifyArgument(Type type, boolean named) {
        List<Portion> portions = portions(type, named);
        if (portions == null) {
            return onStack(type);
        }
        int integers = 0;
        for (Portion portion : portions) {
            if (portion.piece().type() == F80) {
                return onStack(type);
            }
            integers += portion.piece().type().isGeneral() ? 1 : 0;
        }
        int floats = portions.size() - integers;
        if (general + integers > GENERAL_REGISTERS || floating + floats > FLOATING_REGISTERS) {
            return onStack(type);
        }
        general += integers;
        floating += floats;
        return Passing.of(portions);
    }

    /** What goes into each register, or null if the value has the class MEMORY. */
    private @Nullable List<Portion> portions(Type type, boolean named) {
        if (!type.isVector() && isSingle(type)) {
            return whole(piece(type)).portions();
        }
        if (type.size() > (wideVectors && named ? 2 * TWO_WORDS : TWO_WORDS)) {
            return null;
        }
        Leaves leaves = new Leaves(type);
        Kind[] kinds = classify(leaves, (int) (type.size() + WORD - 1) / WORD);
        if (kinds.length > 2) {
            boolean oneVector = Arrays.equals(kinds, new Kind[] {Kind.SSE, Kind.SSE_UP, Kind.SSE_UP, Kind.SSE_UP});
            return oneVector ? whole(Piece.of(V8F32)).portions() : null;
        }
        if (kinds.length == 2 && kinds[0] == Kind.SSE && kinds[1] == Kind.SSE_UP) {
            return whole(isSingle(type) ? piece(type) : Piece.of(F128)).portions();
        }
        if (kinds.length == 2 && kinds[0] == Kind.X87 && kinds[1] == Kind.X87_UP) {
            return whole(Piece.of(F80)).portions();
        }
        List<Portion> portions = new ArrayList<>();
        for (int i = 0; i < kinds.length; i++) {
            switch (kinds[i]) {
                case NONE -> {}
                case INTEGER -> portions.add(word(type, leaves, i * WORD));
                case SSE, SSE_UP -> {
                    int size = word(type, leaves, i * WORD).size();
                    portions.add(new Portion(Piece.of(size <= Float.BYTES ? F32 : F64), i * WORD, size));
                }
                default -> {
                    return null;
                }
            }
        }
        return portions;
    }

    private static Kind[] classify(Leaves leaves, int words) {
        Kind[] kinds = new Kind[words];
        Arrays.fill(kinds, Kind.NONE);
        for (Leaf leaf : leaves.all()) {
            Kind kind = kind(leaf);
            for (int i = leaf.offset() / WORD; i * WORD < leaf.offset() + leaf.size(); i++) {
                kinds[i] = kinds[i].merge(kind);
                kind = kind == Kind.SSE ? Kind.SSE_UP : kind == Kind.X87 ? Kind.X87_UP : kind;
            }
        }
        return kinds;
    }

    private static Kind kind(Leaf leaf) {
        Type type = leaf.type();
        if (!leaf.isBitField() && leaf.offset() % leaf.size() != 0) {
            return Kind.MEMORY;
        }
        if (type instanceof VectorType vector) {
            boolean loneFloat = vector.lanes() == 1 && vector.element().isFloating();
            return loneFloat ? Kind.MEMORY : vector.size() < WORD ? Kind.INTEGER : Kind.SSE;
        }
        return type == BasicType.LONG_DOUBLE_X87 ? Kind.X87 : type.isFloating() ? Kind.SSE : Kind.INTEGER;
    }
}
