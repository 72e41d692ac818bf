package dev.weft.internal.c.abi;

import static dev.weft.internal.ir.Type.F128;
import static dev.weft.internal.ir.Type.F64;

import dev.weft.internal.c.abi.Leaves.Leaf;
import dev.weft.internal.c.abi.Passing.Portion;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Signature.Piece;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * The procedure call standard of AArch64. Up to four floats or short vectors of one kind take a floating-point register
 * each; other values of up to 16 bytes take general registers, and larger ones are passed by reference. Once a value
 * has gone to the stack, no later one takes a register of its bank.
 */
final class Aapcs64 extends CallingConvention {
    private static final int REGISTERS = 8;
    private static final int MAX_MEMBERS = 4;

    Aapcs64(Shapes shapes) {
        super(shapes);
    }

    /** That of the members: an alignment given to a structure as a whole does not count. */
    @Override
    public int stackAlignment(Type type) {
        int alignment = type.bare() instanceof StructType struct
                ? struct.fields().stream().mapToInt(Aapcs64::alignment).max().orElse(1)
                : type.bare().alignment();
        return Math.max(WORD, Math.min(TWO_WORDS, alignment));
    }

    private static int alignment(Field field) {
        return field.isBitField() ? Math.max(field.alignment(), field.type().alignment()) : field.alignment();
    }

    @Override
    Passing classifyResult(Type type) {
        Passing passing = new Aapcs64(shapes).classifyArgument(type, true);
        return passing.mode() == Passing.Mode.REFERENCE ? resultInMemory() : passing;
    }

    @Override
    Passing classifyArgument(Type type, boolean named) {
        if (!type.isVector() && isSingle(type)) {
            int taken = type.isFloating() ? floating : general;
            if (taken == REGISTERS) {
                return onStack(type);
            }
            floating += type.isFloating() ? 1 : 0;
            general += type.isFloating() ? 0 : 1;
            return whole(piece(type));
        }
        if (type.size() > MAX_MEMBERS * TWO_WORDS) {
            return byReference(type);
        }
        Leaves leaves = new Leaves(type);
        List<Portion> members = homogeneousMembers(type, leaves);
        if (!members.isEmpty()) {
            boolean fits = floating + members.size() <= REGISTERS;
            floating = fits ? floating + members.size() : REGISTERS;
            return fits ? Passing.of(members) : onStack(type);
        }
        return type.size() > TWO_WORDS ? byReference(type) : inGeneralRegisters(type, leaves);
    }

    private Passing inGeneralRegisters(Type type, Leaves leaves) {
        int words = (int) (type.size() + WORD - 1) / WORD;
        if (words == 2 && stackAlignment(type) == TWO_WORDS) {
            general += general % 2;
        }
        if (general + words > REGISTERS) {
            general = REGISTERS;
            return onStack(type);
        }
        List<Portion> portions = new ArrayList<>();
        for (int i = 0; i < words; i++) {
            portions.add(placed(word(type, leaves, i * WORD), Signature.Place.GENERAL, general++));
        }
        return Passing.of(portions);
    }

    /** The members of a homogeneous aggregate; none if the type is not one. */
    private List<Portion> homogeneousMembers(Type type, Leaves leaves) {
        List<Leaf> all = leaves.all();
        if (all.isEmpty() || leaves.hasEmptyArray()) {
            return List.of();
        }
        Leaf first = all.get(0);
        int size = first.size();
        boolean vectors = first.type().isVector() && (size == WORD || size == TWO_WORDS);
        Set<Integer> offsets = new TreeSet<>();
        for (Leaf leaf : all) {
            if (leaf.size() != size
                    || !(vectors ? leaf.type().isVector() : leaf.type().isFloating())) {
                return List.of();
            }
            offsets.add(leaf.offset());
        }
        if (offsets.size() > MAX_MEMBERS || (long) offsets.size() * size != type.size()) {
            return List.of();
        }
        dev.weft.internal.ir.Type part = shapes.partType(first.type());
        Piece piece = Piece.of(part.bytes() == size && !part.isGeneral() ? part : size == WORD ? F64 : F128);
        return offsets.stream().map(offset -> new Portion(piece, offset, size)).toList();
    }
}
