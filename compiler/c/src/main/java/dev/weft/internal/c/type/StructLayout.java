package dev.weft.internal.c.type;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Places the members of one structure or union by the System V rules.
 *
 * <p>A member starts at the next multiple of its alignment. A bit-field starts at the next free bit, unless it would
 * then span more aligned units of its type than the type itself does. Packing lowers alignments and lifts that rule; a
 * zero-width bit-field ignores packing. Unnamed bit-fields add to the alignment of the whole only on AArch64.
 */
public final class StructLayout {
    private final StructType type;
    private final boolean unnamedBitFieldsAlign;
    private final int packLimit;
    private final List<Field> fields = new ArrayList<>();
    private long nextBit;
    private long endBit;
    private int alignment = 1;

    /** Starts a layout under {@code #pragma pack(packLimit)}, or under none if that is 0. */
    public StructLayout(StructType type, DataModel model, int packLimit) {
        this.type = type;
        this.unnamedBitFieldsAlign = model.architecture() == DataModel.Architecture.AARCH64;
        this.packLimit = packLimit;
    }

    /** Adds an ordinary member; {@code requested} is its explicit alignment, or 0. */
    public void addMember(@Nullable String name, Type memberType, boolean packed, int requested) {
        int boundary = limited(Math.max(packed ? 1 : memberType.alignment(), requested));
        long offset = roundUp(nextBit, boundary * 8L) / 8;
        fields.add(new Field(name, memberType, offset, 0, -1, boundary, offset, memberType.size()));
        alignment = Math.max(alignment, boundary);
        advance((offset + memberType.size()) * 8);
    }

    /** Adds a bit-field; {@code requested} is its explicit alignment, or 0. */
    public void addBitField(@Nullable String name, Type memberType, int width, boolean packed, int requested) {
        long unit = memberType.alignment() * 8L;
        long start = requested == 0 ? nextBit : roundUp(nextBit, limited(requested) * 8L);
        int boundary;
        if (width == 0) {
            boundary = Math.max(memberType.alignment(), requested);
            start = roundUp(start, unit);
        } else {
            boundary = limited(Math.max(packed && packLimit == 0 ? 1 : memberType.alignment(), requested));
            boolean straddles = (start % unit + width + unit - 1) / unit > memberType.size() * 8 / unit;
            if (straddles && !packed && packLimit == 0) {
                start = roundUp(start, unit);
            }
        }
        if (name != null || unnamedBitFieldsAlign) {
            alignment = Math.max(alignment, boundary);
        }
        fields.add(new Field(name, memberType, start / 8, (int) (start % 8), width, boundary, 0, 0));
        advance(start + width);
    }

    /** The bytes taken so far. */
    public long size() {
        return (endBit + 7) / 8;
    }

    /** Completes the type; {@code requested} is its explicit alignment, or 0. */
    public void finish(int requested) {
        int boundary = Math.max(alignment, requested);
        long size = roundUp(size(), boundary);
        int first = 0;
        while (first < fields.size()) {
            first = fields.get(first).bitWidth() > 0 ? markRun(first, size) : first + 1;
        }
        type.complete(fields, size, boundary);
    }

    /** Tells each bit-field of the run that starts at {@code first} its extent; returns the index after the run. */
    private int markRun(int first, long size) {
        int after = first;
        while (after < fields.size() && fields.get(after).bitWidth() > 0) {
            after++;
        }
        long start = fields.get(first).offset();
        long end = type.isUnion() || after == fields.size()
                ? size
                : fields.get(after).offset();
        for (int i = first; i < after; i++) {
            Field old = fields.get(i);
            fields.set(
                    i,
                    new Field(
                            old.name(),
                            old.type(),
                            old.offset(),
                            old.bitOffset(),
                            old.bitWidth(),
                            old.alignment(),
                            start,
                            end - start));
        }
        return after;
    }

    private void advance(long bit) {
        endBit = Math.max(endBit, bit);
        nextBit = type.isUnion() ? 0 : bit;
    }

    private int limited(int boundary) {
        return packLimit == 0 ? boundary : Math.min(boundary, packLimit);
    }

    private static long roundUp(long value, long multiple) {
        return (value + multiple - 1) / multiple * multiple;
    }
}
