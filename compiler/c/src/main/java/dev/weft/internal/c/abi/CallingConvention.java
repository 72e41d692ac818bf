package dev.weft.internal.c.abi;

import static dev.weft.internal.ir.Type.PTR;

import dev.weft.internal.c.abi.Passing.Portion;
import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Signature.Piece;
import dev.weft.internal.ir.UnsupportedException;
import java.util.List;

/** Hands out the registers and the stack of one call: first ask for its result, then for each argument in order. */
public abstract sealed class CallingConvention permits SystemV, Aapcs64, Lp64d {
    static final int WORD = Long.BYTES;
    static final int TWO_WORDS = 2 * WORD;

    /** More bytes of arguments than any stack holds. */
    private static final long MAX_STACK_BYTES = 1 << 30;

    final Shapes shapes;

    /** The general and the floating-point registers that are taken. */
    int general;

    int floating;
    private int stack;

    CallingConvention(Shapes shapes) {
        this.shapes = shapes;
    }

    /** A convention of which nothing is taken yet. With {@code wideVectors}, x86-64 has its 32-byte registers. */
    public static CallingConvention start(DataModel model, Shapes shapes, boolean wideVectors) {
        return switch (model.architecture()) {
            case X86_64 -> new SystemV(shapes, wideVectors);
            case AARCH64 -> new Aapcs64(shapes);
            case RISCV64 -> new Lp64d(shapes);
        };
    }

    public final Passing result(Type type) {
        return type.isVoid() || type.size() == 0 ? Passing.NOTHING : classifyResult(type.bare());
    }

    /** The next argument; it is not {@code named} if it matches the ellipsis. */
    public final Passing argument(Type type, boolean named) {
        Type bare = type.bare();
        if (bare instanceof StructType union && union.isTransparent()) {
            bare = union.fields().get(0).type().bare();
        }
        if (bare.size() == 0) {
            skipEmpty(bare, named);
            return Passing.NOTHING;
        }
        return classifyArgument(bare, named);
    }

    /** Whether a function whose result goes to memory also returns its address. */
    public boolean returnsResultAddress() {
        return false;
    }

    /** The alignment that an argument has when it is on the stack. */
    public abstract int stackAlignment(Type type);

    public int generalTaken() {
        return general;
    }

    public int floatingTaken() {
        return floating;
    }

    public int stackTaken() {
        return stack;
    }

    /** Takes note of an argument that has no bytes. */
    void skipEmpty(Type type, boolean named) {}

    abstract Passing classifyResult(Type type);

    abstract Passing classifyArgument(Type type, boolean named);

    /** Whether one part holds the whole value, so that it needs no more than one piece. */
    final boolean isSingle(Type type) {
        return !type.isStruct() && shapes.partCount(type) == 1;
    }

    /** The piece for a value that {@link #isSingle}. */
    final Piece piece(Type type) {
        Piece piece = Piece.of(shapes.partType(type));
        return type.isInteger() && type.size() < Integer.BYTES
                ? piece.extended(type.isSigned() ? Signature.Extension.SIGN : Signature.Extension.ZERO)
                : piece;
    }

    static Passing whole(Piece piece) {
        return Passing.of(List.of(new Portion(piece, 0, piece.type().bytes())));
    }

    /** The word of a value that starts at {@code offset}, for a general register. */
    static Portion word(Type type, Leaves leaves, int offset) {
        int size = (int) Math.min(WORD, type.size() - offset);
        Leaves.Leaf only = leaves.only(offset, size);
        if (only != null && only.type().isPointer()) {
            return new Portion(Piece.of(PTR), offset, size);
        }
        return integer(offset, only == null ? size : only.size());
    }

    static Portion integer(int offset, int size) {
        return new Portion(
                Piece.of(dev.weft.internal.ir.Type.integer(Integer.highestOneBit(2 * size - 1) * Byte.SIZE)),
                offset,
                size);
    }

    static Portion placed(Portion portion, Signature.Place place, int index) {
        return new Portion(portion.piece().at(place, index), portion.offset(), portion.size());
    }

    static Passing resultInMemory() {
        return Passing.byPointer(Passing.Mode.REFERENCE, Piece.of(PTR).at(Signature.Place.RESULT_ADDRESS, 0));
    }

    /** Passes a pointer to a copy. */
    final Passing byReference(Type type) {
        return new Passing(
                Passing.Mode.REFERENCE, classifyArgument(type.pointer(), true).portions());
    }

    /** Passes a whole value on the stack. */
    final Passing onStack(Type type) {
        int alignment = stackAlignment(type);
        int offset = takeStack(type.size(), alignment);
        return isSingle(type)
                ? whole(piece(type).at(Signature.Place.STACK, offset))
                : Passing.byPointer(
                        Passing.Mode.STACK_COPY,
                        Piece.stackCopy(offset, type.size(), Math.min(alignment, type.alignment())));
    }

    final int takeStack(long size, int alignment) {
        long offset = ((long) stack + alignment - 1) & -alignment;
        if (offset + size > MAX_STACK_BYTES) {
            throw new UnsupportedException("the arguments of a call take more than 1 GiB of stack");
        }
        stack = (int) ((offset + size + WORD - 1) & -WORD);
        return (int) offset;
    }
}
