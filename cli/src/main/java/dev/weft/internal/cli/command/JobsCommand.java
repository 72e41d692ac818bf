package dev.weft.internal.cli.command;

import dev.weft.internal.cli.driver.DiagnosticPrinter;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.internal.cli.remote.Gateways;
import dev.weft.v1.CancelJobRequest;
import dev.weft.v1.CompileOutcome;
import dev.weft.v1.GetJobRequest;
import dev.weft.v1.GetJobResponse;
import dev.weft.v1.Job;
import dev.weft.v1.JobServiceGrpc;
import dev.weft.v1.JobServiceGrpc.JobServiceBlockingStub;
import dev.weft.v1.JobState;
import dev.weft.v1.ListJobsRequest;
import dev.weft.v1.ListJobsResponse;
import dev.weft.v1.WatchJobRequest;
import dev.weft.v1.WatchJobResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;

/** {@code weft jobs}. */
@Command(
        name = "jobs",
        description = "Compile in the background, and follow, fetch and cancel such jobs. By itself it lists them.",
        subcommands = SubmitCommand.class)
final class JobsCommand implements Runnable {
    private static final Duration DEADLINE = Duration.ofMinutes(2);
    private static final int LARGEST_PAGE = 1000;
    private static final String ID = "What 'weft jobs submit' printed.";

    @Option(names = "--json", scope = ScopeType.INHERIT, description = "Print JSON.")
    private boolean json;

    @Override
    public void run() {
        list(100);
    }

    @Command(description = "List jobs, the newest first.")
    void list(
            @Option(names = "--limit", paramLabel = "N", defaultValue = "100", description = "Default: 100.")
                    int limit) {
        List<Job> jobs = new ArrayList<>();
        String token = "";
        for (boolean more = limit > 0; more; more = jobs.size() < limit && !token.isEmpty()) {
            ListJobsRequest request = ListJobsRequest.newBuilder()
                    .setPageSize(Math.min(limit - jobs.size(), LARGEST_PAGE))
                    .setPageToken(token)
                    .build();
            ListJobsResponse page = call(stub -> stub.listJobs(request));
            jobs.addAll(page.getJobsList());
            token = page.getNextPageToken();
        }
        if (json) {
            Output.print(
                    Output.toJson(ListJobsResponse.newBuilder().addAllJobs(jobs).build()));
        } else {
            print(jobs);
        }
    }

    @Command(description = "Show a job and its diagnostics. The exit status is that of its compile.")
    int get(
            @Parameters(paramLabel = "ID", description = ID) String id,
            @Option(names = "-o", paramLabel = "FILE", description = "Write the job's assembly.")
                    Optional<Path> output) {
        GetJobResponse response =
                call(stub -> stub.getJob(GetJobRequest.newBuilder().setId(id).build()));
        Job job = response.getJob();
        show(job);
        DiagnosticPrinter printer = new DiagnosticPrinter(new Invocation.Display(), System.getenv(), false);
        response.getResult().getDiagnosticsList().forEach(printer::add);
        System.err.print(printer.take());
        if (output.isPresent() && status(job) == 0) {
            if (job.getState() != JobState.JOB_STATE_SUCCEEDED) {
                throw Failure.input("the job has not finished; 'weft jobs watch' waits for it");
            }
            WeftCommand.write(output.get(), response.getResult().getAssembly().toByteArray());
        }
        return status(job);
    }

    @Command(description = "Follow a job until it has finished. The exit status is that of its compile.")
    int watch(@Parameters(paramLabel = "ID", description = ID) String id) {
        return status(call(stub -> {
            Iterator<WatchJobResponse> changes = stub.withDeadline(null)
                    .watchJob(WatchJobRequest.newBuilder().setId(id).build());
            Job job = Job.getDefaultInstance();
            while (changes.hasNext()) {
                job = changes.next().getJob();
                System.out.println(json ? Output.toJson(job) : state(job) + " " + progress(job));
            }
            return job;
        }));
    }

    @Command(description = "Cancel a job. One that has finished stays as it is.")
    void cancel(@Parameters(paramLabel = "ID", description = ID) String id) {
        show(call(stub -> stub.cancelJob(CancelJobRequest.newBuilder().setId(id).build()))
                .getJob());
    }

    void announce(Job job) {
        System.out.println(json ? Output.toJson(job) : job.getId());
    }

    static <T> T call(Function<JobServiceBlockingStub, T> call) {
        try (Gateways gateways = WeftCommand.gateways()) {
            return gateways.call(channel ->
                    call.apply(JobServiceGrpc.newBlockingStub(channel).withDeadlineAfter(DEADLINE)));
        }
    }

    private void show(Job job) {
        if (json) {
            Output.print(Output.toJson(job));
        } else {
            print(List.of(job));
        }
    }

    private static void print(List<Job> jobs) {
        Output.Table table = new Output.Table("ID", "SUBMITTED", "FILE", "FUNCTIONS", "STATE");
        for (Job job : jobs) {
            Instant submitted = Instant.ofEpochSecond(job.getCreateTime().getSeconds());
            table.add(job.getId(), submitted, job.getFileName(), progress(job), state(job));
        }
        table.print();
    }

    private static String progress(Job job) {
        return job.getProgress().getFunctionsDone() + "/" + job.getProgress().getFunctions();
    }

    private static String state(Job job) {
        String state = job.getState() == JobState.JOB_STATE_SUCCEEDED
                ? job.getOutcome().name()
                : job.getState().name();
        String word = state.substring(state.lastIndexOf('_') + 1).toLowerCase(Locale.ROOT);
        return job.hasFailure() ? word + ": " + job.getFailure().getMessage() : word;
    }

    private static int status(Job job) {
        return switch (job.getState()) {
            case JOB_STATE_FAILED -> Failure.FAULT;
            case JOB_STATE_CANCELLED -> Failure.INPUT;
            case JOB_STATE_SUCCEEDED -> job.getOutcome() == CompileOutcome.COMPILE_OUTCOME_COMPILED ? 0 : Failure.INPUT;
            default -> 0;
        };
    }
}
