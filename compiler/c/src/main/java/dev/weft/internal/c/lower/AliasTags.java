package dev.weft.internal.c.lower;

import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Names the types and members by which accesses are told apart.
 *
 * <p>It is more lenient than C: all pointers are one type, as are integers of one size, and characters and vectors
 * alias everything. Names come from the declarations alone, so that they are the same in any file.
 */
final class AliasTags {
    private final boolean enabled;
    private final Map<StructType, String> structs = new HashMap<>();

    AliasTags(boolean enabled) {
        this.enabled = enabled;
    }

    boolean isEnabled() {
        return enabled;
    }

    /** The tag of a type; empty if it may alias any other. */
    static String of(Type type) {
        Type scalar = type.isComplex() ? type.element() : type;
        if (scalar.isPointer()) {
            return "pointer";
        }
        if (!scalar.isReal()) {
            return "";
        }
        return switch ((int) scalar.size()) {
            case 1 -> "";
            case 2 -> "short";
            case 4 -> scalar.isFloating() ? "float" : "int";
            case 8 -> scalar.isFloating() ? "double" : "long";
            default -> "wide";
        };
    }

    /** The tag of a member, with a scalar's offset. Adjacent bit-fields share their storage, and so their tag. */
    String of(StructType struct, Field field) {
        String member = field.isBitField() || field.name() == null ? Long.toString(field.runOffset()) : field.name();
        String offset = field.type().isScalar() && !field.isBitField() ? "." + field.offset() : "";
        return structs.computeIfAbsent(struct, AliasTags::name) + "." + member + offset;
    }

    private static String name(StructType struct) {
        String tag = struct.tag();
        if (tag != null) {
            return tag;
        }
        List<String> members = struct.fields().stream()
                .map(field -> String.valueOf(field.name()))
                .toList();
        return "_" + Integer.toHexString(members.hashCode());
    }
}
