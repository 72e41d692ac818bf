package dev.weft.internal.c.parse;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.v1.Diagnostic;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.Severity;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/**
 * Each file under {@code diagnostics} must draw exactly the diagnostics that its comments name, each on its line:
 * {@code // error: TEXT}, {@code // warning: TEXT} or {@code // unsupported: TEXT}, where the text is part of the
 * message. A first line {@code // flags: -W...} gives warning switches.
 */
class DiagnosticsTest {
    private static final Pattern EXPECTATION = Pattern.compile("// (error|warning|unsupported): (.*?)(?= // |$)");

    @TestFactory
    Stream<DynamicTest> filesDrawTheDiagnosticsThatTheyName() throws Exception {
        return Sources.samples().stream()
                .map(file ->
                        DynamicTest.dynamicTest(file.getFileName().toString(), () -> check(Files.readString(file))));
    }

    @TestFactory
    Stream<DynamicTest> whatWeftLacksIsRefusedAndNeverDropped() {
        return Stream.of(
                        "int f(void) { int g(void) { return 1; } return g(); } // unsupported: nested functions",
                        "void f(int n) { struct { int a[n]; } s; } // unsupported: variable size",
                        "_Decimal64 d; // unsupported: '_Decimal64'",
                        "register long r asm(\"rbx\"); // unsupported: global register",
                        "__attribute__((ms_abi)) void f(void); // unsupported: 'ms_abi'",
                        "__attribute__((optimize(\"wrapv\"))) void f(void); // unsupported: wrapv",
                        "#pragma scalar_storage_order big-endian // unsupported: scalar_storage_order",
                        "void f(void) { __builtin_apply_args(); } // unsupported: '__builtin_apply_args'",
                        "static inline void only_unused(void) { __builtin_apply_args(); }")
                .map(text -> DynamicTest.dynamicTest(text, () -> check(text)));
    }

    @Test
    void switchesDecideWhetherAndHowAWarningIsReported() {
        Map<String, String> outcomes = Map.of(
                "extra", "",
                "all", "WARNING",
                "unused-variable no-all", "WARNING",
                "no-unused-variable all", "",
                "all no-unused", "",
                "all error", "ERROR",
                "all error no-error", "WARNING",
                "error=unused-variable", "ERROR",
                "no-error=unused-variable all error", "WARNING",
                "no-error=unused-variable", "");
        outcomes.forEach((switches, expected) -> assertEquals(
                expected,
                severities(LanguageOptions.newBuilder().addAllWarnings(List.of(switches.split(" ")))),
                switches));
        assertEquals(
                "",
                severities(LanguageOptions.newBuilder()
                        .addWarnings("error=unused-variable")
                        .setSuppressWarnings(true)));
    }

    @Test
    void parsingStopsAtTheLimitOfErrors() {
        LanguageOptions three = LanguageOptions.newBuilder().setMaxErrors(3).build();
        List<Diagnostic> found =
                Sources.parse("int a[-1];\n".repeat(10), three, "x86-64").getDiagnosticsList();
        assertEquals(4, found.size());
        assertEquals("stopping after 3 errors", found.get(3).getMessage());
    }

    private static String severities(LanguageOptions.Builder language) {
        return Sources.parse("void f(void) { int unused; }", language.build(), "x86-64").getDiagnosticsList().stream()
                .map(DiagnosticsTest::severity)
                .collect(Collectors.joining(" "));
    }

    private static String severity(Diagnostic diagnostic) {
        return diagnostic.getSeverity().name().substring("SEVERITY_".length());
    }

    private static void check(String text) {
        List<String> lines = text.lines().toList();
        LanguageOptions.Builder language = LanguageOptions.newBuilder();
        if (lines.get(0).startsWith("// flags:")) {
            Arrays.stream(lines.get(0).split(" -W")).skip(1).forEach(language::addWarnings);
        }
        List<Diagnostic> found =
                new ArrayList<>(Sources.parse(text, language.build(), "x86-64").getDiagnosticsList());
        found.removeIf(diagnostic -> diagnostic.getSeverity() == Severity.SEVERITY_NOTE);
        List<String> faults = new ArrayList<>();
        for (int i = 0; i < lines.size(); i++) {
            int line = i + 1;
            for (Matcher wanted = EXPECTATION.matcher(lines.get(i)); wanted.find(); ) {
                String severity = wanted.group(1);
                String part = wanted.group(2);
                found.stream()
                        .filter(diagnostic -> diagnostic.getLocation().getLine() == line
                                && severity(diagnostic).equalsIgnoreCase(severity)
                                && diagnostic.getMessage().contains(part))
                        .findFirst()
                        .ifPresentOrElse(found::remove, () -> faults.add(line + ": missing " + severity + ": " + part));
            }
        }
        found.forEach(diagnostic -> faults.add(diagnostic.getLocation().getLine() + ": unexpected "
                + severity(diagnostic) + ": " + diagnostic.getMessage()));
        assertTrue(faults.isEmpty(), () -> "\n" + String.join("\n", faults));
    }
}
