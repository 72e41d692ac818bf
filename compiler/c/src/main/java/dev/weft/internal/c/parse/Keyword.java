package dev.weft.internal.c.parse;

import dev.weft.internal.c.sema.Dialect;
import dev.weft.internal.c.type.Type;
import java.util.HashMap;
import java.util.Map;

/** The keywords, by their role in the grammar, with all their spellings. */
enum Keyword {
    TYPEDEF(Role.STORAGE, "typedef"),
    EXTERN(Role.STORAGE, "extern"),
    STATIC(Role.STORAGE, "static"),
    AUTO(Role.STORAGE, "auto"),
    REGISTER(Role.STORAGE, "register"),
    THREAD_LOCAL(Role.STORAGE, "_Thread_local", "__thread"),
    INLINE(Role.STORAGE, "__inline", "__inline__"),
    NO_RETURN(Role.STORAGE, "_Noreturn"),

    CONST(Role.QUALIFIER, "const", "__const", "__const__"),
    VOLATILE(Role.QUALIFIER, "volatile", "__volatile", "__volatile__"),
    RESTRICT(Role.QUALIFIER, "__restrict", "__restrict__"),
    ATOMIC(Role.QUALIFIER, "_Atomic"),

    VOID(Role.TYPE, "void"),
    BOOL(Role.TYPE, "_Bool"),
    CHAR(Role.TYPE, "char"),
    SHORT(Role.TYPE, "short"),
    INT(Role.TYPE, "int"),
    LONG(Role.TYPE, "long"),
    INT128(Role.TYPE, "__int128", "__int128__"),
    FLOAT(Role.TYPE, "float"),
    DOUBLE(Role.TYPE, "double"),
    SIGNED(Role.TYPE, "signed", "__signed", "__signed__"),
    UNSIGNED(Role.TYPE, "unsigned"),
    COMPLEX(Role.TYPE, "_Complex", "__complex", "__complex__"),
    STRUCT(Role.TYPE, "struct"),
    UNION(Role.TYPE, "union"),
    ENUM(Role.TYPE, "enum"),
    TYPEOF(Role.TYPE, "__typeof", "__typeof__"),
    TYPEOF_UNQUALIFIED(Role.TYPE, "__typeof_unqual", "__typeof_unqual__"),
    AUTO_TYPE(Role.TYPE, "__auto_type"),
    ALIGNAS(Role.TYPE, "_Alignas"),
    ATTRIBUTE(Role.TYPE, "__attribute", "__attribute__"),
    UNSUPPORTED_TYPE(
            Role.TYPE,
            "_Decimal32",
            "_Decimal64",
            "_Decimal128",
            "_Float16",
            "__fp16",
            "__bf16",
            "_BitInt",
            "_Imaginary",
            "__seg_fs",
            "__seg_gs"),

    IF(Role.OTHER, "if"),
    ELSE(Role.OTHER, "else"),
    WHILE(Role.OTHER, "while"),
    DO(Role.OTHER, "do"),
    FOR(Role.OTHER, "for"),
    SWITCH(Role.OTHER, "switch"),
    CASE(Role.OTHER, "case"),
    DEFAULT(Role.OTHER, "default"),
    BREAK(Role.OTHER, "break"),
    CONTINUE(Role.OTHER, "continue"),
    GOTO(Role.OTHER, "goto"),
    RETURN(Role.OTHER, "return"),
    ASM(Role.OTHER, "__asm", "__asm__"),
    LOCAL_LABEL(Role.OTHER, "__label__"),
    STATIC_ASSERT(Role.OTHER, "_Static_assert"),
    EXTENSION(Role.OTHER, "__extension__"),

    SIZEOF(Role.OTHER, "sizeof"),
    ALIGNOF(Role.OTHER, "_Alignof", "__alignof", "__alignof__"),
    GENERIC(Role.OTHER, "_Generic"),
    REAL(Role.OTHER, "__real", "__real__"),
    IMAGINARY(Role.OTHER, "__imag", "__imag__"),
    VA_ARG(Role.OTHER, "__builtin_va_arg"),
    OFFSETOF(Role.OTHER, "__builtin_offsetof"),
    TYPES_COMPATIBLE(Role.OTHER, "__builtin_types_compatible_p"),
    CHOOSE(Role.OTHER, "__builtin_choose_expr"),
    CONVERT_VECTOR(Role.OTHER, "__builtin_convertvector"),
    TRUE(Role.OTHER),
    FALSE(Role.OTHER),
    NULL_POINTER(Role.OTHER),

    /** Any token that is no keyword. */
    NONE(Role.OTHER);

    /** Where a keyword may stand. */
    enum Role {
        /** Among the specifiers of a declaration, but not of a type name. */
        STORAGE,
        QUALIFIER,
        /** Among the specifiers of a declaration or a type name. */
        TYPE,
        OTHER
    }

    private final Role role;
    private final String spellings;

    Keyword(Role role, String... spellings) {
        this.role = role;
        this.spellings = String.join(" ", spellings);
    }

    Role role() {
        return role;
    }

    /** The bit of a qualifier in {@link Type#qualifiers()}. */
    int qualifierBit() {
        return switch (this) {
            case CONST -> Type.CONST;
            case VOLATILE -> Type.VOLATILE;
            case RESTRICT -> Type.RESTRICT;
            case ATOMIC -> Type.ATOMIC;
            default -> 0;
        };
    }

    /** The keywords of a dialect, by spelling. */
    static Map<String, Keyword> table(Dialect dialect) {
        Map<String, Keyword> table = new HashMap<>();
        for (Keyword keyword : values()) {
            for (String spelling : keyword.spellings.split(" ", -1)) {
                table.put(spelling, keyword);
            }
        }
        if (dialect.gnuKeywords()) {
            table.putAll(Map.of("asm", ASM, "typeof", TYPEOF, "inline", INLINE));
        }
        if (dialect.since(1999)) {
            table.putAll(Map.of("inline", INLINE, "restrict", RESTRICT));
        }
        if (dialect.since(2023)) {
            table.putAll(Map.of("bool", BOOL, "true", TRUE, "false", FALSE, "nullptr", NULL_POINTER));
            table.putAll(Map.of("typeof", TYPEOF, "typeof_unqual", TYPEOF_UNQUALIFIED));
            table.putAll(Map.of("alignas", ALIGNAS, "alignof", ALIGNOF));
            table.putAll(Map.of("static_assert", STATIC_ASSERT, "thread_local", THREAD_LOCAL));
        }
        return table;
    }
}
