package dev.weft.internal.cli.command;

import com.google.protobuf.ByteString;
import dev.weft.internal.cli.driver.HardwareChoice;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument;
import dev.weft.internal.cli.options.Argument.Input;
import dev.weft.internal.cli.options.CommandLine;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.internal.cli.options.Language;
import dev.weft.internal.cli.options.ResponseFiles;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.Profile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** One C file with weft-cc's options, which a subcommand compiles by itself. weft-cc only preprocesses it. */
record SingleFile(Invocation invocation, Input input) {
    /** The options that say where the output goes, or that would change what -E prints. */
    private static final Predicate<String> ABOUT_OUTPUT =
            Pattern.compile("-o.*|--output.*|--remarks.*|-P|-CC?|-d[MD]|-M.*").asMatchPredicate();

    /** Fails with the given advice unless the words name exactly one file, of C. */
    static SingleFile parse(List<String> words, String usage) {
        Invocation invocation = CommandLine.parse(ResponseFiles.expand(words, SingleFile::textOf));
        List<Input> inputs = invocation.inputs();
        if (inputs.size() != 1 || !inputs.get(0).language().isC()) {
            throw Failure.input(usage);
        }
        return new SingleFile(invocation, inputs.get(0));
    }

    /** The words of those options that bear on the compile, and whose first word passes a test. */
    List<List<String>> options(Predicate<String> wanted) {
        List<List<String>> options = new ArrayList<>();
        for (Argument argument : invocation.arguments) {
            if (argument instanceof Argument.Option option
                    && wanted.and(ABOUT_OUTPUT.negate()).test(option.words().get(0))) {
                options.add(option.words());
            }
        }
        return options;
    }

    boolean isPreprocessed() {
        return input.language() == Language.PREPROCESSED_C || invocation.preprocessing.alreadyDone;
    }

    /** Preprocesses the file. The preprocessor's diagnostics go straight to the user. */
    CompileRequest request() throws IOException, InterruptedException {
        Profile profile = HardwareChoice.resolve(invocation, WeftCommand::read, WeftCommand::isFile);
        if (!invocation.unknown.isEmpty()) {
            throw Failure.input("'" + invocation.unknown.get(0) + "' is not an option that Weft supports");
        }
        ByteString text = isPreprocessed() ? ByteString.copyFrom(WeftCommand.read(input.path())) : preprocess();
        invocation.refuseIgnoredOptions(input.path(), text);
        CompileRequest.Builder request = invocation.request(profile, System.getProperty("user.dir")).toBuilder();
        request.getSourceBuilder().setName(input.path()).setPreprocessed(text);
        request.getOutputBuilder().setFileName(input.path());
        return request.build();
    }

    private ByteString preprocess() throws IOException, InterruptedException {
        List<String> words = new ArrayList<>(List.of("-E"));
        options(word -> true).forEach(words::addAll);
        words.addAll(input.words());
        ProcessBuilder builder = Compile.command(words).inheritIO().redirectOutput(ProcessBuilder.Redirect.PIPE);
        builder.environment().put("WEFT_FALLBACK", "off");
        Process preprocessor = builder.start();
        ByteString text = ByteString.readFrom(preprocessor.getInputStream());
        int status = preprocessor.waitFor();
        if (status != 0) {
            String message = "cannot preprocess " + input.path();
            throw status == Failure.INPUT ? Failure.input(message) : Failure.fault(message);
        }
        return text;
    }

    private static Optional<String> textOf(String file) {
        return Optional.of(file).filter(WeftCommand::isFile).map(WeftCommand::readText);
    }
}
