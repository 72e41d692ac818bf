package dev.weft.internal.cli.cluster;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.cli.local.Failure;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LayoutTest {
    private Path file;
    private Layout two;

    @BeforeEach
    void layOutTwoOfEach(@TempDir Path folder) {
        file = folder.resolve("layout.json");
        two = Layout.read(file).resized(2, "build", Map.of("WEFT_LOG_LEVEL", "DEBUG"), member -> true);
    }

    private static List<String> names(List<Member> members) {
        return members.stream().map(Member::name).toList();
    }

    @Test
    void replicasComeAndGoWhileTheOthersKeepTheirPorts() {
        Layout three = two.resized(3, "build", Map.of(), member -> true);
        assertTrue(three.members().containsAll(two.members()));
        assertEquals(List.of(), two.obsoleteIn(three));
        assertEquals(
                2 * 17,
                three.members().stream()
                        .flatMap(member -> Stream.of(member.port(), member.secondPort()))
                        .distinct()
                        .count());
        assertEquals(
                List.of("gateway-2", "parser-2", "dataflow-2", "loop-2", "scheduler-2"),
                names(two.obsoleteIn(two.resized(1, "build", Map.of(), member -> true))));
    }

    @Test
    void anotherBuildReplacesEveryServiceButNeitherBrokerNorRedis() {
        assertEquals(
                two.members().stream().filter(Member::isService).toList(),
                two.obsoleteIn(two.resized(2, "later", Map.of(), member -> true)));
    }

    @Test
    void theSampleOfTheFirstVersionStillReads() throws URISyntaxException {
        Layout stored = Layout.read(
                Path.of(LayoutTest.class.getResource("layout.v1.json").toURI()));
        assertEquals(
                new Layout(1, "0123456789abcdef", "sample", Map.of("WEFT_LOG_LEVEL", "DEBUG"), stored.members()),
                stored);
        assertEquals(new Member("gateway", 1, 12_004, 12_005), stored.only("gateway"));
    }

    @Test
    void aStoredLayoutReadsBackUnlessItsVersionIsLater() throws IOException {
        two.write(file);
        assertEquals(two, Layout.read(file));
        Files.writeString(file, "{\"version\": 2}");
        assertThrows(Failure.class, () -> Layout.read(file));
    }
}
