package dev.weft.internal.backend;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import com.google.protobuf.TextFormat;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * Compiles each paragraph of the files in {@code selection/} at -O2, and matches its assembly against the paragraph's
 * directives. Patterns rather than whole listings keep these tests apart from the choice of registers.
 *
 * <pre>
 * ; what the paragraph shows
 * ; profile: znver3            default: the name of the file
 * ; options: relocation: ...   CodeOptions in protobuf text
 * ; has: REGEX                 where "; " separates instructions, and R is any register
 * ; lacks: REGEX
 * </pre>
 */
class SelectionTest {
    private static final Path FOLDER = Path.of("src/test/resources/selection");

    @TestFactory
    List<DynamicTest> selectsAsTheFilesSay() throws IOException {
        List<DynamicTest> tests = new ArrayList<>();
        try (Stream<Path> files = Files.list(FOLDER)) {
            for (Path file : files.sorted().toList()) {
                String profile = file.getFileName().toString().replace(".ir", "");
                for (String paragraph : Files.readString(file).split("\n\n")) {
                    String title = profile + paragraph.lines().findFirst().orElseThrow();
                    tests.add(DynamicTest.dynamicTest(title, () -> check(profile, paragraph)));
                }
            }
        }
        assertFalse(tests.isEmpty());
        return tests;
    }

    private static void check(String usualProfile, String paragraph) throws IOException {
        String profile = directives(paragraph, "profile").findFirst().orElse(usualProfile);
        Settings.Builder settings = Toolchain.settings(profile, OptimizationLevel.OPTIMIZATION_LEVEL_O2).toBuilder();
        TextFormat.merge(String.join(" ", directives(paragraph, "options").toList()), settings.getOptionsBuilder());
        String assembly = Toolchain.assembly(IrParser.parse(profile, paragraph + "\n"), settings.build())
                .replaceAll("\t\\.cfi.*\n", "")
                .replaceAll("\n\t?", "; ");
        assertFalse(directives(paragraph, "has").toList().isEmpty(), "the paragraph expects nothing");
        for (String kind : List.of("has", "lacks")) {
            directives(paragraph, kind)
                    .forEach(pattern -> assertEquals(
                            kind.equals("has"),
                            Pattern.compile(pattern.replaceAll("\\bR\\b", "%?\\\\w+"))
                                    .matcher(assembly)
                                    .find(),
                            kind + ": " + pattern + " in " + assembly));
        }
    }

    private static Stream<String> directives(String paragraph, String name) {
        String prefix = "; " + name + ": ";
        return paragraph.lines().filter(line -> line.startsWith(prefix)).map(line -> line.substring(prefix.length()));
    }
}
