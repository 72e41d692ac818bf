package dev.weft.internal.ir;

import java.util.Locale;

/** What a comparison tests. Those that start with F are for floats, and with FU hold for a NaN too, as FNE does. */
public enum Predicate implements Detail {
    EQ,
    NE,
    SLT,
    SLE,
    SGT,
    SGE,
    ULT,
    ULE,
    UGT,
    UGE,
    FEQ,
    FNE,
    FLT,
    FLE,
    FGT,
    FGE,
    FULT,
    FULE,
    FUGT,
    FUGE,
    FORD,
    FUNORD;

    private static final Predicate[] INVERSES = pairs(
            EQ, NE, SLT, SGE, SLE, SGT, ULT, UGE, ULE, UGT, FEQ, FNE, FLT, FUGE, FLE, FUGT, FGT, FULE, FGE, FULT, FORD,
            FUNORD);
    private static final Predicate[] MIRRORS =
            pairs(SLT, SGT, SLE, SGE, ULT, UGT, ULE, UGE, FLT, FGT, FLE, FGE, FULT, FUGT, FULE, FUGE);
    private static final Predicate[] OTHER_SIGN = pairs(SLT, ULT, SLE, ULE, SGT, UGT, SGE, UGE);

    /** The predicate that holds exactly when this one does not. */
    public Predicate inverse() {
        return INVERSES[ordinal()];
    }

    /** The predicate that says the same of the operands in the other order. */
    public Predicate swapped() {
        return MIRRORS[ordinal()];
    }

    public Predicate toUnsigned() {
        return isSigned() ? OTHER_SIGN[ordinal()] : this;
    }

    public Predicate toSigned() {
        return isUnsigned() ? OTHER_SIGN[ordinal()] : this;
    }

    public boolean isEquality() {
        return this == EQ || this == NE;
    }

    public boolean isSigned() {
        return compareTo(SLT) >= 0 && compareTo(SGE) <= 0;
    }

    public boolean isUnsigned() {
        return compareTo(ULT) >= 0 && compareTo(UGE) <= 0;
    }

    public boolean isFloat() {
        return compareTo(FEQ) >= 0;
    }

    /** Whether the predicate holds of two constants of the type. */
    public boolean test(Type type, long left, long right) {
        if (isFloat()) {
            return test(Arithmetic.toDouble(type, left), Arithmetic.toDouble(type, right));
        }
        int order = isSigned()
                ? Long.compare(type.signed(left), type.signed(right))
                : Long.compareUnsigned(type.unsigned(left), type.unsigned(right));
        return switch (toSigned()) {
            case EQ -> order == 0;
            case SLT -> order < 0;
            case SLE -> order <= 0;
            default -> !inverse().test(type, left, right);
        };
    }

    private boolean test(double left, double right) {
        return switch (this) {
            case FEQ -> left == right;
            case FLT -> left < right;
            case FLE -> left <= right;
            case FGT -> left > right;
            case FGE -> left >= right;
            case FUNORD -> Double.isNaN(left) || Double.isNaN(right);
            default -> !inverse().test(left, right);
        };
    }

    private static Predicate[] pairs(Predicate... members) {
        Predicate[] partner = values();
        for (int i = 0; i < members.length; i++) {
            partner[members[i].ordinal()] = members[i ^ 1];
        }
        return partner;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
