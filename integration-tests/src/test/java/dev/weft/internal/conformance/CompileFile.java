package dev.weft.internal.conformance;

import dev.weft.internal.ir.codec.IrDecoder;
import dev.weft.internal.ir.text.IrPrinter;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.JoinResponse;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Compiles one file in this process, with the verifiers on and a stack trace for any fault: the way to look into a
 * failure of a suite. It takes the flags of {@link RunSuite} and {@code -I -D -W -std=}, and prints assembly, unless:
 *
 * <ul>
 *   <li>{@code --run} links and runs the program;
 *   <li>{@code --ir=parser}, {@code dataflow} or {@code loop} prints the IR after that stage, and stops there.
 * </ul>
 *
 * <p>{@code --remarks} also prints the remarks.
 */
public final class CompileFile {
    private CompileFile() {}

    public static void main(String[] arguments) throws IOException {
        List<String> flags = new ArrayList<>(List.of(arguments));
        boolean run = flags.remove("--run");
        boolean remarks = flags.remove("--remarks");
        String file = take(flags, flag -> !flag.startsWith("-"))
                .orElseThrow(() -> new IllegalArgumentException("name a C file"));
        String shown = take(flags, flag -> flag.startsWith("--ir=")).orElse("");
        Build build = Build.of(flags);
        Pipeline pipeline = new Pipeline(build, CompileFile::print, (stage, units) -> {
            if (shown.equals("--ir=" + stage)) {
                units.forEach(unit -> System.out.println(IrPrinter.print(IrDecoder.decode(unit.getModule()))));
                System.exit(0);
            }
        });
        JoinResponse result;
        try {
            result = pipeline.compile(Path.of(file));
        } catch (Pipeline.Refused refused) {
            System.exit(1);
            return;
        }
        if (remarks) {
            result.getRemarksList()
                    .forEach(remark -> System.err.println(remark.getPass() + ": " + remark.getMessage()));
        }
        if (run) {
            System.exit(run(result, build.toolchain()));
        }
        result.getAssembly().writeTo(System.out);
        System.out.flush();
    }

    private static Optional<String> take(List<String> flags, Predicate<String> test) {
        Optional<String> found = flags.stream().filter(test).findFirst();
        found.ifPresent(flags::remove);
        return found;
    }

    private static int run(JoinResponse result, Toolchain toolchain) throws IOException {
        Path folder = Files.createTempDirectory("weft-conformance");
        try {
            Files.write(folder.resolve("program.s"), result.getAssembly().toByteArray());
            Toolchain.Exit exit = toolchain.gcc(folder, List.of("program.s", "-o", "program", "-lm", "-latomic"));
            if (exit.status() == 0) {
                exit = toolchain.run(folder.resolve("program"), 60);
            }
            System.out.println(exit.output() + "exit status " + exit.status());
            return exit.status();
        } finally {
            Trial.delete(folder);
        }
    }

    private static void print(Diagnostic diagnostic) {
        System.err.printf(
                "%s:%d:%d: %s: %s%n",
                diagnostic.getLocation().getFile(),
                diagnostic.getLocation().getLine(),
                diagnostic.getLocation().getColumn(),
                diagnostic.getSeverity().name().substring("SEVERITY_".length()).toLowerCase(Locale.ROOT),
                diagnostic.getMessage());
    }
}
