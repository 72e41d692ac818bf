package dev.weft.internal.c.pp;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.c.lex.Lexer;
import dev.weft.internal.c.lex.Locations;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.lex.TokenKind;
import dev.weft.internal.c.lex.Tokens;
import dev.weft.v1.Architecture;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.MacroSetting;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The preprocessor's options, output formats, encodings, limits and source map. */
final class PreprocessorTest {
    @Test
    void commandLineMacrosApplyInOrder() {
        Run run = new Run().files("A B C F(2) __weft__");
        for (String text : List.of("A", "B=x=y", "C=1", "F(n)=n+n")) {
            run.options.addMacros(MacroSetting.newBuilder().setText(text));
        }
        run.options.addMacros(MacroSetting.newBuilder().setText("C").setUndefine(true));
        assertEquals("1 x=y C 2+2 1", run.words());
    }

    @Test
    void commandLineFilesComeFirstAndMacroFilesGiveNoText() {
        Run run = new Run().files("M\n--- m.h\n#define M 1\ndropped\n--- i.h\nM included");
        run.options.addMacroFiles("m.h").addIncludeFiles("i.h");
        assertEquals("1 included 1", run.words());
    }

    @Test
    void listsEachHeaderOnceWithoutTheBuiltInOnes() {
        Run run = new Run()
                .files("#include <stddef.h>\n#include <s.h>\n#include \"u.h\"\n#include \"u.h\"\n#include \"made.h\""
                        + "\n--- u.h\n--- sys/s.h\n");
        assertEquals(
                List.of(
                        new Preprocessed.Header("sys/s.h", true),
                        new Preprocessed.Header("u.h", false),
                        new Preprocessed.Header("made.h", false)),
                run.format(new OutputFormat(true, OutputFormat.Macros.NONE, true, false))
                        .headers());
    }

    @Test
    void aCachedHeaderIsNotUsedOnceItHasChanged() {
        Run run = new Run().files("#include \"h\"\n--- h\nold");
        assertEquals("old", run.words());
        assertEquals("new", run.files("#include \"h\"\n--- h\nnew").words());
    }

    @Test
    void readsFilesAsPeopleSaveThem() {
        assertEquals(
                "1 + 2 \"\u00e9\"",
                new Run()
                        .files("\u00ef\u00bb\u00bf#define A 1 + \\\r\n 2\r\nA \"\u00e9\"")
                        .words());
        assertEquals("7", new Run().files("#define A 7\rA\r").words());
        assertTrue(new Run().files("\u00ff\u00fei\0n\0t\0").messages().contains("UTF-16"));
        assertTrue(
                new Run().files("#include \"w\"\n--- w\ni\0n\0t\0").messages().contains("w is encoded in UTF-16"));
    }

    @Test
    void trigraphsCountOnlyInIsoModes() {
        Run run = new Run().files("\"??!\" a??/\nb");
        assertEquals("\"??!\" a??/ b", run.words());
        run.language.setStrictIso(true);
        assertEquals("\"|\" ab", run.words());
    }

    @Test
    void assemblyKeepsItsCommentsAndDollars() {
        Run run = new Run().files("#define N 4\n# it's a comment\nmov $N, a.1\n__ASSEMBLER__");
        run.options.setAssembler(true);
        assertEquals("# it's a comment mov $4, a.1 1", run.words());
    }

    @Test
    void commentsCanBeKeptOutsideDirectivesAndArguments() {
        Run run =
                new Run().files("/* a\n*/ #define F(x) x /* b */\nF(1 // c\n) // d\n#if 0\n/* e */\n#endif\n__LINE__");
        run.options.setKeepComments(true);
        assertEquals("/* a */ 1 // d 8", run.words());
    }

    @Test
    void theClockAndThePrefixMapsAreOptions() {
        Run run = new Run().files("__DATE__ __TIME__ __FILE__");
        run.options.setClockSeconds(86_400 * 11 + 61).addMacroPrefixMaps("ma=src/ma");
        assertEquals("\"Jan 12 1970\" \"00:01:01\" \"src/main.c\"", run.words());
        assertTrue(run.text().usesClock());
        assertFalse(new Run().files("x").text().usesClock());
    }

    @ParameterizedTest
    @CsvSource({
        "ARCHITECTURE_X86_64, __CHAR_UNSIGNED__ int 64 18 (-4931)",
        "ARCHITECTURE_AARCH64, 1 unsigned int 113 33 (-4931)",
        "ARCHITECTURE_RISCV64, 1 int 113 33 (-4931)"
    })
    void predefinedMacrosFollowTheTarget(Architecture architecture, String expected) {
        Run run =
                new Run().files("__CHAR_UNSIGNED__ __WCHAR_TYPE__ __LDBL_MANT_DIG__ __LDBL_DIG__ __LDBL_MIN_10_EXP__");
        run.settings.getProfileBuilder().setArchitecture(architecture);
        assertEquals(expected, run.words());
    }

