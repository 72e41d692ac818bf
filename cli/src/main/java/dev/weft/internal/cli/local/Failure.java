package dev.weft.internal.cli.local;

/** Ends a command with a message for the user and an exit status. */
public final class Failure extends RuntimeException {
    /** The exit status for an error in the input or the command line. */
    public static final int INPUT = 1;

    /** The exit status for a fault of Weft or of the connection. */
    public static final int FAULT = 4;

    private static final long serialVersionUID = 1;

    private final Kind kind;

    /** Why the command failed, which decides whether the system compiler may take over. */
    public enum Kind {
        /** The input or the command line is wrong. */
        INPUT,
        /** The input may be right, but Weft cannot compile it. */
        UNSUPPORTED,
        /** No server gave an answer. */
        UNAVAILABLE,
        /** Weft itself, or its set-up, is at fault. */
        FAULT
    }

    public Failure(Kind kind, String message) {
        super(message);
        this.kind = kind;
    }

    public static Failure input(String message) {
        return new Failure(Kind.INPUT, message);
    }

    public static Failure unsupported(String message) {
        return new Failure(Kind.UNSUPPORTED, message);
    }

    public static Failure unavailable(String message) {
        return new Failure(Kind.UNAVAILABLE, message);
    }

    public static Failure fault(String message) {
        return new Failure(Kind.FAULT, message);
    }

    public Kind kind() {
        return kind;
    }

    public int status() {
        return kind == Kind.INPUT || kind == Kind.UNSUPPORTED ? INPUT : FAULT;
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }
}
