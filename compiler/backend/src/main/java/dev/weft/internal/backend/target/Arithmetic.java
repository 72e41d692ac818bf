package dev.weft.internal.backend.target;

/** The integer operations that target-independent code can build. */
public enum Arithmetic {
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE_UNSIGNED,
    AND,
    OR,
    XOR,
    SHIFT_LEFT,
    SHIFT_RIGHT_UNSIGNED,
    SHIFT_RIGHT_SIGNED
}
