package dev.weft.internal.ir;

import java.util.Arrays;
import java.util.List;

/**
 * The scalar pieces that a call passes and returns. The front end has applied the ABI, so a back end only maps
 * places to registers. At a call there is one parameter for each argument, variable ones included.
 */
public record Signature(List<Piece> parameters, List<Piece> results, boolean variadic) implements Detail {

    /** How a narrow integer fills its register: to 32 bits on x86-64 and AArch64, to 64 on RV64. */
    public enum Extension {
        NONE,
        SIGN,
        ZERO
    }

    /** Where a piece travels. An explicit place also moves on what {@link #NEXT} gives to later pieces. */
    public enum Place {
        /**
         * The next free register of the type's bank, or else the next stack slot. An f80 result is on the x87 stack.
         */
        NEXT,
        /** The general argument (or result) register of the index, whatever the type. */
        GENERAL,
        /** The floating-point argument (or result) register of the index. */
        FLOATING,
        /** The stack, at the offset of the index. */
        STACK,
        /** The piece is a pointer to bytes that the caller copies to the stack, at the offset of the index. */
        STACK_COPY,
        /**
         * The piece points to where the result goes: x8 on AArch64, elsewhere the first general register. Where the ABI
         * has the callee return that pointer, the signature lists it as a result.
         */
        RESULT_ADDRESS
    }

    /** A parameter or a result. Size and alignment are those of a {@link Place#STACK_COPY}. */
    public record Piece(
            Type type, Extension extension, Place place, int index, long size, int alignment, boolean restricted) {

        public static Piece of(Type type) {
            return new Piece(type, Extension.NONE, Place.NEXT, 0, 0, 0, false);
        }

        public static Piece stackCopy(int offset, long size, int alignment) {
            return new Piece(Type.PTR, Extension.NONE, Place.STACK_COPY, offset, size, alignment, false);
        }

        public Piece extended(Extension how) {
            return new Piece(type, how, place, index, size, alignment, restricted);
        }

        public Piece at(Place where, int newIndex) {
            return new Piece(type, extension, where, newIndex, size, alignment, restricted);
        }

        public Piece restrict() {
            return new Piece(type, extension, place, index, size, alignment, true);
        }
    }

    public Signature {
        parameters = List.copyOf(parameters);
        results = List.copyOf(results);
    }

    /** A signature of plain scalars. The result may be {@link Type#VOID}. */
    public static Signature of(Type result, Type... parameters) {
        return new Signature(
                Arrays.stream(parameters).map(Piece::of).toList(),
                result == Type.VOID ? List.of() : List.of(Piece.of(result)),
                false);
    }

    public List<Type> resultTypes() {
        return results.stream().map(Piece::type).toList();
    }

    /** The type of a call with this signature. */
    public Type callType() {
        return results.isEmpty()
                ? Type.VOID
                : results.size() == 1 ? results.get(0).type() : Type.TUPLE;
    }
}
