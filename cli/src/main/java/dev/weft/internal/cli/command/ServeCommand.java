package dev.weft.internal.cli.command;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Installation;
import dev.weft.internal.cli.local.ProcessRecord;
import dev.weft.internal.cli.local.Resident;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code weft serve}. */
@Command(
        name = "serve",
        description = {
            "Run all five services in one process, in the foreground, on a TCP port.",
            "Its other settings are the WEFT_ variables of docs/operations.md."
        })
final class ServeCommand implements Callable<Integer> {
    @Option(
            names = "--host",
            paramLabel = "ADDRESS",
            description = "Where to listen. Default: WEFT_LISTEN_HOST, or loopback.")
    private @Nullable String host;

    @Option(names = "--port", paramLabel = "PORT", description = "Default: WEFT_LISTEN_PORT, or 7400.")
    private @Nullable Integer port;

    @Override
    public Integer call() throws IOException, InterruptedException {
        ProcessBuilder builder = new ProcessBuilder(Installation.current().start("standalone")).inheritIO();
        Map<String, String> environment = builder.environment();
        // A home serves one server at a time, and this one must not lock the embedded server out.
        Path folder = WeftCommand.home().privateFolder("serve");
        Path recordFile = folder.resolve("server.pid");
        ProcessRecord.read(recordFile).filter(ProcessRecord::isAlive).ifPresent(other -> {
            throw Failure.input("process " + other.pid() + " already serves from " + folder
                    + "; stop it, or give this server another WEFT_HOME");
        });
        environment.put("WEFT_HOME", folder.toString());
        environment.remove(Resident.IDLE_TIMEOUT);
        if (host != null) {
            environment.put("WEFT_LISTEN_HOST", host);
        }
        if (port != null) {
            environment.put("WEFT_LISTEN_PORT", port.toString());
        }
        Process server = builder.start();
        ProcessRecord started = ProcessRecord.of(server.pid());
        Runtime.getRuntime().addShutdownHook(new Thread(started::stop));
        started.write(recordFile);
        return server.waitFor() == 0 ? 0 : Failure.FAULT;
    }
}
