package dev.weft.internal.broker;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** Runs a broker on loopback until SIGTERM, formatting its folder on first use. */
public final class LocalBroker {
    private LocalBroker() {}

    /** Takes the data folder, the port, the controller's port and, optionally, a file of further broker settings. */
    public static void main(String[] arguments) throws Exception {
        if (arguments.length != 3 && arguments.length != 4) {
            System.err.println("usage: weft-broker DATA_DIR PORT CONTROLLER_PORT [PROPERTIES_FILE]");
            System.exit(1);
        }
        Path data = Path.of(arguments[0]).toAbsolutePath();
        Properties settings = settings(data, Integer.parseInt(arguments[1]), Integer.parseInt(arguments[2]));
        if (arguments.length == 4) {
            try (Reader overrides = Files.newBufferedReader(Path.of(arguments[3]))) {
                settings.load(overrides);
            }
        }
        if (!Files.exists(data.resolve("meta.properties"))) {
            format(data);
        }
        KafkaRaftServer server = new KafkaRaftServer(KafkaConfig.fromProps(settings, false), Time.SYSTEM);
        Runtime.getRuntime().addShutdownHook(new Thread(server::shutdown));
        try {
            server.startup();
        } catch (RuntimeException failure) {
            System.err.println("weft-broker: cannot start: " + failure);
            Runtime.getRuntime().halt(1);
        }
        server.awaitShutdown();
    }

    private static Properties settings(Path data, int port, int controllerPort) throws IOException {
        Properties settings = new Properties();
        try (InputStream defaults = LocalBroker.class.getResourceAsStream("/broker.properties")) {
            settings.load(defaults);
        }
        settings.setProperty("log.dirs", data.toString());
        settings.setProperty("listeners", "INTERNAL://127.0.0.1:" + port + ",CONTROLLER://127.0.0.1:" + controllerPort);
        settings.setProperty("listener.security.protocol.map", "INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT");
        settings.setProperty("controller.quorum.voters", "1@127.0.0.1:" + controllerPort);
        return settings;
    }

    private static void format(Path data) throws Exception {
        new Formatter()
                .setPrintStream(System.err)
                .setNodeId(1)
                .setClusterId(Uuid.randomUuid().toString())
                .setDirectories(List.of(data.toString()))
                .setMetadataLogDirectory(data.toString())
                .setControllerListenerName("CONTROLLER")
                .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
                .run();
    }
}
