package dev.weft.internal.c.type;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A structure or union. Each definition is a type of its own, compared by identity. */
public final class StructType implements Type {
    private final @Nullable String tag;
    private final boolean union;
    private final Map<String, Integer> positions = new HashMap<>();
    private List<Field> fields = List.of();
    private long size;
    private int alignment = 1;
    private int depth;
    private boolean complete;
    private boolean transparent;
    private boolean mayAlias;
    private boolean constMember;

    public StructType(@Nullable String tag, boolean union) {
        this.tag = tag;
        this.union = union;
    }

    void complete(List<Field> members, long bytes, int boundary) {
        fields = List.copyOf(members);
        size = bytes;
        alignment = boundary;
        complete = true;
        for (int i = 0; i < fields.size(); i++) {
            Field field = fields.get(i);
            Type inner = field.type();
            while (inner.isArray()) {
                inner = inner.element();
            }
            constMember |= inner.has(CONST);
            if (field.name() != null) {
                positions.putIfAbsent(field.name(), i);
            }
            if (inner.bare() instanceof StructType nested) {
                constMember |= nested.constMember;
                depth = Math.max(depth, nested.depth + 1);
                if (field.name() == null) {
                    for (String name : nested.positions.keySet()) {
                        positions.putIfAbsent(name, i);
                    }
                }
            }
        }
    }

    public @Nullable String tag() {
        return tag;
    }

    public boolean isUnion() {
        return union;
    }

    /** All members in order, unnamed and zero-width bit-fields and a flexible array included. */
    public List<Field> fields() {
        return fields;
    }

    /** The index of the member with this name, or of the anonymous member that holds it; -1 if there is none. */
    public int indexOf(String name) {
        return positions.getOrDefault(name, -1);
    }

    /** How many levels of structures lie within this one. */
    public int depth() {
        return depth;
    }

    public boolean hasConstMember() {
        return constMember;
    }

    /** Whether a parameter of this union takes an argument of any member's type. */
    public boolean isTransparent() {
        return transparent;
    }

    public void makeTransparent() {
        transparent = true;
    }

    /** Whether the definition has the attribute {@code may_alias}. */
    public boolean mayAlias() {
        return mayAlias;
    }

    public void allowAliasing() {
        mayAlias = true;
    }

    @Override
    public long size() {
        return size;
    }

    @Override
    public int alignment() {
        return alignment;
    }

    @Override
    public boolean isComplete() {
        return complete;
    }

    @Override
    public String toString() {
        return (union ? "union " : "struct ") + (tag == null ? "<anonymous>" : tag);
    }
}
