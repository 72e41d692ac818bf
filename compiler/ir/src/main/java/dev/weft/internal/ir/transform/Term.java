package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One side of a rewrite rule, or a part of it. The notation is explained in {@link RuleTable}. */
final class Term {
    /** What a term stands for. */
    enum Kind {
        /** Any value, under a name. */
        VARIABLE,
        /** Any constant, under a name. */
        CONSTANT,
        NUMBER,
        /** A number that depends on the type, or on a value's known bits. */
        PROPERTY,
        OPERATION
    }

    /** The properties, by their names in rules. */
    enum Property {
        MIN,
        MAX,
        WIDTH,
        ZEROS,
        ONES,
        NONNEG
    }

    /** What a comparison in a result does to the predicate that was matched. */
    enum Turn {
        SAME,
        INVERSE,
        SWAPPED,
        UNSIGNED;

        Predicate apply(Predicate matched) {
            return switch (this) {
                case SAME -> matched;
                case INVERSE -> matched.inverse();
                case SWAPPED -> matched.swapped();
                case UNSIGNED -> matched.toUnsigned();
            };
        }
    }

    /** One name for each letter of either case, and one more for the instruction that a rule replaces. */
    static final int NAMES = 53;

    static final int ROOT = NAMES - 1;

    Kind kind = Kind.OPERATION;
    Op op = Op.CONST;
    Property property = Property.MIN;
    Term[] operands = {};
    /** The index of a variable's or a constant's name. */
    int name;

    double number;
    int flags;
    boolean usedOnce;
    /** Whether it refuses the step of a loop's counter that stands in another block than the rule's root. */
    boolean near;
    /** For a comparison, the predicates that it matches. With several, it stands for the one that was matched. */
    Set<Predicate> predicates = Set.of();

    Turn turn = Turn.SAME;
    /** The type that was written after a colon: a type's name, or else a variable's, whose index is kept. */
    @Nullable
    Type type;

    int typeOfName = -1;
    /** Whether its value is known as soon as the pattern has matched. */
    boolean isStatic;

    boolean isComparison() {
        return op == Op.ICMP || op == Op.FCMP;
    }
}
