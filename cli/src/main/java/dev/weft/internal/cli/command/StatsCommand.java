package dev.weft.internal.cli.command;

import com.google.gson.JsonObject;
import dev.weft.internal.cli.local.Counts;
import dev.weft.internal.cli.local.Counts.Count;
import dev.weft.internal.cli.remote.Gateways;
import dev.weft.v1.GatewayServiceGrpc;
import dev.weft.v1.StatsRequest;
import dev.weft.v1.StatsResponse;
import java.time.Duration;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code weft stats}. It starts no process. */
@Command(
        name = "stats",
        description = "Show the cache's hits and misses, and the fallbacks, of the compiles under WEFT_HOME.")
final class StatsCommand implements Runnable {
    private static final Duration DEADLINE = Duration.ofSeconds(10);

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Option(names = "--zero", description = "Set this home's counts to zero, after showing them.")
    private boolean zero;

    @Override
    public void run() {
        Counts counts = new Counts(WeftCommand.home());
        Map<String, StatsResponse> servers = askServers();
        if (json) {
            Output.print(toJson(counts, servers));
        } else {
            print(counts, servers);
        }
        if (zero) {
            counts.reset();
        }
    }

    private static Map<String, StatsResponse> askServers() {
        if (WeftCommand.serverSettings().isEmbedded()) {
            return Map.of();
        }
        try (Gateways gateways = WeftCommand.gateways()) {
            return gateways.callEach(
                    channel -> GatewayServiceGrpc.newBlockingStub(channel)
                            .withDeadlineAfter(DEADLINE)
                            .stats(StatsRequest.getDefaultInstance()),
                    complaint -> System.err.println("weft: warning: no answer from " + complaint));
        }
    }

    private static void print(Counts counts, Map<String, StatsResponse> servers) {
        Output.Table table = new Output.Table("", "HITS", "MISSES");
        table.add("files", counts.get(Count.FILE_HITS), counts.get(Count.FILE_MISSES));
        table.add("  without preprocessing", counts.get(Count.DIRECT_HITS), "");
        table.add("functions", counts.get(Count.FUNCTION_HITS), counts.get(Count.FUNCTION_MISSES));
        servers.forEach((address, stats) -> {
            table.add(
                    "files at " + address,
                    stats.getFiles().getHits(),
                    stats.getFiles().getMisses());
            table.add(
                    "functions at " + address,
                    stats.getFunctions().getHits(),
                    stats.getFunctions().getMisses());
        });
        table.print();
        long unsupported = counts.get(Count.UNSUPPORTED_FALLBACKS);
        long unavailable = counts.get(Count.UNAVAILABLE_FALLBACKS);
        System.out.println("fallbacks: " + (unsupported + unavailable) + " (" + unsupported + " unsupported, "
                + unavailable + " without an answer from a server)");
    }

    private static JsonObject toJson(Counts counts, Map<String, StatsResponse> servers) {
        JsonObject stats = lookUps(
                counts.get(Count.FILE_HITS),
                counts.get(Count.FILE_MISSES),
                counts.get(Count.FUNCTION_HITS),
                counts.get(Count.FUNCTION_MISSES));
        stats.getAsJsonObject("files").addProperty("direct", counts.get(Count.DIRECT_HITS));
        stats.add(
                "fallbacks",
                pair(
                        "unsupported",
                        counts.get(Count.UNSUPPORTED_FALLBACKS),
                        "unavailable",
                        counts.get(Count.UNAVAILABLE_FALLBACKS)));
        JsonObject gateways = new JsonObject();
        servers.forEach((address, server) -> gateways.add(
                address,
                lookUps(
                        server.getFiles().getHits(),
                        server.getFiles().getMisses(),
                        server.getFunctions().getHits(),
                        server.getFunctions().getMisses())));
        stats.add("gateways", gateways);
        return stats;
    }

    private static JsonObject lookUps(long fileHits, long fileMisses, long functionHits, long functionMisses) {
        JsonObject object = new JsonObject();
        object.add("files", pair("hits", fileHits, "misses", fileMisses));
        object.add("functions", pair("hits", functionHits, "misses", functionMisses));
        return object;
    }

    private static JsonObject pair(String firstName, long first, String secondName, long second) {
        JsonObject object = new JsonObject();
        object.addProperty(firstName, first);
        object.addProperty(secondName, second);
        return object;
    }
}
