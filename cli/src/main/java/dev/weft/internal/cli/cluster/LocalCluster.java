package dev.weft.internal.cli.cluster;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Home;
import dev.weft.internal.cli.local.Installation;
import dev.weft.internal.cli.local.ProcessRecord;
import dev.weft.internal.cli.local.SearchPath;
import dev.weft.internal.cli.local.Waiting;
import java.io.File;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Starts, watches and stops the members of a home's cluster. Their data outlasts {@link #down}. */
public final class LocalCluster {
    private static final Duration START_LIMIT = Duration.ofMinutes(5);
    private static final int PROBE_MILLIS = 3000;

    /** The variables that place a service in the cluster, or that belong to clients; all other WEFT_ ones pass on. */
    private static final String NOT_SETTINGS = "WEFT_(HOME|INSTALLATION|SERVER.*|TOKEN|CLIENT_.*|FALLBACK|IDLE_TIMEOUT"
            + "|LISTEN_.*|MANAGEMENT_.*|KAFKA_SERVERS|REDIS_URL|REDIS_PASSWORD)";

    private final Home home;
    private final Path folder;
    private final Path layoutFile;

    public LocalCluster(Home home) {
        this.home = home;
        folder = home.folder().resolve("cluster");
        layoutFile = folder.resolve("layout.json");
    }

    public List<Member> members() {
        return Layout.read(layoutFile).members();
    }

    public Optional<ProcessRecord> process(Member member) {
        return ProcessRecord.read(file(member, ".pid")).filter(ProcessRecord::isAlive);
    }

    public Path log(Member member) {
        return home.folder().resolve("logs").resolve(member.name() + ".log");
    }

    /**
     * Starts every member that does not run, and returns when all are ready.
     *
     * @param replicas how many of each service to run; if empty, as many as a running cluster has, or else one
     */
    public void up(Optional<Integer> replicas, Map<String, String> environment, Consumer<String> progress) {
        if (SearchPath.candidates("redis-server", environment.getOrDefault("PATH", ""), Path.of(""))
                .isEmpty()) {
            throw Failure.fault("redis-server is missing: install the Debian package redis-server");
        }
        home.privateFolder("cluster");
        home.privateFolder("logs");
        home.locked("cluster", () -> {
            Layout old = Layout.read(layoutFile);
            boolean running = old.members().stream().anyMatch(m -> process(m).isPresent());
            Map<String, String> settings = new TreeMap<>(running ? old.settings() : Map.of());
            settings.putAll(settingsIn(environment));
            Layout layout = old.resized(
                    replicas.orElse(running ? old.replicas() : 1),
                    Installation.current().name(),
                    settings,
                    member -> running || (Layout.isFree(member.port()) && Layout.isFree(member.secondPort())));
            stop(old.obsoleteIn(layout));
            layout.write(layoutFile);
            start(layout, false, progress);
            start(layout, true, progress);
            return true;
        });
    }

    /** Stops the services first, so that they can hand back their work, then the broker and Redis. */
    public void down() {
        if (Files.exists(layoutFile)) {
            home.locked("cluster", () -> {
                stop(members().stream().filter(Member::isService).toList());
                stop(members());
                return true;
            });
        }
    }

    public boolean isReady(Member member) {
        if (process(member).isEmpty()) {
            return false;
        }
        try {
            if (!member.isService()) {
                new Socket(InetAddress.getLoopbackAddress(), member.port()).close();
                return true;
            }
            URI health = URI.create("http://" + member.managementAddress() + "/q/health/ready");
            HttpURLConnection probe = (HttpURLConnection) health.toURL().openConnection(Proxy.NO_PROXY);
            probe.setConnectTimeout(PROBE_MILLIS);
            probe.setReadTimeout(PROBE_MILLIS);
            try {
                return probe.getResponseCode() == HttpURLConnection.HTTP_OK;
            } finally {
                probe.disconnect();
            }
        } catch (IOException e) {
            return false;
        }
    }

    private static Map<String, String> settingsIn(Map<String, String> environment) {
        Map<String, String> settings = new TreeMap<>();
        environment.forEach((name, value) -> {
            if (name.startsWith("WEFT_") && !name.matches(NOT_SETTINGS)) {
                boolean path = name.matches(".*_(FILE|DIRECTORY)") && !value.isEmpty();
                settings.put(name, path ? Path.of(value).toAbsolutePath().toString() : value);
            }
        });
        return settings;
    }

    private void stop(List<Member> members) {
        List<ProcessRecord> processes =
                members.stream().flatMap(member -> process(member).stream()).toList();
        processes.forEach(ProcessRecord::terminate);
        processes.forEach(ProcessRecord::stop);
    }

    private void start(Layout layout, boolean services, Consumer<String> progress) throws IOException {
        List<Member> members =
                layout.members().stream().filter(m -> m.isService() == services).toList();
        for (Member member : members) {
            if (process(member).isEmpty()) {
                progress.accept("starting " + member.name() + " on " + member.address());
                ProcessRecord.of(launch(layout, member).pid()).write(file(member, ".pid"));
            }
        }
        for (Member member : members) {
            boolean inTime = Waiting.until(START_LIMIT, () -> process(member).isEmpty() || isReady(member));
            if (!inTime || process(member).isEmpty()) {
                throw Failure.fault(member.name() + " did not become ready; see " + log(member));
            }
        }
    }

    private Process launch(Layout layout, Member member) throws IOException {
        Path data = Files.createDirectories(file(member, ""));
        List<String> command = new ArrayList<>(List.of("setsid"));
        if (member.role().equals(Member.REDIS)) {
            Home.replace(file(member, ".conf"), redisSettings(layout, member));
            command.addAll(List.of("redis-server", file(member, ".conf").toString()));
        } else {
            command.addAll(Installation.current().start(member.role()));
        }
        if (member.role().equals(Member.BROKER)) {
            command.addAll(List.of("data", Integer.toString(member.port()), Integer.toString(member.secondPort())));
        }
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(data.toFile())
                .redirectInput(new File("/dev/null"))
                .redirectOutput(ProcessBuilder.Redirect.appendTo(log(member).toFile()))
                .redirectErrorStream(true);
        Map<String, String> environment = builder.environment();
        environment.keySet().removeIf(name -> name.startsWith("WEFT_"));
        environment.putAll(layout.settings());
        environment.putAll(Map.of(
                "WEFT_HOME", data.toString(),
                "WEFT_LISTEN_PORT", Integer.toString(member.port()),
                "WEFT_MANAGEMENT_PORT", Integer.toString(member.secondPort()),
                "WEFT_KAFKA_SERVERS", layout.only(Member.BROKER).address(),
                "WEFT_REDIS_URL", "redis://" + layout.only(Member.REDIS).address(),
                "WEFT_REDIS_PASSWORD", layout.redisPassword()));
        return builder.start();
    }

    /** Jobs must survive Redis's restart, so it logs each write, and evicts only keys that expire. */
    private static String redisSettings(Layout layout, Member member) {
        return """
                bind %s
                port %s
                requirepass %s
                appendonly yes
                save ""
                maxmemory 512mb
                maxmemory-policy volatile-lru
                """.formatted(Member.HOST, member.port(), layout.redisPassword());
    }

    private Path file(Member member, String suffix) {
        return folder.resolve(member.name() + suffix);
    }
}
