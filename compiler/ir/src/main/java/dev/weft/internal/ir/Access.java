package dev.weft.internal.ir;

/**
 * What is known of a memory access.
 *
 * @param type accesses of two different types do not overlap; empty for characters, unions and the like
 * @param field the innermost struct and member, as "point.x": accesses to two different ones do not overlap; or empty.
 *     A scalar member may add its offset, as in "point.y.4".
 * @param region in one run of an innermost loop, accesses to two different regions do not overlap, as a check before
 *     the loop has shown; 0 if nothing is known
 */
public record Access(int alignment, boolean isVolatile, Ordering ordering, String type, String field, int region)
        implements Detail {

    /** The ordering of an atomic access, as in C11. */
    public enum Ordering {
        PLAIN,
        RELAXED,
        ACQUIRE,
        RELEASE,
        ACQUIRE_RELEASE,
        SEQUENTIAL
    }

    /** An ordinary access that may overlap any other. */
    public static Access aligned(int alignment) {
        return new Access(alignment, false, Ordering.PLAIN, "", "", 0);
    }

    public static Access atomic(int alignment, Ordering ordering) {
        return new Access(alignment, false, ordering, "", "", 0);
    }

    /** Whether the access is neither volatile nor atomic, so that passes may move or remove it. */
    public boolean isPlain() {
        return !isVolatile && ordering == Ordering.PLAIN;
    }

    /** Whether C's typing rules keep the two accesses apart. */
    public boolean isDistinctByType(Access other) {
        return differ(type, other.type) || differ(field, other.field);
    }

    /**
     * Whether this access and another are to scalar members of one type of struct, the other so many bytes further on.
     */
    public boolean precedesMember(Access other, long distance) {
        String[] own = field.split("\\.", -1);
        String[] theirs = other.field.split("\\.", -1);
        return own.length == 3
                && theirs.length == 3
                && own[0].equals(theirs[0])
                && own[2].matches("\\d{1,9}")
                && theirs[2].equals(Long.toString(Long.parseLong(own[2]) + distance));
    }

    /** What holds of an access that stands for both this one and the other. */
    public Access common(Access other) {
        return new Access(
                Math.min(alignment, other.alignment),
                isVolatile,
                ordering,
                type.equals(other.type) ? type : "",
                field.equals(other.field) ? field : "",
                region == other.region ? region : 0);
    }

    public Access withAlignment(int bytes) {
        return new Access(bytes, isVolatile, ordering, type, field, region);
    }

    public Access inRegion(int number) {
        return new Access(alignment, isVolatile, ordering, type, field, number);
    }

    private static boolean differ(String one, String other) {
        return !one.isEmpty() && !other.isEmpty() && !one.equals(other);
    }
}
