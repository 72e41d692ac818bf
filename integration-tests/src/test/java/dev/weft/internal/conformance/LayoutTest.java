package dev.weft.internal.conformance;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Random structures and unions must have the size, the alignment and the bytes that the target's gcc gives them. */
class LayoutTest {
    private static final int TYPES = Integer.getInteger("weft.seeds", 300);
    private static final List<String> INTEGERS = List.of("char", "short", "int", "long", "__int128");
    private static final List<String> OTHERS = List.of("float", "double", "long double", "_Bool", "loose", "tight");

    @TestFactory
    Stream<DynamicTest> layoutsAreThoseOfGcc(@TempDir Path folder) throws IOException {
        Path source = Files.writeString(folder.resolve("layouts.c"), program(new Random(1)));
        return Stream.of("x86-64", "aarch64", "riscv64")
                .map(profile -> DynamicTest.dynamicTest(profile, () -> {
                    Build build = Build.of(List.of("-w", "--profile=" + profile));
                    Files.write(
                            folder.resolve("layouts.s"),
                            new Pipeline(build).compile(source).getAssembly().toByteArray());
                    List<String> expected = output(folder, "layouts.c", build.toolchain());
                    List<String> actual = output(folder, "layouts.s", build.toolchain());
                    List<String> lines = Files.readAllLines(source);
                    assertEquals(TYPES, expected.size());
                    for (int i = 0; i < TYPES; i++) {
                        assertEquals(expected.get(i), actual.get(i), lines.get(i + 1));
                    }
                }));
    }

    private static List<String> output(Path folder, String file, Toolchain toolchain) {
        Toolchain.Exit built = toolchain.gcc(folder, List.of("-w", file, "-o", "layouts"));
        assertEquals(0, built.status(), built.output());
        return toolchain.run(folder.resolve("layouts"), 60).output().lines().toList();
    }

    /** One line of typedefs, then one line for each type, then the code that prints an object of each. */
    private static String program(Random random) {
        StringBuilder text = new StringBuilder(
                "typedef long loose __attribute__((aligned(2))); typedef short tight __attribute__((aligned(8)));\n");
        StringBuilder calls = new StringBuilder();
        for (int i = 0; i < TYPES; i++) {
            text.append(definition(random, i)).append('\n');
            calls.append("show(&v%1$d, sizeof(t%1$d), __alignof__(t%1$d));\n".formatted(i));
        }
        return text + """
                int printf(const char *, ...);
                static void show(const void *object, int size, int alignment) {
                    printf("size %d, alignment %d: ", size, alignment);
                    for (int i = 0; i < size; i++) printf("%02x", ((const unsigned char *)object)[i]);
                    printf("\\n");
                }
                int main(void) {
                """ + calls + "}\n";
    }

    private static String definition(Random random, int number) {
        StringBuilder members = new StringBuilder();
        StringBuilder values = new StringBuilder();
        for (int i = random.nextInt(7); i >= 0; i--) {
            int rank = random.nextInt(INTEGERS.size());
            int width = 1 + random.nextInt(8 << rank);
            int kind = random.nextInt(12);
            members.append(
                    switch (kind) {
                        case 0 -> INTEGERS.get(rank) + " : 0";
                        case 1 -> INTEGERS.get(rank) + " : " + width;
                        case 2, 3, 4, 5, 6 -> INTEGERS.get(rank) + " m" + i + " : " + width;
                        case 7, 8 -> OTHERS.get(random.nextInt(OTHERS.size())) + " m" + i;
                        default -> INTEGERS.get(rank) + " m" + i;
                    });
            members.append(attributes(random, 12)).append("; ");
            values.append(kind > 1 ? ".m" + i + " = " + (random.nextInt() | 1) + ", " : "");
        }
        String pack = random.nextInt(4) == 0 ? Integer.toString(1 << random.nextInt(5)) : "";
        return "_Pragma(\"pack(%s)\") typedef %s { %s}%s t%5$d; t%5$d v%5$d = {%6$s};"
                .formatted(
                        pack,
                        random.nextInt(6) == 0 ? "union" : "struct",
                        members,
                        attributes(random, 5),
                        number,
                        values);
    }

    private static String attributes(Random random, int rarity) {
        return (random.nextInt(rarity) == 0 ? " __attribute__((packed))" : "")
                + (random.nextInt(rarity) == 0 ? " __attribute__((aligned(" + (1 << random.nextInt(6)) + ")))" : "");
    }
}
