package dev.weft.internal.cluster;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weft.internal.cluster.kafka.KafkaSettings;
import dev.weft.internal.cluster.redis.RedisSettings;
import dev.weft.internal.gateway.GatewaySettings;
import dev.weft.internal.runtime.ServiceSettings;
import dev.weft.internal.standalone.StandaloneSettings;
import io.smallrye.config.ConfigMappings;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SettingsTest {
    @Test
    void theManualsTablesNameExactlyTheSettingsThatExist() throws IOException {
        Set<String> existing = Stream.of(
                        ServiceSettings.class,
                        GatewaySettings.class,
                        StandaloneSettings.class,
                        TelemetrySettings.class,
                        KafkaSettings.class,
                        RedisSettings.class)
                .flatMap(group ->
                        ConfigMappings.getProperties(ConfigMappings.ConfigClass.configClass(group)).keySet().stream())
                .map(name -> name.toUpperCase(Locale.ROOT).replaceAll("[.-]", "_"))
                .collect(Collectors.toCollection(TreeSet::new));
        Set<String> documented = Files.readAllLines(ServerProcess.ROOT.resolve("docs/operations.md")).stream()
                .filter(line -> line.startsWith("| `WEFT_"))
                .flatMap(line -> Stream.of(line.split("\\|")[1].split(",")))
                .map(cell -> cell.replace("`", "").strip())
                .collect(Collectors.toCollection(TreeSet::new));
        assertEquals(existing, documented);
    }
}
