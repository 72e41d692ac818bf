package dev.weft.internal.c.abi;

import static dev.weft.internal.ir.Type.F128;
import static dev.weft.internal.ir.Type.F32;
import static dev.weft.internal.ir.Type.F64;
import static dev.weft.internal.ir.Type.F80;
import static dev.weft.internal.ir.Type.I64;
import static dev.weft.internal.ir.Type.PTR;

import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.ComplexType;
import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.c.type.FloatFormat;
import dev.weft.internal.c.type.PointerType;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.c.type.VectorType;
import java.util.Objects;

/**
 * How the IR holds a value of each C type: as a list of <i>parts</i>, which are scalars or 16-byte vectors.
 *
 * <p>{@code __int128} has two parts, the low one first, and so has a 128-bit float on RV64. A complex number has the
 * parts of its two halves. A vector is cut into 16-byte vectors if it can be, and else into its lanes. A structure is
 * never held: its one part is the address of its bytes.
 */
public final class Shapes {
    private static final int VECTOR_BYTES = 16;

    private final boolean quadIsPair;

    public Shapes(DataModel model) {
        quadIsPair = model.architecture() == DataModel.Architecture.RISCV64;
    }

    /** The type that all parts of a value have. */
    public dev.weft.internal.ir.Type partType(Type type) {
        Type bare = type.bare();
        if (bare instanceof PointerType || bare instanceof StructType) {
            return PTR;
        }
        if (bare instanceof VectorType vector) {
            dev.weft.internal.ir.Type lane = partType(vector.element());
            boolean whole = vector.size() >= VECTOR_BYTES && vector.element().size() <= Long.BYTES;
            return whole ? Objects.requireNonNull(lane.withLanes(VECTOR_BYTES / lane.bytes())) : lane;
        }
        BasicType basic = bare instanceof ComplexType complex ? complex.element() : bare.basic();
        FloatFormat format = basic.format();
        if (format == null) {
            return dev.weft.internal.ir.Type.integer(Math.min(basic.bits(), Long.SIZE));
        }
        return switch (format) {
            case SINGLE -> F32;
            case DOUBLE -> F64;
            case X87 -> F80;
            case QUAD -> quadIsPair ? I64 : F128;
        };
    }

    /** The number of parts. They lie side by side in memory. */
    public int partCount(Type type) {
        return type.isVoid()
                ? 0
                : type.isStruct() ? 1 : (int) (type.size() / partType(type).bytes());
    }

    public static boolean isQuad(Type type) {
        return type.isFloating() && type.basic().format() == FloatFormat.QUAD;
    }
}
