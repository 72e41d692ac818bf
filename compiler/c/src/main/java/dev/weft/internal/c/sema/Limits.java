package dev.weft.internal.c.sema;

/** The bounds on a file, past which it gets a diagnostic. They keep the stack and the heap of the front end finite. */
public final class Limits {
    /** Levels of brackets, statements, unary operators and declarators within one another. */
    public static final int NESTING = 10_000;
    /** Binary and postfix operators in one full expression, and {@code else if}s in one chain. */
    public static final int CHAIN = 100_000;
    /** Pointer, array and function derivations in one type, and structures within structures. */
    public static final int TYPE_DEPTH = 1_000;
    /** The parts of one function type, written out without typedefs. Comparing two types visits them all. */
    public static final int TYPE_PARTS = 100_000;
    /** The cost of all static initializers of a file: two for each byte of a dense table. */
    public static final long STATIC_DATA = 1L << 28;
    /** The bytes of one object. */
    public static final long OBJECT_SIZE = 1L << 59;
    /** The elements that the range designators of a static object may fill, unless they fill them with zeros. */
    public static final long STATIC_RANGE_ELEMENTS = 1L << 24;
    /** The same for an automatic object. */
    public static final long AUTOMATIC_RANGE_ELEMENTS = 1L << 20;

    public static final int ALIGNMENT = 1 << 28;
    public static final int VECTOR_LANES = 1024;

    private Limits() {}
}
