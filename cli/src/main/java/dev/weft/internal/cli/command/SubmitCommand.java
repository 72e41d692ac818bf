package dev.weft.internal.cli.command;

import com.google.protobuf.util.Durations;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Waiting;
import dev.weft.v1.SubmitJobRequest;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code weft jobs submit}. It has weft-cc preprocess the file. */
@Command(
        name = "submit",
        description = "Submit a C file and print the job's id: weft jobs submit -O2 file.c",
        modelTransformer = SubmitCommand.CompilerWords.class)
final class SubmitCommand implements Callable<Integer> {
    private static final String USAGE =
            "a job is one C file, without -o; 'weft jobs get ID -o FILE' fetches its assembly";

    @ParentCommand
    private JobsCommand jobs = new JobsCommand();

    @Option(names = "--key", paramLabel = "KEY", description = "Submitting again with the same key gives the same job.")
    private String key = UUID.randomUUID().toString(); // even without one, a repeated call must not make a second job

    @Option(names = "--timeout", paramLabel = "TIME", description = "Fail the job after this long, such as 90s or 5m.")
    private @Nullable String timeout;

    @Parameters(arity = "1..*", paramLabel = "ARGUMENT", description = "weft-cc's options, and one C file.")
    private List<String> arguments = new ArrayList<>();

    /** Takes the options that are not this command's for the compiler's. */
    static final class CompilerWords implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            command.parser().unmatchedOptionsArePositionalParams(true);
            return command;
        }
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        SingleFile file = SingleFile.parse(arguments, USAGE);
        if (file.invocation().output != null) {
            throw Failure.input(USAGE);
        }
        SubmitJobRequest.Builder request = SubmitJobRequest.newBuilder().setIdempotencyKey(key);
        if (timeout != null) {
            Duration time =
                    Waiting.parse(timeout).orElseThrow(() -> Failure.input("--timeout takes a time such as 90s"));
            request.setTimeout(Durations.fromMillis(time.toMillis()));
        }
        request.setCompile(file.request());
        jobs.announce(JobsCommand.call(stub -> stub.submitJob(request.build())).getJob());
        return 0;
    }
}
