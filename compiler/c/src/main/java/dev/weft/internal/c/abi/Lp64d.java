package dev.weft.internal.c.abi;

import static dev.weft.internal.ir.Type.I32;

import dev.weft.internal.c.abi.Leaves.Leaf;
import dev.weft.internal.c.abi.Passing.Portion;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Signature.Piece;
import java.util.ArrayList;
import java.util.List;

/**
 * The LP64D ABI of RISC-V. A named value made of one float, two floats, or a float and an integer takes a register for
 * each. Anything else of up to 16 bytes travels as words, in general registers while they last and then on the stack;
 * larger values are passed by reference.
 */
final class Lp64d extends CallingConvention {
    private static final int REGISTERS = 8;

    /** Alignment can make a structure of two scalars large; none that is larger than this is flattened. */
    private static final int MAX_FLATTENED_BYTES = 1024;

    Lp64d(Shapes shapes) {
        super(shapes);
    }

    @Override
    public int stackAlignment(Type type) {
        return Math.max(WORD, Math.min(TWO_WORDS, type.bare().alignment()));
    }

    @Override
    Passing classifyResult(Type type) {
        Passing passing = new Lp64d(shapes).classifyArgument(type, true);
        if (passing.mode() != Passing.Mode.REFERENCE) {
            return passing;
        }
        general++;
        return resultInMemory();
    }

    @Override
    Passing classifyArgument(Type type, boolean named) {
        if (!type.isVector() && isSingle(type)) {
            return scalar(type, named);
        }
        if (type.size() > MAX_FLATTENED_BYTES) {
            return byReference(type);
        }
        Leaves leaves = new Leaves(type);
        List<Portion> flattened = named ? flatten(type, leaves) : List.of();
        if (!flattened.isEmpty()) {
            return Passing.of(flattened);
        }
        if (type.size() > TWO_WORDS) {
            return byReference(type);
        }
        alignPair(type, named);
        List<Portion> portions = new ArrayList<>();
        for (int offset = 0; offset < type.size(); offset += WORD) {
            portions.add(asWord(word(type, leaves, offset), offset == 0 ? stackAlignment(type) : WORD));
        }
        return Passing.of(portions);
    }

    /** It takes no room, but gcc still aligns what comes after it. */
    @Override
    void skipEmpty(Type type, boolean named) {
        alignPair(type, named);
        if (general == REGISTERS) {
            takeStack(0, stackAlignment(type));
        }
    }

    /** A variable argument that is aligned to two words starts at an even register. */
    private void alignPair(Type type, boolean named) {
        if (!named && stackAlignment(type) == TWO_WORDS) {
            general += general % 2;
        }
    }

    private Passing scalar(Type type, boolean named) {
        Piece piece = piece(type);
        if (piece.type() == I32) {
            piece = piece.extended(Signature.Extension.SIGN);
        }
        if (type.isFloating() && named && floating < REGISTERS) {
            floating++;
            return whole(piece);
        }
        if (!type.isFloating() && general < REGISTERS) {
            general++;
            return whole(piece);
        }
        return Passing.of(List.of(asWord(new Portion(piece, 0, (int) type.size()), WORD)));
    }

    private Portion asWord(Portion portion, int alignment) {
        return general < REGISTERS
                ? placed(portion, Signature.Place.GENERAL, general++)
                : placed(portion, Signature.Place.STACK, takeStack(WORD, alignment));
    }

    /** Takes a register for each scalar, if the floating-point convention applies; else none. */
    private List<Portion> flatten(Type type, Leaves leaves) {
        List<Leaf> all = leaves.all();
        if (all.size() > 2 || leaves.hasUnion() || leaves.hasEmptyArray()) {
            return List.of();
        }
        List<Portion> portions = new ArrayList<>();
        int floats = 0;
        for (Leaf leaf : all) {
            int size = leaf.isBitField() ? Integer.highestOneBit(2 * ((leaf.bitWidth() + 7) / 8) - 1) : leaf.size();
            if (size > WORD || !leaf.type().isReal()) {
                return List.of();
            }
            if (leaf.type().isFloating()) {
                floats++;
                portions.add(new Portion(piece(leaf.type()), leaf.offset(), size));
            } else {
                portions.add(integer(leaf.offset(), (int) Math.min(size, type.size() - leaf.offset())));
            }
        }
        int integers = all.size() - floats;
        if (floats == 0 || floating + floats > REGISTERS || general + integers > REGISTERS) {
            return List.of();
        }
        floating += floats;
        general += integers;
        return portions;
    }
}
