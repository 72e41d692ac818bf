package dev.weft.internal.cli.command;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.weft.internal.cli.cluster.LocalCluster;
import dev.weft.internal.cli.cluster.Member;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Home;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code weft cluster}. */
@Command(name = "cluster", description = "Run a broker, Redis and the five services as local processes.")
final class ClusterCommand {
    private static final int MOST_REPLICAS = 64;

    private final LocalCluster cluster = new LocalCluster(Home.of(System.getenv()));

    @Command(description = "Start the cluster, or those of its processes that have died, and wait until it is ready.")
    void up(
            @Option(
                            names = "--replicas",
                            paramLabel = "N",
                            description = "Processes for each service. Default: as many as now, or 1.")
                    Optional<Integer> replicas) {
        if (replicas.filter(count -> count < 1 || count > MOST_REPLICAS).isPresent()) {
            throw Failure.input("--replicas must be from 1 to " + MOST_REPLICAS);
        }
        cluster.up(replicas, System.getenv(), step -> System.err.println("weft: " + step));
        System.out.println("export WEFT_SERVER=" + String.join(",", gateways()));
    }

    @Command(description = "Show the cluster's gateways and processes.")
    void status(@Option(names = "--json", description = "Print JSON.") boolean json) {
        List<Member> members = cluster.members();
        if (json) {
            Output.print(toJson(members));
        } else if (members.stream().allMatch(member -> cluster.process(member).isEmpty())) {
            System.out.println("The cluster is down.");
        } else {
            Output.Table table = new Output.Table("PROCESS", "PID", "ADDRESS", "STATE");
            for (Member member : members) {
                Optional<String> pid = cluster.process(member).map(process -> Long.toString(process.pid()));
                String state = pid.isEmpty() ? "dead" : cluster.isReady(member) ? "ready" : "not ready";
                table.add(member.name(), pid.orElse("-"), member.address(), state);
            }
            table.print();
        }
    }

    @Command(description = "Stop the cluster. Its data stays.")
    void down() {
        cluster.down();
    }

    private List<String> gateways() {
        return cluster.members().stream()
                .filter(member -> member.isGateway() && cluster.process(member).isPresent())
                .map(Member::address)
                .toList();
    }

    private JsonObject toJson(List<Member> members) {
        JsonArray gateways = new JsonArray();
        gateways().forEach(gateways::add);
        JsonArray processes = new JsonArray();
        for (Member member : members) {
            cluster.process(member).ifPresent(process -> {
                JsonObject entry = new JsonObject();
                entry.addProperty("role", member.role());
                entry.addProperty("pid", process.pid());
                entry.addProperty("address", member.address());
                if (member.isService()) {
                    entry.addProperty("management", member.managementAddress());
                }
                entry.addProperty("ready", cluster.isReady(member));
                entry.addProperty("log", cluster.log(member).toString());
                processes.add(entry);
            });
        }
        JsonObject status = new JsonObject();
        status.add("gateways", gateways);
        status.add("processes", processes);
        return status;
    }
}
