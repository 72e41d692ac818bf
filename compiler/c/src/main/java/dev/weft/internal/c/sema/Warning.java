package dev.weft.internal.c.sema;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The warnings, each named as its {@code -W} switch is, with the switch that turns it on if its own is not given. */
public enum Warning {
    ATTRIBUTES,
    COMPARE_DISTINCT_POINTER_TYPES,
    CONFLICTING_TYPES,
    DEPRECATED_DECLARATIONS,
    DISCARDED_QUALIFIERS,
    DIV_BY_ZERO,
    EXCESS_INITIALIZERS,
    EXTERN_INITIALIZER,
    IMPLICIT_FUNCTION_DECLARATION,
    IMPLICIT_INT,
    INCOMPATIBLE_POINTER_TYPES,
    INT_CONVERSION,
    INT_TO_POINTER_CAST,
    MISSING_DECLARATOR,
    MULTICHAR,
    OVERFLOW,
    POINTER_INTEGER_COMPARE,
    POINTER_TO_INT_CAST,
    PRAGMAS,
    RETURN_MISMATCH,
    SHIFT_COUNT_NEGATIVE,
    SHIFT_COUNT_OVERFLOW,
    UNDEFINED_INTERNAL,
    UNKNOWN_ESCAPE_SEQUENCE,
    UNUSED_RESULT,
    VARARGS,

    PARENTHESES("all"),
    POINTER_SIGN("all"),
    RETURN_TYPE("all"),
    UNINITIALIZED("all"),
    UNKNOWN_PRAGMAS("all"),
    UNUSED_BUT_SET_VARIABLE("unused"),
    UNUSED_FUNCTION("unused"),
    UNUSED_LABEL("unused"),
    UNUSED_VALUE("unused"),
    UNUSED_VARIABLE("unused"),

    SIGN_COMPARE("extra"),
    UNUSED_PARAMETER("extra"),

    POINTER_ARITH("pedantic"),

    CAST_QUAL(""),
    DECLARATION_AFTER_STATEMENT(""),
    MISSING_PROTOTYPES(""),
    OLD_STYLE_DEFINITION(""),
    SHADOW(""),
    STRICT_PROTOTYPES(""),
    VLA("");

    private final String flag = name().toLowerCase(Locale.ROOT).replace('_', '-');
    private final @Nullable String group;

    /** A warning that is on by default. */
    Warning() {
        this.group = null;
    }

    /** A warning that is off by default; the group is empty if none turns it on. */
    Warning(String group) {
        this.group = group;
    }

    public String flag() {
        return flag;
    }

    @Nullable
    String group() {
        return group;
    }
}
