package dev.weft.internal.ir;

/** The input may be valid, but Weft cannot compile it. The message says what stands in the way. */
public final class UnsupportedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public UnsupportedException(String message) {
        super(message);
    }

    public UnsupportedException(String message, Throwable cause) {
        super(message, cause);
    }
}
