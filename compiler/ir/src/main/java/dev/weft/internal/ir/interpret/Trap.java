package dev.weft.internal.ir.interpret;

/** The interpreted program did what it must not: left an object, divided by zero, or ran too long. */
public final class Trap extends RuntimeException {
    private static final long serialVersionUID = 1;

    Trap(String message) {
        super(message);
    }
}
