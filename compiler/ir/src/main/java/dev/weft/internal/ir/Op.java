package dev.weft.internal.ir;

import java.util.Locale;

/** What a {@link Value} computes or does. Arithmetic works on vectors too, lane by lane. */
public enum Op {
    // Leaves: values that float outside blocks.

    /** A scalar of up to 64 bits, in the immediate: sign-extended for integers (i1 is 0 or 1), raw bits for floats. */
    CONST(Nature.LEAF, 0),
    /** Some value of the type, as read from a variable that was never written. */
    UNDEF(Nature.LEAF, 0),
    /** The parameter whose index is the immediate. */
    PARAM(Nature.LEAF, 0),
    /** The address of a function, a variable or a block label. */
    GLOBAL(Nature.LEAF, 0, Detail.Kind.SYMBOL),
    /** The address of an object in the frame. */
    SLOT(Nature.LEAF, 0, Detail.Kind.SLOT),

    // Integers. Operands and result have one type, and arithmetic wraps unless a flag promises that it need not.

    /** The sum. */
    ADD(Nature.COMMUTATIVE, 2),
    /** The difference. */
    SUB(Nature.PURE, 2),
    /** The low half of the product. */
    MUL(Nature.COMMUTATIVE, 2),
    /** The high half of the signed product. */
    SMULH(Nature.COMMUTATIVE, 2),
    /** The high half of the unsigned product. */
    UMULH(Nature.COMMUTATIVE, 2),
    /** The signed quotient, rounded towards zero. */
    SDIV(Nature.TRAPPING, 2),
    /** The unsigned quotient. */
    UDIV(Nature.TRAPPING, 2),
    /** The signed remainder. */
    SREM(Nature.TRAPPING, 2),
    /** The unsigned remainder. */
    UREM(Nature.TRAPPING, 2),
    /** Bitwise and. */
    AND(Nature.COMMUTATIVE, 2),
    /** Bitwise or. */
    OR(Nature.COMMUTATIVE, 2),
    /** Bitwise exclusive or. */
    XOR(Nature.COMMUTATIVE, 2),
    /** Left shift. In all shifts, a count outside the width gives some value and never traps. */
    SHL(Nature.PURE, 2),
    /** Logical right shift. */
    LSHR(Nature.PURE, 2),
    /** Arithmetic right shift. */
    ASHR(Nature.PURE, 2),
    /** Right rotation, by the count modulo the width. */
    ROTR(Nature.PURE, 2),
    /** The signed minimum. */
    SMIN(Nature.COMMUTATIVE, 2),
    /** The signed maximum. */
    SMAX(Nature.COMMUTATIVE, 2),
    /** The unsigned minimum. */
    UMIN(Nature.COMMUTATIVE, 2),
    /** The unsigned maximum. */
    UMAX(Nature.COMMUTATIVE, 2),
    /** The signed sum, clamped to the type. Only for vectors, where a profile has it. */
    SATURATED_ADD(Nature.COMMUTATIVE, 2),
    /** The signed difference, clamped to the type. Only for vectors, where a profile has it. */
    SATURATED_SUB(Nature.PURE, 2),
    /** Negation. */
    NEG(Nature.PURE, 1),
    /** Bitwise complement; on i1, logical negation. */
    NOT(Nature.PURE, 1),
    /** The count of leading zeros; some value for zero. */
    CLZ(Nature.PURE, 1),
    /** The count of trailing zeros; some value for zero. */
    CTZ(Nature.PURE, 1),
    /** The count of set bits. */
    POPCOUNT(Nature.PURE, 1),
    /** The bytes in reverse order. */
    BSWAP(Nature.PURE, 1),

    // Floating point, rounded to nearest; nothing traps.

    /** The sum. */
    FADD(Nature.COMMUTATIVE, 2),
    /** The difference. */
    FSUB(Nature.PURE, 2),
    /** The product. */
    FMUL(Nature.COMMUTATIVE, 2),
    /** The quotient. */
    FDIV(Nature.PURE, 2),
    /** a * b + c, rounded once. Only for profiles that have the instruction. */
    FMA(Nature.PURE, 3),
    /** The operand with its sign flipped. */
    FNEG(Nature.PURE, 1),
    /** The operand with its sign cleared. */
    FABS(Nature.PURE, 1),
    /** The square root; errno is left alone. */
    FSQRT(Nature.PURE, 1),
    /** The nearest integer that is no greater. This and the next five are only for profiles that have them. */
    FFLOOR(Nature.PURE, 1),
    /** The nearest integer that is no less. */
    FCEIL(Nature.PURE, 1),
    /** The nearest integer towards zero. */
    FCHOP(Nature.PURE, 1),
    /** The nearest integer; of two, the even one. */
    FRINT(Nature.PURE, 1),
    /** The lesser operand, with -0 below 0; of a number and a NaN, the number. */
    FMIN(Nature.COMMUTATIVE, 2),
    /** The greater operand, with 0 above -0; of a number and a NaN, the number. */
    FMAX(Nature.COMMUTATIVE, 2),

