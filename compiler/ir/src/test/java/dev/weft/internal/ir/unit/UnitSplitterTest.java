package dev.weft.internal.ir.unit;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ForkJoinPool;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Units are the same whatever is known of them already, and on any number of threads. */
class UnitSplitterTest {
    private static final Settings SETTINGS = Settings.newBuilder()
            .setOptions(CodeOptions.newBuilder().setLevel(OptimizationLevel.OPTIMIZATION_LEVEL_O2))
            .build();

    private static final String FILE = """
            variable @text [internal read_only size 2] = 0: "a"
            function @small [internal] () -> i32 {
            b0:
              return 1
            }
            function @inlines () -> i32 {
            b0:
              %0 = call i32 @small
              return %0
            }
            function @reads () -> i8 {
            b0:
              %0 = load i8 @text
              return %0
            }
            """;

    @Test
    void onlyTheUnitsThatAnEditReachesComeWithTheirIr() {
        assertEquals(List.of(), sentAfterEditTo(FILE));
        assertEquals(List.of("inlines"), sentAfterEditTo(FILE.replace("return 1", "return 2")));
        assertEquals(List.of("reads", ""), sentAfterEditTo(FILE.replace("\"a\"", "\"b\"")));
    }

    @Test
    void aLargeFileIsCutAlikeOnOneThreadAndOnMany() {
        String text = FILE
                + IntStream.range(0, 400)
                        .mapToObj(i -> "function @f" + i + " (ptr %p) {\nb0:\n  %0 = call i32 @small\n"
                                + "  store %p, %0\n".repeat(i % 150) + "  return\n}\n")
                        .collect(Collectors.joining());
        assertEquals(splitOn(1, text), splitOn(4, text));
    }

    private static List<String> sentAfterEditTo(String edited) {
        Set<ByteString> known =
                split(FILE, Set.of()).stream().map(Unit::getDigest).collect(Collectors.toSet());
        List<Unit> expected = split(edited, Set.of()).stream()
                .map(unit -> known.contains(unit.getDigest())
                        ? unit.toBuilder().clearModule().build()
                        : unit)
                .toList();
        assertEquals(expected, split(edited, known));
        return expected.stream().filter(Unit::hasModule).map(Unit::getName).toList();
    }

    private static List<Unit> splitOn(int threads, String text) {
        ForkJoinPool pool = new ForkJoinPool(threads);
        try {
            return pool.submit(() -> split(text, Set.of())).join();
        } finally {
            pool.shutdown();
        }
    }

    private static List<Unit> split(String text, Set<ByteString> known) {
        return UnitSplitter.split(IrParser.parse("test.ir", text), SETTINGS, known);
    }
}