    @Test
    void dumpsDefinitions() {
        Run run = new Run().files("#define F(a, ...) a  __VA_ARGS__\ntext");
        run.options.setNoPredefinedMacros(true);
        String dump = run.format(new OutputFormat(true, OutputFormat.Macros.ONLY, false, false))
                .text()
                .toStringUtf8();
        assertTrue(dump.startsWith("#define F(a,...) a __VA_ARGS__\n#define __STDC_HOSTED__ 1\n"), dump);
        assertTrue(dump.lines().allMatch(line -> line.startsWith("#define ")), dump);
    }

    @Test
    void warningSwitchesApply() {
        Run run = new Run().files("#warning w");
        run.language.addWarnings("error");
        assertTrue(run.text().hasErrors());
        run.language.addWarnings("no-error=cpp");
        assertEquals("main.c:1:2: warning: #warning w\n", run.messages());
        run.language.addWarnings("no-cpp");
        assertEquals("", run.messages());
    }

    @Test
    void theParserSeesTrueLinesAndColumns() {
        Preprocessed result = new Run()
                .files("#include <s.h>\n#define ID(x) x\n" + "\n".repeat(20)
                        + "\t/* c */ a ID(\n   b) c\n--- sys/s.h\n s")
                .format(OutputFormat.FOR_PARSER);
        Tokens tokens = new Tokens("main.c", result.text().toByteArray(), Lexer.Dialect.C17);
        Locations places = tokens.locations();
        assertEquals(
                List.of("sys/s.h:1:2 true", "main.c:23:10 false", "main.c:24:4 false", "main.c:24:7 false"),
                Stream.of(tokens.toArray())
                        .filter(token -> token.kind() != TokenKind.END)
                        .map(Token::at)
                        .map(at -> places.file(at) + ":" + places.line(at) + ":" + places.column(at) + " "
                                + places.isSystemHeader(at))
                        .toList());
    }

    @Test
    void aDiagnosticOfTheParserIsTracedThroughMacrosAndIncludes() {
        Preprocessed result = new Run()
                .files("#define INNER one_long_name @\n#define OUTER INNER\n#include \"h\"\n--- h\nOUTER /* c */")
                .format(OutputFormat.FOR_PARSER);
        Diagnostic stray = result.locate(new Tokens("main.c", result.text().toByteArray(), Lexer.Dialect.C17)
                .diagnostics()
                .all()
                .get(0));
        assertEquals("h:1:1: error: stray '@' in program\n", Run.describe(List.of(stray)));
        assertEquals("OUTER /* c */", stray.getLocation().getLineText().toStringUtf8());
        assertEquals("main.c:3:0", Run.describe(stray.getIncludedFrom(0)));
        assertEquals(
                List.of("INNER main.c:1:29", "OUTER main.c:2:15"),
                stray.getExpansionsList().stream()
                        .map(step -> step.getMacro() + " " + Run.describe(step.getLocation()))
                        .toList());
    }

    @Test
    void runawayInputMeetsALimit() {
        String doubling = "#define D(x) x x\n" + "D(".repeat(40) + "1" + ")".repeat(40);
        assertTrue(new Run().files(doubling).messages().contains("exceeds the limit"));
        String pasting = "#define P(x) x##x\n#define D(x) P(x)\n" + "D(".repeat(40) + "a" + ")".repeat(40);
        assertTrue(new Run().files(pasting).messages().contains("exceeds the limit"));
        String name = "#define D(x) x x\n#include " + "D(".repeat(16) + "a".repeat(100_000) + ")".repeat(16);
        assertTrue(new Run().files(name).messages().contains("exceeds the limit"));
        String nested = "#define I(x) x\n" + "I(".repeat(600) + "1" + ")".repeat(600);
        assertTrue(new Run().files(nested).messages().contains("nested more than"));
        assertTrue(new Run().files("#if " + "(!".repeat(9000)).messages().contains("nested more than"));
    }

    @Test
    void longChainsOfMacrosAndConditionalsNeedNoStack() {
        String chain = IntStream.range(0, 20_000)
                .mapToObj(i -> "#if 1\n#define M" + i + " M" + (i + 1) + "\n")
                .collect(Collectors.joining());
        assertEquals(
                "M20000",
                new Run().files(chain + "M0\n" + "#endif\n".repeat(20_000)).words());
    }
}
