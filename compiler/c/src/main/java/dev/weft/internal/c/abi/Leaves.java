package dev.weft.internal.c.abi;

import dev.weft.internal.c.type.ArrayType;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A small type, flattened to the scalars and vectors that it is made of, in the order of their declarations. */
final class Leaves {
    /** A scalar or a vector; or the bytes that a bit-field touches. */
    record Leaf(Type type, int offset, int size, int bitWidth) {
        boolean isBitField() {
            return bitWidth >= 0;
        }
    }

    private record Visit(Type type, int offset) {}

    private final Set<Leaf> leaves = new LinkedHashSet<>();
    private final Set<Visit> visited = new HashSet<>();
    private boolean hasUnion;
    private boolean hasEmptyArray;

    Leaves(Type type) {
        add(type.bare(), 0);
    }

    List<Leaf> all() {
        return List.copyOf(leaves);
    }

    boolean hasUnion() {
        return hasUnion;
    }

    /** Whether it has a flexible array member, or an array of no elements. */
    boolean hasEmptyArray() {
        return hasEmptyArray;
    }

    /** The one leaf that covers a range of bytes, or null if there are several, none, or a bit-field. */
    @Nullable
    Leaf only(int offset, int size) {
        Leaf found = null;
        for (Leaf leaf : leaves) {
            if (leaf.offset < offset + size && offset < leaf.offset + leaf.size) {
                if (found != null || leaf.isBitField() || leaf.offset != offset || leaf.size > size) {
                    return null;
                }
                found = leaf;
            }
        }
        return found;
    }

    private void add(Type type, int offset) {
        if (type instanceof StructType struct) {
            hasUnion |= struct.isUnion();
            if (visited.add(new Visit(type, offset))) {
                struct.fields().forEach(field -> add(field, offset + (int) field.offset()));
            }
        } else if (type.isArray() || type.isComplex()) {
            Type element = type.element().bare();
            hasEmptyArray |= type instanceof ArrayType array && array.length() <= 0;
            for (long at = 0; at < type.size(); at += element.size()) {
                add(element, offset + (int) at);
            }
        } else {
            leaves.add(new Leaf(type, offset, (int) type.size(), -1));
        }
    }

    private void add(Field field, int offset) {
        if (!field.isBitField()) {
            add(field.type().bare(), offset);
        } else if (field.bitWidth() > 0) {
            int bytes = (field.bitOffset() + field.bitWidth() + 7) / 8;
            leaves.add(new Leaf(field.type().bare(), offset, bytes, field.bitWidth()));
        }
    }
}
