package dev.weft.internal.ir;

import dev.weft.v1.IrPosition;

/**
 * A place in the source. Lines count from an anchor, usually the start of the enclosing function, so that an edit
 * elsewhere in the file changes no position and no cache key.
 */
public record Position(String anchor, int line, int column) {
    public static final Position NONE = new Position("", 0, 0);

    public static Position of(IrPosition message) {
        return new Position(message.getAnchor(), message.getLine(), message.getColumn());
    }

    public boolean isKnown() {
        return !anchor.isEmpty();
    }

    public IrPosition toMessage() {
        return IrPosition.newBuilder()
                .setAnchor(anchor)
                .setLine(line)
                .setColumn(column)
                .build();
    }
}
