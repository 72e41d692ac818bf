package dev.weft.internal.cli.command;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Home;
import dev.weft.internal.cli.remote.Gateways;
import dev.weft.internal.cli.remote.ServerSettings;
import dev.weft.internal.profile.HostProfile;
import dev.weft.internal.profile.Names;
import dev.weft.v1.GatewayServiceGrpc;
import dev.weft.v1.StatsRequest;
import dev.weft.v1.StatsResponse;
import io.grpc.Channel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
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
    private static final String PROGRAM = "#include <stdio.h>\nint main(void) { return puts(\"\") < 0; }\n";

    /** The Debian packages that cross-compile for each architecture. */
    private static final Map<String, String> CROSS_PACKAGES = new TreeMap<>(Map.of(
            "x86-64", "gcc-x86-64-linux-gnu and libc6-dev-amd64-cross",
            "aarch64", "gcc-aarch64-linux-gnu and libc6-dev-arm64-cross",
            "riscv64", "gcc-riscv64-linux-gnu and libc6-dev-riscv64-cross"));

    private boolean healthy = true;

    @Override
    public Integer call() {
        checkCache();
        if (healthy) {
            checkServer();
        }
        if (healthy) {
            CROSS_PACKAGES.keySet().forEach(this::checkToolchain);
        }
        return healthy ? 0 : Failure.INPUT;
    }

    private void checkCache() {
        Home home = WeftCommand.home();
        try {
            Home.replace(probe(), PROGRAM);
            if (Files.getFileStore(home.folder()).getUsableSpace() < LEAST_FREE_BYTES) {
                failed(
                        "cache",
                        "its disk is nearly full",
                        "free some space, or run 'weft cache clear' and 'weft cache limit SIZE'");
            } else {
                print("ok", "cache", CacheCommand.describe(home));
            }
        } catch (IOException | Failure e) {
            failed("cache", String.valueOf(e.getMessage()), "set WEFT_HOME to a folder of your own that you can write");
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
            }
        } catch (Failure e) {
            serverFailed(e.getMessage());
        }
    }

    private void serverFailed(String complaint) {
        if (complaint.toLowerCase(Locale.ROOT).matches("(?s).*(token|unauthenticated).*")) {
            failed("token", complaint, "set WEFT_TOKEN to a token from the server's tokens file");
        } else {
            failed(
                    "server",
                    complaint,
                    "check WEFT_SERVER, WEFT_SERVER_TLS and WEFT_SERVER_CA_FILE; the embedded server's log is in "
                            + WeftCommand.home().folder().resolve("logs"));
        }
    }

    private void checkToolchain(String architecture) {
        Compile compile = Compile.run(
                Path.of("."),
                List.of("--profile=" + architecture, "-O2", probe().toString(), "-o", "/dev/null"),
                Map.of("WEFT_FALLBACK", "off"));
        if (compile.status() == 0) {
            print("ok", architecture, "compiles, assembles and links");
        } else if (architecture.equals(Names.of(HostProfile.architecture()))) {
            failed(
                    architecture,
                    compile.output().lines().findFirst().orElse(""),
                    "install the Debian packages gcc, binutils and libc6-dev");
        } else {
            print(
                    "absent",
                    architecture,
                    "to cross-compile, install the Debian packages " + CROSS_PACKAGES.get(architecture));
        }
    }

    private static Path probe() {
        return WeftCommand.home().privateFolder("run").resolve("doctor.c");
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
