package dev.weft.internal.c.abi;

import dev.weft.internal.ir.Signature.Piece;
import java.util.List;

/** How one argument or result travels. Only {@link Mode#PIECES} may have other than one portion. */
public record Passing(Mode mode, List<Portion> portions) {
    static final Passing NOTHING = new Passing(Mode.PIECES, List.of());

    /** What the pieces hold. */
    public enum Mode {
        /** The bytes of the value. */
        PIECES,
        /** A pointer to the value, which the back end copies to the stack. */
        STACK_COPY,
        /** A pointer to a copy of the argument that the callee may change, or to where the result goes. */
        REFERENCE
    }

    /** The piece that carries {@code size} bytes of the value from {@code offset} on. It may be wider than that. */
    public record Portion(Piece piece, int offset, int size) {}

    static Passing of(List<Portion> portions) {
        return new Passing(Mode.PIECES, portions);
    }

    static Passing byPointer(Mode mode, Piece pointer) {
        return new Passing(mode, List.of(new Portion(pointer, 0, Long.BYTES)));
    }

    public List<Piece> pieces() {
        return portions.stream().map(Portion::piece).toList();
    }
}
