package dev.weft.internal.ir.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import com.google.protobuf.TextFormat;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.interpret.Interpreter;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.pass.PassTable;
import dev.weft.internal.ir.pass.PassTimes;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.internal.ir.text.IrPrinter;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.PassMode;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Profile;
import dev.weft.v1.Remark;
import dev.weft.v1.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;

/**
 * Turns each {@code .ir} file of a folder into a test. A file is IR with directives in comments:
 *
 * <pre>
 * ; passes: cleanup dce        the passes, in order; a name that ends in ! is forced
 * ; profile: znver3            default x86-64
 * ; options: wrapv: true       CodeOptions in protobuf text; the level is -O2
 * ; run: f 7 -1                the interpreter's outcome must be the same before and after
 * ; run: f 7 @array = 15       ... and the result must be 15
 * </pre>
 *
 * <p>The lines that start with {@code ;>} are the expected functions and remarks. {@code WEFT_UPDATE_EXPECTED=1}
 * rewrites them.
 */
public final class PassFileTests {
    private static final String EXPECTED = ";> ";

    private PassFileTests() {}

    public static Stream<DynamicTest> in(
            Path folder, PassTable<Function> table, java.util.function.Function<String, Profile> profiles)
            throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            List<Path> found = files.filter(file -> file.toString().endsWith(".ir"))
                    .sorted()
                    .toList();
            assertFalse(found.isEmpty(), "no tests in " + folder);
            return found.stream()
                    .map(file -> DynamicTest.dynamicTest(
                            folder.relativize(file).toString(), () -> check(file, table, profiles)));
        }
    }

    /** Settings for tests: -O2 with the verifier on. */
    public static Settings settings(Profile profile) {
        return Settings.newBuilder()
                .setProfile(profile)
                .setOptions(CodeOptions.newBuilder()
                        .setLevel(OptimizationLevel.OPTIMIZATION_LEVEL_O2)
                        .setVerify(true))
                .build();
    }

    /** Runs passes on each function of a module, and returns the remarks. A name that ends in ! is forced. */
    public static List<Remark> apply(Module module, PassTable<Function> table, Settings base, List<String> passes) {
        Settings.Builder settings = base.toBuilder();
        passes.stream()
                .filter(name -> name.endsWith("!"))
                .forEach(name -> settings.getPlanBuilder()
                        .addPasses(PassSetting.newBuilder()
                                .setName(name.replace("!", ""))
                                .setMode(PassMode.PASS_MODE_FORCED)));
        List<Remark> remarks = new ArrayList<>();
        for (Function function : module.functions()) {
            PassContext context = new PassContext(settings.build(), module, function, new PassTimes());
            passes.forEach(name -> table.run(name.replace("!", ""), function, context));
            remarks.addAll(context.remarks());
        }
        return remarks;
    }

    private static void check(
            Path file, PassTable<Function> table, java.util.function.Function<String, Profile> profiles)
            throws IOException {
        String text = Files.readString(file);
        Settings.Builder settings =
                settings(profiles.apply(directives(text, "profile").findFirst().orElse("x86-64"))).toBuilder();
        TextFormat.merge(directives(text, "options").collect(Collectors.joining(" ")), settings.getOptionsBuilder());
        Module module = IrParser.parse(file.toString(), text);
        List<String> passes = directives(text, "passes")
                .flatMap(line -> Stream.of(line.split(" +")))
                .toList();
        List<Remark> remarks = apply(module, table, settings.build(), passes);
        directives(text, "run")
                .forEach(run -> compareRuns(file + ": " + run, IrParser.parse(file.toString(), text), module, run));

        StringBuilder actual = new StringBuilder();
        module.functions().forEach(function -> actual.append(IrPrinter.print(function)));
        remarks.forEach(remark -> actual.append(remark.getPass())
                .append(": ")
                .append(remark.getMessage())
                .append('\n'));
        String expectation =
                actual.toString().lines().map(line -> EXPECTED + line + "\n").collect(Collectors.joining());
        String input = text.lines().filter(line -> !line.startsWith(EXPECTED)).collect(Collectors.joining("\n"));
        String updated = input.stripTrailing() + "\n\n" + expectation;
        if ("1".equals(System.getenv("WEFT_UPDATE_EXPECTED"))) {
            Files.writeString(file, updated);
        } else {
            assertEquals(text, updated, file.toString());
        }
    }

    private static void compareRuns(String place, Module before, Module after, String run) {
        String[] sides = run.split(" = ");
        List<String> words = List.of(sides[0].split(" +"));
        Interpreter.Outcome outcome = run(after, words);
        assertEquals(run(before, words), outcome, place);
        if (sides.length > 1) {
            assertEquals(Stream.of(sides[1].split(" +")).map(Long::valueOf).toList(), outcome.results(), place);
        }
    }

    private static Interpreter.Outcome run(Module module, List<String> words) {
        Interpreter interpreter = new Interpreter(module);
        return interpreter.call(
                words.get(0),
                words.stream()
                        .skip(1)
                        .mapToLong(word ->
                                word.startsWith("@") ? interpreter.addressOf(word.substring(1)) : Long.parseLong(word))
                        .toArray());
    }

    private static Stream<String> directives(String text, String name) {
        String prefix = "; " + name + ":";
        return text.lines()
                .filter(line -> line.startsWith(prefix))
                .map(line -> line.substring(prefix.length()).strip());
    }
}
