package dev.weft.internal.c.ast;

import java.util.List;

/**
 * The initial contents of an object of static or thread storage, fully evaluated.
 *
 * @param size the size of the object, which exceeds that of its type if a flexible array member is initialized
 * @param pieces disjoint and in ascending order; all bytes outside them are zero
 */
public record StaticData(long size, List<Piece> pieces) {
    /** Some bytes of the object. */
    public sealed interface Piece {
        long offset();
    }

    /** Literal bytes, one in each char. */
    public record Bytes(long offset, String bytes) implements Piece {}

    /**
     * An address of eight bytes.
     *
     * @param target an {@link Expression.Reference}, {@link Expression.StringLiteral} or {@link
     *     Expression.LabelAddress}
     */
    public record Address(long offset, Expression target, long addend) implements Piece {}

    /** The distance from the label {@code from} to the label {@code to}, in {@code size} bytes. */
    public record LabelDifference(long offset, int size, Label to, Label from) implements Piece {}
}
