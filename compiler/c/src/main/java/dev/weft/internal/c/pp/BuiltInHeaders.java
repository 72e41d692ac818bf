package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.Lexer;
import dev.weft.internal.ir.Resources;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Weft's own freestanding headers, and the names of those that other compilers bring and Weft lacks. */
final class BuiltInHeaders {
    /** The folder that they seem to be in. */
    static final String DIRECTORY = "<weft>";

    private static final Map<String, LexedFile> FILES = Stream.of(
                    "float.h",
                    "iso646.h",
                    "limits.h",
                    "stdalign.h",
                    "stdarg.h",
                    "stdatomic.h",
                    "stdbool.h",
                    "stdckdint.h",
                    "stddef.h",
                    "stdint.h",
                    "stdnoreturn.h",
                    "tgmath.h")
            .collect(Collectors.toUnmodifiableMap(name -> DIRECTORY + "/" + name, BuiltInHeaders::load));

    private static final Pattern OF_OTHER_COMPILERS = Pattern.compile("\\w*intrin\\.h|(arm|riscv)_\\w+\\.h|sanitizer/.*"
            + "|(cpuid|mm_malloc|mm3dnow|omp|openacc|unwind|quadmath|gcov|backtrace|stdfix|cet)\\.h");

    private BuiltInHeaders() {}

    static @Nullable LexedFile find(String path) {
        return FILES.get(path);
    }

    static boolean isOfOtherCompilers(String name) {
        return OF_OTHER_COMPILERS.matcher(name).matches();
    }

    private static LexedFile load(String name) {
        byte[] text = Resources.bytes(BuiltInHeaders.class, "include/" + name);
        return new LexedFile(text, new LexedFile.Syntax(Lexer.Dialect.C17, false, false));
    }
}
