package dev.weft.internal.cli.command;

import com.google.protobuf.ByteString;
import dev.weft.internal.cli.driver.DiagnosticPrinter;
import dev.weft.internal.cli.driver.HardwareChoice;
import dev.weft.internal.cli.explain.Report;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument;
import dev.weft.internal.cli.options.Argument.Input;
import dev.weft.internal.cli.options.CommandLine;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.internal.cli.options.Language;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.Profile;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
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
        Invocation whole = CommandLine.parse(arguments);
        List<Input> inputs = whole.inputs();
        if (inputs.size() != 1
                || !inputs.get(0).language().isC()
                || inputs.get(0).path().equals("-")) {
            throw Failure.input("explain takes one C file: weft explain -O2 file.c -o report.html");
        }
        Input input = inputs.get(0);
        Path output = Path.of(whole.output == null ? input.stem() + ".html" : whole.output);
        if (Files.exists(output)
                && WeftCommand.isFile(input.path())
                && Files.isSameFile(output, Path.of(input.path()))) {
            throw Failure.input("the page would overwrite its source, '" + input.path() + "'");
        }
        List<String> flags = new ArrayList<>();
        List<List<String>> profiles = new ArrayList<>();
        for (Argument argument : whole.arguments) {
            if (argument instanceof Argument.Option option) {
                String word = option.words().get(0);
                if (word.startsWith("--profile")) {
                    profiles.add(option.words());
                } else if (!word.startsWith("-o") && !word.startsWith("--output")) {
                    flags.addAll(option.words());
                }
            }
        }
        if (profiles.size() > 2) {
            throw Failure.input("explain compares at most two profiles, but " + profiles.size() + " were given");
        }
        Report report = new Report(input.path(), flags);
        for (List<String> profile : profiles.isEmpty() ? List.of(List.<String>of()) : profiles) {
            int status = addColumn(
                    report,
                    input,
                    Stream.of(flags, profile, input.words())
                            .flatMap(List::stream)
                            .toList());
            if (status != 0) {
                return status;
            }
        }
        byte[] page = report.finish().getBytes(StandardCharsets.UTF_8);
        if ("-".equals(whole.output)) {
            System.out.writeBytes(page);
            System.out.flush();
        } else {
            WeftCommand.write(output, page);
        }
        return 0;
    }

    private static int addColumn(Report report, Input input, List<String> words)
            throws IOException, InterruptedException {
        Invocation invocation = CommandLine.parse(words);
        Profile profile = HardwareChoice.resolve(invocation, WeftCommand::read, WeftCommand::isFile);
        if (!invocation.unknown.isEmpty()) {
            throw Failure.input("'" + invocation.unknown.get(0) + "' is not an option that Weft supports");
        }
        Preprocessing.Result text = Preprocessing.run(words);
        if (text.status() != 0) {
            return text.status();
        }
        boolean alreadyDone = input.language() == Language.PREPROCESSED_C || invocation.preprocessing.alreadyDone;
        CompileRequest.Builder request = invocation.request(profile, System.getProperty("user.dir")).toBuilder();
        request.getSourceBuilder()
                .setName(input.path())
                .setPreprocessed(alreadyDone ? ByteString.copyFrom(WeftCommand.read(input.path())) : text.text());
        DiagnosticPrinter printer = new DiagnosticPrinter(invocation.display, System.getenv(), false);
        try {
            return report.add(request.build(), !alreadyDone, printer::add) ? 0 : Failure.INPUT;
        } catch (UnsupportedException e) {
            throw Failure.unsupported(input.path() + ": " + e.getMessage());
        } finally {
            System.err.print(printer.take());
        }
    }
}
