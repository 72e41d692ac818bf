package dev.weft.internal.conformance;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Live-range shrinking saves spills in the kernels of bench/pressure, by the allocator's own count, and adds none. */
class SpillsTest {
    private static final Pattern SPILLS = Pattern.compile("with (\\d+) spills");

    @ParameterizedTest
    @ValueSource(strings = {"x86-64", "aarch64", "riscv64"})
    void shrinkingRemovesMostSpills(String profile) throws IOException {
        int before = 0;
        int after = 0;
        for (String kernel : List.of("branches", "checksum", "filter", "limbs", "products")) {
            int without = spills(kernel, "--profile=" + profile, "-fno-live-range-shrinkage");
            int with = spills(kernel, "--profile=" + profile);
            assertTrue(with <= without, kernel + ": " + with + " spills in place of " + without);
            before += without;
            after += with;
        }
        assertTrue(4 * after < before, after + " spills are left of " + before);
    }

    private static int spills(String kernel, String... flags) throws IOException {
        Path source = Path.of(System.getProperty("weft.root", ".."), "bench", "pressure", kernel + ".c");
        return new Pipeline(Build.of(List.of("-O2")).with(List.of(flags)))
                .compile(source).getRemarksList().stream()
                        .map(remark -> SPILLS.matcher(remark.getMessage()))
                        .filter(Matcher::find)
                        .mapToInt(found -> Integer.parseInt(found.group(1)))
                        .sum();
    }
}