    // Conversions to the result's type, lane by lane on vectors.

    /** The low bits of an integer. */
    TRUNC(Nature.PURE, 1),
    /** An integer widened with its sign. */
    SEXT(Nature.PURE, 1),
    /** An integer widened with zeros. */
    ZEXT(Nature.PURE, 1),
    /** A float widened. */
    FEXT(Nature.PURE, 1),
    /** A float rounded to a narrower type. */
    FTRUNC(Nature.PURE, 1),
    /** A signed i32 or i64 as a float. */
    SITOF(Nature.PURE, 1),
    /** An unsigned i32 or i64 as a float. */
    UITOF(Nature.PURE, 1),
    /** A float cut to a signed i32 or i64; some value if it does not fit. */
    FTOSI(Nature.PURE, 1),
    /** A float cut to an unsigned i32 or i64; some value if it does not fit. */
    FTOUI(Nature.PURE, 1),
    /** The same bits as another type of the same size, as between ptr and i64. */
    BITCAST(Nature.PURE, 1),

    // Addresses, comparisons and choices.

    /** A pointer plus an i64 count of bytes. Accesses through it stay in the pointer's object. */
    PTRADD(Nature.PURE, 2),
    /** The address of this thread's copy of a variable. */
    THREAD_ADDRESS(Nature.PURE, 0, Detail.Kind.SYMBOL),
    /** Compares integers or pointers. Gives i1; on vectors, integer lanes as wide that are -1 or 0. */
    ICMP(Nature.PURE, 2, Detail.Kind.PREDICATE),
    /** Compares floats, with results as for integers. */
    FCMP(Nature.PURE, 2, Detail.Kind.PREDICATE),
    /** The second operand if the first holds, else the third. Vectors take a comparison's mask. */
    SELECT(Nature.PURE, 3),
    /** The operand that belongs to the predecessor from which control came. */
    PHI(Nature.PINNED, Op.ANY),

    // Vectors.

    /** A scalar in every lane. */
    SPLAT(Nature.PURE, 1),
    /** A scalar for each lane. */
    VECTOR(Nature.PURE, Op.ANY),
    /** The lane whose index is the immediate. */
    EXTRACT(Nature.PURE, 1),
    /** A vector with the lane of the immediate replaced by a scalar. */
    INSERT(Nature.PURE, 2),
    /** Lanes picked from two vectors laid end to end. The result may be longer or shorter. */
    SHUFFLE(Nature.PURE, 2, Detail.Kind.LANES),
    /** In each of fewer and wider lanes, the sum of the unsigned lanes that it covers. Only where a profile has it. */
    SUM_LANES(Nature.PURE, 1),
    /** In lanes twice as wide, the sums of two neighbouring signed products. Only where a profile has it. */
    DOT_PAIRS(Nature.PURE, 2),

    // Memory. The first operand is the address.

    /** Reads a value. */
    LOAD(Nature.READS, 1, Detail.Kind.ACCESS),
    /** Writes the second operand. */
    STORE(Nature.WRITES, 2, Detail.Kind.ACCESS),
    /**
     * Reads the lanes that a mask picks, and gives zeros for the others, where a profile has that. On every target a
     * scalar may be read under an i1; if that is 0, the result is arbitrary.
     */
    MASKED_LOAD(Nature.READS, 2, Detail.Kind.ACCESS),
    /** Writes those lanes of the second operand that a mask picks, where a profile has that; or a scalar, under an i1. */
    MASKED_STORE(Nature.WRITES, 3, Detail.Kind.ACCESS),
    /** Copies (to, from, i64 count) between areas that are the same or do not overlap. */
    MEMCPY(Nature.UPDATES, 3, Detail.Kind.ACCESS),
    /** Fills (to, i8 byte, i64 count). */
    MEMSET(Nature.WRITES, 3, Detail.Kind.ACCESS),
    /** Hints at a coming access, with the locality (0 to 3) in the immediate. Never faults. */
    PREFETCH(Nature.EFFECT, 1),
    /** Orders memory, non-temporal stores too when sequential. Relaxed binds only the compiler. */
    FENCE(Nature.UPDATES, 0, Detail.Kind.ACCESS),
    /** Stores an integer and gives the old one. */
    ATOMIC_SWAP(Nature.UPDATES, 2, Detail.Kind.ACCESS),
    /** Adds to memory and gives the old value. */
    ATOMIC_ADD(Nature.UPDATES, 2, Detail.Kind.ACCESS),
    /** Ands into memory and gives the old value. */
    ATOMIC_AND(Nature.UPDATES, 2, Detail.Kind.ACCESS),
    /** Ors into memory and gives the old value. */
    ATOMIC_OR(Nature.UPDATES, 2, Detail.Kind.ACCESS),
    /** Exclusive-ors into memory and gives the old value. */
    ATOMIC_XOR(Nature.UPDATES, 2, Detail.Kind.ACCESS),
    /** Stores the third operand if memory holds the second, and gives the old integer. */
    COMPARE_SWAP(Nature.UPDATES, 3, Detail.Kind.ACCESS),

