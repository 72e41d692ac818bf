package dev.weft.internal.cli.local;

import java.io.File;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The agent or the embedded server: a process that starts on first use and listens on a Unix socket in a private
 * folder. Each installation has its own folder, so after a rebuild no caller reaches the old code. A home has one server
 * at a time, since the server owns the cache; the next installation's replaces it.
 */
public final class Resident {
    /** How long a resident process stays without work, unless the variable of this name says otherwise. */
    public static final String IDLE_TIMEOUT = "WEFT_IDLE_TIMEOUT";

    public static final Duration DEFAULT_IDLE_TIMEOUT = Duration.ofMinutes(10);

    private static final Duration START_LIMIT = Duration.ofMinutes(2);
    private static final int LONGEST_SOCKET_PATH = 100;

    private final Home home;
    private final Installation installation = Installation.current();
    private final String role;
    private final Path socket;
    private @Nullable ProcessRecord started;

    private Resident(Home home, String role) {
        this.home = home;
        this.role = role;
        socket = home.folder().resolve("run").resolve(installation.name()).resolve(role + ".sock");
    }

    public static Resident agent(Home home) {
        return new Resident(home, "agent");
    }

    public static Resident server(Home home) {
        return new Resident(home, "server");
    }

    /** Stops the agents of every installation, then the server. */
    public static void stopAll(Home home) {
        Path run = home.folder().resolve("run");
        if (!Files.isDirectory(run)) {
            return;
        }
        try (Stream<Path> folders = Files.list(run)) {
            folders.forEach(
                    folder -> ProcessRecord.read(folder.resolve("agent.pid")).ifPresent(ProcessRecord::stop));
        } catch (IOException e) {
            throw Failure.fault("cannot read " + run + ": " + e);
        }
        server(home).process().ifPresent(ProcessRecord::stop);
    }

    public Path socket() {
        return socket;
    }

    /** The file that names the running process. The agent writes its own. */
    public Path recordFile() {
        return isServer() ? home.folder().resolve("run/server.pid") : socket.resolveSibling("agent.pid");
    }

    public Optional<ProcessRecord> process() {
        return ProcessRecord.read(recordFile()).filter(ProcessRecord::isAlive);
    }

    /** Connects, starting the process first if nothing listens. */
    public SocketChannel connect() throws IOException {
        try {
            return open();
        } catch (IOException e) {
            start();
            return open();
        }
    }

    public boolean isListening() {
        try {
            open().close();
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    /** Returns once the process listens. Of all the threads and processes that ask at once, one starts it. */
    public synchronized void start() {
        home.locked(role, () -> isListening() || spawn());
    }

    /** Asks the process that this object started, if any, to end. */
    public synchronized void terminateIfStartedHere() {
        if (started != null) {
            started.terminate();
        }
    }

    private boolean spawn() throws IOException {
        Path folder = home.privateFolder("run/" + installation.name());
        List<String> command = new ArrayList<>(List.of("setsid"));
        command.addAll(installation.start(role));
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectInput(new File("/dev/null"))
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectErrorStream(true);
        Map<String, String> environment = builder.environment();
        if (isServer()) {
            process().ifPresent(ProcessRecord::stop);
            Files.deleteIfExists(socket);
            // The settings of a client, or of a cluster that its user runs, are not meant for this server.
            environment
                    .keySet()
                    .removeIf(name -> name.matches("WEFT_(LISTEN|MANAGEMENT|AUTH|TLS|KAFKA|REDIS|TOKEN).*"));
            environment.put("WEFT_LISTEN_SOCKET", "./" + socket.getFileName()); // short, whatever the home
        }
        environment.put("WEFT_HOME", home.folder().toString());
        Duration idle =
                Waiting.parse(environment.getOrDefault(IDLE_TIMEOUT, "")).orElse(DEFAULT_IDLE_TIMEOUT);
        environment.put(IDLE_TIMEOUT, idle.toSeconds() + "s");
        Process process = builder.start();
        started = ProcessRecord.of(process.pid());
        if (isServer()) {
            started.write(recordFile());
        }
        Waiting.until(START_LIMIT, () -> isListening() || !process.isAlive());
        if (!isListening()) {
            process.destroy();
            throw Failure.unavailable(
                    "the " + role + " did not start; see " + home.folder().resolve("logs/" + role + ".log"));
        }
        return true;
    }

    private boolean isServer() {
        return role.equals("server");
    }

    /**
     * Connects to the running process. A socket's address is short, so a long path is reached through a link in a
     * private temporary folder.
     */
    public SocketChannel open() throws IOException {
        if (socket.toString().getBytes(StandardCharsets.UTF_8).length <= LONGEST_SOCKET_PATH) {
            return SocketChannel.open(UnixDomainSocketAddress.of(socket));
        }
        Path folder = Files.createTempDirectory("weft");
        Path link = folder.resolve("socket");
        try {
            return SocketChannel.open(UnixDomainSocketAddress.of(Files.createSymbolicLink(link, socket)));
        } finally {
            Files.deleteIfExists(link);
            Files.delete(folder);
        }
    }
}
