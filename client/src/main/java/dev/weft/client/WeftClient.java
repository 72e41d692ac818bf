package dev.weft.client;

import com.google.protobuf.ByteString;
import dev.weft.v1.AnalyzeRequest;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.DataflowServiceGrpc;
import dev.weft.v1.FunctionAnalysis;
import dev.weft.v1.GatewayServiceGrpc;
import dev.weft.v1.GetJobRequest;
import dev.weft.v1.GetJobResponse;
import dev.weft.v1.Job;
import dev.weft.v1.JobServiceGrpc;
import dev.weft.v1.ListProfilesRequest;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.OutputOptions;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.ParserServiceGrpc;
import dev.weft.v1.Profile;
import dev.weft.v1.Settings;
import dev.weft.v1.Source;
import dev.weft.v1.SourceFile;
import dev.weft.v1.SubmitJobRequest;
import dev.weft.v1.WatchJobRequest;
import io.grpc.Channel;
import io.grpc.ChannelCredentials;
import io.grpc.ClientInterceptors;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.MetadataUtils;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * A connection to one Weft server, for any number of threads.
 *
 * <p>A mistake in the C is an outcome of the response. Other failures are thrown as gRPC's {@link
 * StatusRuntimeException}. While the server is away or over its limits, calls back off and try again for a minute; all
 * of them are safe to repeat.
 */
public final class WeftClient implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final ManagedChannel connection;
    private final Channel channel;

    private WeftClient(ManagedChannel connection, String token) {
        Metadata headers = new Metadata();
        if (!token.isEmpty()) {
            headers.put(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer " + token);
        }
        this.connection = connection;
        this.channel = ClientInterceptors.intercept(connection, MetadataUtils.newAttachHeadersInterceptor(headers));
    }

    /**
     * Connects when the first call is made.
     *
     * @param address the server, as host:port
     * @param credentials gRPC's {@code TlsChannelCredentials}, or {@code InsecureChannelCredentials} on loopback
     * @param token the bearer token, or empty
     */
    public static WeftClient connect(String address, ChannelCredentials credentials, String token) {
        return new WeftClient(
                Grpc.newChannelBuilder(address, credentials)
                        .maxInboundMessageSize(Integer.MAX_VALUE)
                        .build(),
                token);
    }

    /** Starts a request for one file at -O2. The server preprocesses it, with freestanding headers only. */
    public static CompileRequest.Builder request(String fileName, String text) {
        SourceFile file = SourceFile.newBuilder()
                .setPath(fileName)
                .setContent(ByteString.copyFromUtf8(text))
                .build();
        return CompileRequest.newBuilder()
                .setSource(Source.newBuilder().setName(fileName).addFiles(file))
                .setOptions(CodeOptions.newBuilder().setLevel(OptimizationLevel.OPTIMIZATION_LEVEL_O2))
                .setOutput(OutputOptions.newBuilder().setFileName(fileName));
    }

    /** The channel, with the token, for the generated stubs of calls that this class does not wrap. */
    public Channel channel() {
        return channel;
    }

    public CompileResponse compile(CompileRequest request) {
        return patiently(() -> GatewayServiceGrpc.newBlockingStub(channel).compile(request));
    }

    /** Submits a job, which outlives this client and any process of the server. */
    public Job submit(CompileRequest request) {
        SubmitJobRequest once = SubmitJobRequest.newBuilder()
                .setCompile(request)
                .setIdempotencyKey(UUID.randomUUID().toString())
                .build();
        return patiently(() -> JobServiceGrpc.newBlockingStub(channel).submitJob(once))
                .getJob();
    }

    /** Reports each change of a job until it has finished, then returns it, with its result if it succeeded. */
    public GetJobResponse follow(String id, Consumer<Job> progress) {
        JobServiceGrpc.JobServiceBlockingStub jobs = JobServiceGrpc.newBlockingStub(channel);
        Outage outage = new Outage(PATIENCE);
        return patiently(outage, () -> {
            jobs.watchJob(WatchJobRequest.newBuilder().setId(id).build()).forEachRemaining(news -> {
                outage.end();
                progress.accept(news.getJob());
            });
            return jobs.getJob(GetJobRequest.newBuilder().setId(id).build());
        });
    }

    /** The profiles that requests can name, each in full. */
    public List<Profile> profiles() {
        return patiently(() -> GatewayServiceGrpc.newBlockingStub(channel)
                        .listProfiles(ListProfilesRequest.getDefaultInstance()))
                .getProfilesList();
    }

    /**
     * The liveness, pressure, dominators and loops of each function of a file. The server must hold the parser and
     * dataflow stages, as {@code weft serve} does.
     *
     * @throws IllegalArgumentException if the C has an error
     */
    public List<FunctionAnalysis> analyze(Source source, Profile profile) {
        ParseRequest parse = ParseRequest.newBuilder()
                .setSource(source)
                .setSettings(Settings.newBuilder().setProfile(profile))
                .build();
        ParseResponse parsed =
                patiently(() -> ParserServiceGrpc.newBlockingStub(channel).parse(parse));
        if (parsed.getUnitsCount() == 0) {
            throw new IllegalArgumentException(parsed.getDiagnosticsList().stream()
                    .map(found -> found.getLocation().getFile() + ":"
                            + found.getLocation().getLine() + ": " + found.getMessage())
                    .collect(Collectors.joining("\n")));
        }
        AnalyzeRequest analyze = AnalyzeRequest.newBuilder()
                .addAllUnits(parsed.getUnitsList())
                .setInstructions(true)
                .build();
        return patiently(() -> DataflowServiceGrpc.newBlockingStub(channel).analyze(analyze))
                .getFunctionsList();
    }

    @Override
    public void close() {
        connection.shutdownNow();
    }

    private <T> T patiently(Supplier<T> call) {
        return patiently(new Outage(PATIENCE), call);
    }

    private <T> T patiently(Outage outage, Supplier<T> call) {
        while (true) {
            try {
                return call.get();
            } catch (StatusRuntimeException failure) {
                if (connection.isShutdown()) {
                    throw failure;
                }
                sleep(outage.pauseAfter(failure).orElseThrow(() -> failure).toMillis());
            }
        }
    }

    private static void sleep(long millis) {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            throw Status.CANCELLED.withCause(interrupted).asRuntimeException();
        }
    }
}
