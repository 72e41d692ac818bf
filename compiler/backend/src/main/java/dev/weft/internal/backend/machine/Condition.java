package dev.weft.internal.backend.machine;

/**
 * A comparison of two operands. The floating-point ones named {@code FLOAT_NOT_...} hold for unordered operands too,
 * so that every condition has an exact negation.
 */
public enum Condition {
    // Each is followed or preceded by its negation.
    EQUAL,
    NOT_EQUAL,
    LESS,
    GREATER_EQUAL,
    GREATER,
    LESS_EQUAL,
    BELOW,
    ABOVE_EQUAL,
    ABOVE,
    BELOW_EQUAL,
    FLOAT_EQUAL,
    FLOAT_NOT_EQUAL,
    FLOAT_LESS,
    FLOAT_NOT_LESS,
    FLOAT_GREATER,
    FLOAT_NOT_GREATER,
    FLOAT_LESS_EQUAL,
    FLOAT_NOT_LESS_EQUAL,
    FLOAT_GREATER_EQUAL,
    FLOAT_NOT_GREATER_EQUAL,
    FLOAT_ORDERED,
    FLOAT_UNORDERED;

    private static final Condition[] ALL = values();

    public Condition negated() {
        return ALL[ordinal() ^ 1];
    }

    /** The condition that gives the same answer with the operands exchanged. */
    public Condition swapped() {
        return switch (this) {
            case LESS, GREATER_EQUAL, BELOW, ABOVE_EQUAL -> ALL[ordinal() + 2];
            case GREATER, LESS_EQUAL, ABOVE, BELOW_EQUAL -> ALL[ordinal() - 2];
            case FLOAT_LESS, FLOAT_NOT_LESS, FLOAT_LESS_EQUAL, FLOAT_NOT_LESS_EQUAL -> ALL[ordinal() + 2];
            case FLOAT_GREATER, FLOAT_NOT_GREATER, FLOAT_GREATER_EQUAL, FLOAT_NOT_GREATER_EQUAL -> ALL[ordinal() - 2];
            case EQUAL, NOT_EQUAL, FLOAT_EQUAL, FLOAT_NOT_EQUAL, FLOAT_ORDERED, FLOAT_UNORDERED -> this;
        };
    }

    public boolean isFloat() {
        return compareTo(FLOAT_EQUAL) >= 0;
    }

    public boolean isEquality() {
        return this == EQUAL || this == NOT_EQUAL;
    }

    public boolean isSigned() {
        return compareTo(LESS) >= 0 && compareTo(LESS_EQUAL) <= 0;
    }

    public boolean isUnsigned() {
        return compareTo(BELOW) >= 0 && compareTo(BELOW_EQUAL) <= 0;
    }
}
