package dev.weft.internal.cli.command;

import dev.weft.internal.cli.driver.DiagnosticPrinter;
import dev.weft.internal.cli.explain.Report;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument.Input;
import dev.weft.internal.ir.UnsupportedException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Stack;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.IParameterPreprocessor;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;

/** {@code weft explain}. It has weft-cc preprocess the file, and runs the stages in this process. */
@Command(
        name = "explain",
        description = "Write a page that shows what the compiler does with a C file.",
        customSynopsis = "weft explain [FLAG...] [--profile=A [--profile=B]] FILE.c [-o PAGE.html]",
        footer = "%nTwo profiles are shown side by side. Without -o, the page is FILE.html; '-o -' prints it.",
        preprocessor = ExplainCommand.CompilerWords.class)
final class ExplainCommand implements Callable<Integer> {
    private static final String USAGE = "explain takes one C file: weft explain -O2 file.c -o report.html";

    @Parameters(paramLabel = "FLAG", description = "Any of weft-cc's options, such as -O2 or -Iinclude.")
    private List<String> arguments = new ArrayList<>();

    /** Keeps picocli from reading the compiler's options as its own. */
    static final class CompilerWords implements IParameterPreprocessor {
        @Override
        public boolean preprocess(
                Stack<String> words, CommandSpec command, ArgSpec argument, Map<String, Object> info) {
            if (words.stream().noneMatch(List.of("--help", "-h", "--version", "-V")::contains)) {
                words.push("--");
            }
            return false;
        }
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        SingleFile whole = SingleFile.parse(arguments, USAGE);
        Input input = whole.input();
        if (input.path().equals("-")) {
            throw Failure.input(USAGE);
        }
        String output = Objects.requireNonNullElse(whole.invocation().output, input.stem() + ".html");
        if (WeftCommand.isFile(output)
                && WeftCommand.isFile(input.path())
                && Files.isSameFile(Path.of(output), Path.of(input.path()))) {
            throw Failure.input("the page would overwrite its source, '" + input.path() + "'");
        }
        List<List<String>> profiles = whole.options(word -> word.startsWith("--profile"));
        if (profiles.size() > 2) {
            throw Failure.input("explain compares at most two profiles, but " + profiles.size() + " were given");
        }
        List<String> flags = whole.options(word -> !word.startsWith("--profile")).stream()
                .flatMap(List::stream)
                .toList();
        Report report = new Report(input.path(), flags);
        for (List<String> profile : profiles.isEmpty() ? List.of(List.<String>of()) : profiles) {
            List<String> words = Stream.of(flags, profile, input.words())
                    .flatMap(List::stream)
                    .toList();
            if (!addColumn(report, SingleFile.parse(words, USAGE))) {
                return Failure.INPUT;
            }
        }
        byte[] page = report.finish().getBytes(StandardCharsets.UTF_8);
        if (output.equals("-")) {
            System.out.writeBytes(page);
            System.out.flush();
        } else {
            WeftCommand.write(Path.of(output), page);
        }
        return 0;
    }

    /** Returns false if the source has errors. */
    private static boolean addColumn(Report report, SingleFile file) throws IOException, InterruptedException {
        DiagnosticPrinter printer = new DiagnosticPrinter(file.invocation().display, System.getenv(), false);
        try {
            return report.add(file.request(), !file.isPreprocessed(), printer::add);
        } catch (UnsupportedException e) {
            throw Failure.unsupported(file.input().path() + ": " + e.getMessage());
        } finally {
            System.err.print(printer.take());
        }
    }
}
