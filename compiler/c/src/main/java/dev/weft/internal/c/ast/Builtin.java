package dev.weft.internal.c.ast;

/**
 * The primitive operations behind the builtins. Semantic analysis folds the other builtins, spells them out in terms of
 * these, or turns them into calls of functions flagged {@link Symbol.Flag#LIBRARY}. Each constant lists its operands.
 *
 * <p>A <i>list</i> is a pointer to the state of a {@code va_list}. An <i>order</i> is an int constant from 0 to 5:
 * relaxed, consume, acquire, release, acq_rel, seq_cst. Atomic operations work on unsigned integers of 1, 2, 4 or 8
 * bytes.
 */
public enum Builtin {
    /** (list). */
    VA_START,
    /** (list): the next argument, of the call's type. */
    VA_ARG,
    /** (unsigned long bytes, constant alignment in bytes): memory on the stack. */
    ALLOCA,
    /** (): the stack pointer. */
    STACK_SAVE,
    /** (pointer from STACK_SAVE). */
    STACK_RESTORE,
    /** (constant level). */
    FRAME_ADDRESS,
    /** (constant level). */
    RETURN_ADDRESS,
    /** (). */
    TRAP,
    /** (). */
    UNREACHABLE,
    /** (long value, long constant): the value, which is likely to equal the constant. */
    EXPECT,
    /** (pointer, constant 1 for writing or 0, constant locality from 0 to 3). */
    PREFETCH,
    /** (unsigned of 32 or 64 bits): an int, undefined for zero. */
    COUNT_LEADING_ZEROS,
    /** (unsigned of 32 or 64 bits): an int, undefined for zero. */
    COUNT_TRAILING_ZEROS,
    /** (unsigned of 32 or 64 bits): an int. */
    POPULATION_COUNT,
    /** (unsigned of 16, 32 or 64 bits): the same type. */
    BYTE_SWAP,
    /** (float or double): the same type. */
    FLOAT_ABSOLUTE,
    /** (pointer, order): the value. */
    ATOMIC_LOAD,
    /** (pointer, value, order). */
    ATOMIC_STORE,
    /** (pointer, value, order): the old value, as from all that follow. */
    ATOMIC_EXCHANGE,
    /** (pointer, value, order). */
    ATOMIC_ADD,
    /** (pointer, value, order). */
    ATOMIC_SUBTRACT,
    /** (pointer, value, order). */
    ATOMIC_AND,
    /** (pointer, value, order). */
    ATOMIC_OR,
    /** (pointer, value, order). */
    ATOMIC_XOR,
    /** (pointer, value, order). */
    ATOMIC_NAND,
    /** (pointer, expected value, new value, order): strong; it succeeded if the old value is the expected one. */
    ATOMIC_COMPARE_EXCHANGE,
    /** (order). */
    THREAD_FENCE,
    /** (order): a barrier for the compiler alone. */
    SIGNAL_FENCE
}
