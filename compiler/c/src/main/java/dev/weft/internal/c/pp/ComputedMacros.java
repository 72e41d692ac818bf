package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.ByteText;
import dev.weft.internal.c.lex.TokenKind;
import dev.weft.internal.c.sema.Attributes;
import dev.weft.internal.c.sema.Builtins;
import dev.weft.v1.PreprocessorOptions;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;

/** The macros whose values depend on where they are used: {@code __LINE__}, {@code __has_include} and their kin. */
final class ComputedMacros {
    private static final long LAST_SECOND_OF_9999 = 253_402_300_799L;
    private static final Map<String, Integer> STANDARD_ATTRIBUTES = Map.of(
            "deprecated",
            201904,
            "fallthrough",
            201904,
            "maybe_unused",
            201904,
            "nodiscard",
            202003,
            "noreturn",
            202202);

    private final PreprocessorOptions options;
    private final FileStack files;
    private final MacroExpander expander;
    private final Reporter reporter;
    private int counter;
    private boolean usedClock;

    ComputedMacros(PreprocessorOptions options, FileStack files, MacroExpander expander, Reporter reporter) {
        this.options = options;
        this.files = files;
        this.expander = expander;
        this.reporter = reporter;
    }

    boolean usedClock() {
        return usedClock;
    }

    /** Defines them all, as if at the token {@code place}. */
    void define(Map<String, Macro> macros, Lexeme place, String mainFile) {
        Map<String, UnaryOperator<Lexeme>> table = new LinkedHashMap<>();
        table.put("__LINE__", at -> number(at, at.line()));
        table.put("__COUNTER__", at -> number(at, counter++));
        table.put("__INCLUDE_LEVEL__", at -> number(at, files.depth() - 1));
        table.put("__FILE__", at -> string(at, mapPrefix(at.inclusion().name())));
        table.put("__FILE_NAME__", at -> string(at, lastPart(at.inclusion().name())));
        table.put("__BASE_FILE__", at -> string(at, mapPrefix(mainFile)));
        table.put("__DATE__", at -> clock(at, "MMM ppd uuuu", "??? ?? ????"));
        table.put("__TIME__", at -> clock(at, "HH:mm:ss", "??:??:??"));
        table.put("__TIMESTAMP__", at -> clock(at, "EEE MMM ppd HH:mm:ss uuuu", "??? ??? ?? ??:??:?? ????"));
        table.put("__has_include", at -> hasInclude(at, false));
        table.put("__has_include_next", at -> hasInclude(at, true));
        table.put("__has_builtin", at -> number(at, Builtins.isKnown(Lexeme.spell(operand(at))) ? 1 : 0));
        table.put("__has_attribute", at -> hasAttribute(at, false));
        table.put("__has_c_attribute", at -> hasAttribute(at, true));
        table.forEach((name, value) -> macros.put(name, new Macro(place.replaced(TokenKind.IDENTIFIER, name), value)));
    }

    private static Lexeme number(Lexeme at, int value) {
        return at.replaced(TokenKind.NUMBER, Integer.toUnsignedString(value));
    }

    private static Lexeme string(Lexeme at, String value) {
        return at.replaced(TokenKind.STRING, ByteText.quote(value));
    }

    private static String lastPart(String path) {
        return path.substring(path.lastIndexOf('/') + 1);
    }

    private String mapPrefix(String path) {
        String mapped = path;
        for (String map : options.getMacroPrefixMapsList()) {
            int equals = map.lastIndexOf('=');
            if (equals >= 0 && path.startsWith(map.substring(0, equals))) {
                mapped = map.substring(equals + 1) + path.substring(equals);
            }
        }
        return mapped;
    }

    private Lexeme clock(Lexeme at, String pattern, String unknown) {
        usedClock = true;
        reporter.warning(at, "date-time", "macro '" + at.text() + "' might prevent reproducible builds");
        long seconds = options.getClockSeconds();
        if (!options.hasClockSeconds() || seconds < 0 || seconds > LAST_SECOND_OF_9999) {
            return string(at, unknown);
        }
        return string(
                at,
                DateTimeFormatter.ofPattern(pattern, Locale.US)
                        .format(Instant.ofEpochSecond(seconds).atOffset(ZoneOffset.UTC)));
    }

    private Lexeme hasInclude(Lexeme at, boolean next) {
        List<Lexeme> operand = operand(at);
        IncludePath.Name name = IncludePath.Name.of(operand);
        if (name == null) {
            name = IncludePath.Name.of(expander.expand(operand));
        }
        if (name == null) {
            reporter.error(at, "operator '" + at.text() + "' requires a header name");
        }
        return number(at, name != null && files.exists(name, next, at) ? 1 : 0);
    }

    private Lexeme hasAttribute(Lexeme at, boolean standardSyntax) {
        String name = Lexeme.spell(expander.expand(operand(at))).replace(" ", "");
        String plain = name.replaceFirst("^(__)?gnu(__)?::", "");
        boolean scoped = plain.length() < name.length();
        plain = plain.replaceFirst("^__(.+)__$", "$1");
        if (standardSyntax && !scoped) {
            return number(at, STANDARD_ATTRIBUTES.getOrDefault(plain, 0));
        }
        return number(at, Attributes.isKnown(plain) ? 1 : 0);
    }

    /** Reads the tokens in the parentheses after an operator, unexpanded. */
    private List<Lexeme> operand(Lexeme operator) {
        List<Lexeme> tokens = new ArrayList<>();
        if (expander.nextUnexpanded().is("(")) {
            int depth = 0;
            for (Lexeme token = expander.nextUnexpanded(); !token.isEnd(); token = expander.nextUnexpanded()) {
                depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
                if (depth < 0) {
                    return tokens;
                }
                tokens.add(token);
            }
        }
        reporter.error(operator, "operator '" + operator.text() + "' needs an operand in parentheses");
        return tokens;
    }
}