    // The frame.

    /** Takes an i64 count of bytes from the stack, aligned to the immediate. */
    ALLOCA(Nature.UPDATES, 1),
    /** The stack pointer. */
    STACK_SAVE(Nature.UPDATES, 0),
    /** Gives back what was allocated since the operand was saved. */
    STACK_RESTORE(Nature.UPDATES, 1),
    /** The frame pointer. */
    FRAME_ADDRESS(Nature.PINNED, 0),
    /** Where the function returns to. */
    RETURN_ADDRESS(Nature.PINNED, 0),
    /** Where the prologue saved all argument registers: general ones, then any floating ones. */
    VA_REGISTERS(Nature.PINNED, 0),
    /** The address of the first argument that the caller put on the stack. */
    VA_STACK(Nature.PINNED, 0),

    // Calls. One with several results has the type tuple, and its results are read directly after it.

    /** Calls the first operand with the others. */
    CALL(Nature.UPDATES, Op.ANY, Detail.Kind.SIGNATURE),
    /** Inline assembly. Takes its inputs and addresses in order, and gives its register outputs. */
    ASM(Nature.UPDATES, Op.ANY, Detail.Kind.ASSEMBLY),
    /** The element of a tuple whose index is the immediate. */
    RESULT(Nature.PINNED, 1),
    /** Ends the program abnormally. */
    TRAP(Nature.EFFECT, 0),

    // Terminators.

    /** Goes to the only successor. */
    JUMP(Nature.TERMINATOR, 0),
    /** Goes to the first successor if an i1 holds. The immediate is that chance in percent, or 0. */
    BRANCH(Nature.TERMINATOR, 1),
    /** Goes to the successor of the matching case, or else to the first. */
    SWITCH(Nature.TERMINATOR, 1, Detail.Kind.CASES),
    /** Goes to the labelled successor whose address is the operand. */
    INDIRECT_JUMP(Nature.TERMINATOR, 1),
    /** Inline assembly that falls to the first successor; the others are its labels. */
    ASM_GOTO(Nature.TERMINATOR, Op.ANY, Detail.Kind.ASSEMBLY),
    /** Returns one operand for each result of the signature. */
    RETURN(Nature.TERMINATOR, Op.ANY),
    /** Control never gets here. */
    UNREACHABLE(Nature.TERMINATOR, 0);

    /** The arity of an operation that takes any number of operands. */
    public static final int ANY = -1;

    private enum Nature {
        LEAF,
        PURE,
        COMMUTATIVE,
        TRAPPING,
        /** Harmless, but means something only where it stands. */
        PINNED,
        READS,
        WRITES,
        UPDATES,
        /** Must stay, though it leaves memory alone. */
        EFFECT,
        TERMINATOR
    }

    private final Nature nature;
    private final int arity;
    private final Detail.Kind detail;

    Op(Nature nature, int arity) {
        this(nature, arity, Detail.Kind.NONE);
    }

    Op(Nature nature, int arity, Detail.Kind detail) {
        this.nature = nature;
        this.arity = arity;
        this.detail = detail;
    }

    public int arity() {
        return arity;
    }

    public Detail.Kind detail() {
        return detail;
    }

    public boolean isLeaf() {
        return nature == Nature.LEAF;
    }

    /** Whether the result depends on the operands alone. Divisions count, though they may trap. */
    public boolean isComputation() {
        return nature == Nature.PURE || nature == Nature.COMMUTATIVE || nature == Nature.TRAPPING;
    }

    public boolean isDivision() {
        return nature == Nature.TRAPPING;
    }

    public boolean isCommutative() {
        return nature == Nature.COMMUTATIVE;
    }

    public boolean isConversion() {
        return compareTo(TRUNC) >= 0 && compareTo(BITCAST) <= 0;
    }

    public boolean isTerminator() {
        return nature == Nature.TERMINATOR;
    }

    boolean mayRead() {
        return nature == Nature.READS || nature == Nature.UPDATES || this == ASM_GOTO;
    }

    boolean mayWrite() {
        return nature == Nature.WRITES || nature == Nature.UPDATES || this == ASM_GOTO;
    }

    boolean hasEffect() {
        return nature == Nature.EFFECT || nature == Nature.TERMINATOR;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
