package dev.weft.internal.ir;

/** A request or its IR is malformed. The fault is the caller's, so trying again cannot help. */
public final class InvalidInputException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public InvalidInputException(String message) {
        super(message);
    }

    public InvalidInputException(String message, Throwable cause) {
        super(message, cause);
    }
}
