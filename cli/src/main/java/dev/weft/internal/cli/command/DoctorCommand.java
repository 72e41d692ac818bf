package dev.weft.internal.cli.command;

import com.google.protobuf.ByteString;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Home;
import dev.weft.internal.cli.remote.Gateways;
import dev.weft.internal.cli.remote.ServerSettings;
import dev.weft.internal.profile.HostProfile;
import dev.weft.internal.profile.Names;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.GatewayServiceGrpc;
import dev.weft.v1.Source;
import dev.weft.v1.StatsRequest;
import dev.weft.v1.StatsResponse;
import io.grpc.Channel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.function.Function;
import picocli.CommandLine.Command;

/** {@code weft doctor}: tries each thing that a build needs, and says how to mend what fails. */
@Command(
        name = "doctor",
        description = "Check the cache, the server, the token and the toolchains, and say how to mend each.")
final class DoctorCommand implements Callable<Integer> {
    private static final Duration DEADLINE = Duration.ofSeconds(20);
    private static final long LEAST_FREE_BYTES = 256L << 20;

    /** The Debian packages that cross-compile for each architecture. */
    private static final Map<String, String> CROSS_PACKAGES = new TreeMap<>(Map.of(
            "x86-64", "gcc-x86-64-linux-gnu and libc6-dev-amd64-cross",
            "aarch64", "gcc-aarch64-linux-gnu and libc6-dev-arm64-cross",
            "riscv64", "gcc-riscv64-linux-gnu and libc6-dev-riscv64-cross"));

    private boolean healthy = true;

    @Override
    public Integer call() {
        if (checkCache()) {
            checkServer();
            CROSS_PACKAGES.keySet().forEach(this::checkToolchain);
        }
        return healthy ? 0 : Failure.INPUT;
    }

    /** Returns whether the home can be written, which the other checks need. */
    private boolean checkCache() {
        Home home = WeftCommand.home();
        try {
            Home.replace(probe(".c"), "#include <stdio.h>\n");
            Home.replace(probe(".s"), ".globl main\nmain:\n.section .note.GNU-stack,\"\"\n");
            if (Files.getFileStore(home.folder()).getUsableSpace() < LEAST_FREE_BYTES) {
                failed(
                        "cache",
                        "its disk is nearly full",
                        "free some space, or run 'weft cache clear' and 'weft cache limit SIZE'");
            } else {
                print("ok", "cache", CacheCommand.describe(home));
            }
            return true;
        } catch (IOException | Failure e) {
            failed("cache", String.valueOf(e.getMessage()), "set WEFT_HOME to a folder of your own that you can write");
            return false;
        }
    }

    private void checkServer() {
        try (Gateways gateways = WeftCommand.gateways()) {
            ServerSettings settings = WeftCommand.serverSettings();
            Function<Channel, StatsResponse> stats = channel -> GatewayServiceGrpc.newBlockingStub(channel)
                    .withDeadlineAfter(DEADLINE)
                    .stats(StatsRequest.getDefaultInstance());
            Map<String, StatsResponse> answers = settings.isEmbedded()
                    ? Map.of(settings.toString(), gateways.call(stats))
                    : gateways.callEach(stats, this::serverFailed);
            answers.forEach((address, answer) ->
                    print("ok", "server", address + " answers, with build " + answer.getCompilerBuild()));
            if (!answers.isEmpty()) {
                print("ok", "token", settings.token().isEmpty() ? "none is needed" : "accepted");
                checkStages(gateways);
            }
        } catch (Failure e) {
            serverFailed(e.getMessage());
        }
    }

    /** A gateway answers without its workers too, so it gets a function that no cache has. */
    private void checkStages(Gateways gateways) {
        ByteString text = ByteString.copyFromUtf8("long probe(void) { return " + System.currentTimeMillis() + "; }");
        CompileRequest request = CompileRequest.newBuilder()
                .setSource(Source.newBuilder().setName("doctor.c").setPreprocessed(text))
                .setProfile(HostProfile.generic())
                .build();
        try {
            gateways.call(channel -> GatewayServiceGrpc.newBlockingStub(channel)
                    .withDeadlineAfter(DEADLINE)
                    .compile(request));
            print("ok", "stages", "compile a function");
        } catch (Failure e) {
            failed("stages", e.getMessage(), "see that Kafka and a worker of each stage run, of the gateway's build");
        }
    }

    private void serverFailed(String complaint) {
        if (complaint.toLowerCase(Locale.ROOT).matches("(?s).*(token|unauthenticated).*")) {
            failed("token", complaint, "set WEFT_TOKEN to a token from the server's tokens file");
        } else if (System.getenv().getOrDefault("WEFT_SERVER", "").isBlank()) {
            failed(
                    "server",
                    complaint,
                    "read the end of its log, in " + WeftCommand.home().folder().resolve("logs")
                            + "; a WEFT_ variable may be wrong");
        } else {
            failed(
                    "server",
                    complaint,
                    "check WEFT_SERVER, WEFT_SERVER_TLS and WEFT_SERVER_CA_FILE, and that the server runs");
        }
    }

    /** The headers, the assembler and the linker. None of this needs a server. */
    private void checkToolchain(String architecture) {
        Compile compile = run(architecture, "-E", probe(".c").toString());
        if (compile.status() == 0) {
            compile = run(architecture, probe(".s").toString());
        }
        if (compile.status() == 0) {
            print("ok", architecture, "has its headers, assembles and links");
        } else if (architecture.equals(Names.of(HostProfile.architecture()))) {
            failed(
                    architecture,
                    compile.output().lines().findFirst().orElse("gcc failed without a message"),
                    "install the Debian packages gcc, binutils and libc6-dev");
        } else {
            print(
                    "absent",
                    architecture,
                    "to cross-compile, install the Debian packages " + CROSS_PACKAGES.get(architecture));
        }
    }

    private static Compile run(String architecture, String... words) {
        List<String> arguments = new ArrayList<>(List.of("--profile=" + architecture, "-o", "/dev/null"));
        arguments.addAll(List.of(words));
        return Compile.run(Path.of("."), arguments, Map.of("WEFT_FALLBACK", "off", "WEFT_SERVER", ""));
    }

    private static Path probe(String suffix) {
        return WeftCommand.home().privateFolder("run").resolve("doctor" + suffix);
    }

    private void failed(String subject, String problem, String remedy) {
        print("FAILED", subject, problem);
        print("", "", "to mend it, " + remedy);
        healthy = false;
    }

    private static void print(String verdict, String subject, String text) {
        System.out.printf("%-8s%-9s%s%n", verdict, subject, Output.printable(text));
    }
}
