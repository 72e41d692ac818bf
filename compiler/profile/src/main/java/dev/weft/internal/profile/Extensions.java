package dev.weft.internal.profile;

import dev.weft.v1.Architecture;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** The extensions that a profile may name for each architecture, and those that each implies. */
final class Extensions {
    private static final Map<Architecture, List<String>> KNOWN = Map.of(
            Architecture.ARCHITECTURE_X86_64,
            words("avx avx2 avx512bw avx512dq avx512f avx512vbmi avx512vl bmi bmi2 cx16 f16c fma lzcnt movbe popcnt"
                    + " prfchw sse3 sse4.1 sse4.2 ssse3"),
            Architecture.ARCHITECTURE_AARCH64,
            words("crc dotprod fp16 lse rcpc rdm"),
            Architecture.ARCHITECTURE_RISCV64,
            words("zba zbb zbs zicbop zicond"));

    private static final Map<String, String> REQUIRES = Map.ofEntries(
            Map.entry("avx512vbmi", "avx512bw"),
            Map.entry("avx512bw", "avx512f"),
            Map.entry("avx512dq", "avx512f"),
            Map.entry("avx512vl", "avx512f"),
            Map.entry("avx512f", "avx2"),
            Map.entry("avx2", "avx"),
            Map.entry("fma", "avx"),
            Map.entry("f16c", "avx"),
            Map.entry("avx", "sse4.2"),
            Map.entry("sse4.2", "sse4.1"),
            Map.entry("sse4.1", "ssse3"),
            Map.entry("ssse3", "sse3"));

    private Extensions() {}

    static List<String> of(Architecture architecture) {
        return KNOWN.getOrDefault(architecture, List.of());
    }

    static List<String> all() {
        return KNOWN.values().stream().flatMap(List::stream).sorted().toList();
    }

    /** The extensions and all that they imply, sorted. */
    static List<String> closure(Collection<String> extensions) {
        Set<String> closed = new TreeSet<>();
        for (String extension : extensions) {
            for (String next = extension; next != null; next = REQUIRES.get(next)) {
                closed.add(next);
            }
        }
        return List.copyOf(closed);
    }

    /** The widest vectors that the instruction set has. */
    static int vectorBits(Architecture architecture, Collection<String> extensions) {
        if (architecture == Architecture.ARCHITECTURE_RISCV64) {
            return 0;
        }
        if (extensions.containsAll(words("avx512bw avx512dq avx512vl"))) {
            return 512;
        }
        return extensions.contains("avx2") ? 256 : 128;
    }

    static List<String> words(String text) {
        return text.isEmpty() ? List.of() : List.of(text.split(" "));
    }
}
