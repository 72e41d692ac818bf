package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Symbol;
import dev.weft.v1.LanguageOptions;

/** What the language options, and whether the code is to be optimized, mean for the parser and for analysis. */
public record Dialect(LanguageOptions options, boolean optimizing) {
    /** Whether the standard is that of the given year or a later one. */
    public boolean since(int year) {
        int own = switch (options.getStandard()) {
            case STANDARD_C89 -> 1989;
            case STANDARD_C94 -> 1994;
            case STANDARD_C99 -> 1999;
            case STANDARD_C11 -> 2011;
            case STANDARD_C23 -> 2023;
            default -> 2017;
        };
        return own >= year;
    }

    /** Whether {@code asm}, {@code typeof} and, in C89, {@code inline} are keywords. */
    public boolean gnuKeywords() {
        return !options.getStrictIso() && !options.getNoAsm();
    }

    boolean gnu89Inline() {
        return options.hasGnu89Inline() ? options.getGnu89Inline() : !since(1999);
    }

    /** Whether a function of this name may be taken for the C library's. */
    boolean assumesLibrary(String name) {
        return !options.getNoBuiltins()
                && !options.getFreestanding()
                && !options.getDisabledBuiltinsList().contains(name);
    }

    Symbol.Visibility visibility() {
        return switch (options.getVisibility()) {
            case DEFAULT_VISIBILITY_HIDDEN -> Symbol.Visibility.HIDDEN;
            case DEFAULT_VISIBILITY_PROTECTED -> Symbol.Visibility.PROTECTED;
            case DEFAULT_VISIBILITY_INTERNAL -> Symbol.Visibility.INTERNAL;
            default -> Symbol.Visibility.DEFAULT;
        };
    }
}
