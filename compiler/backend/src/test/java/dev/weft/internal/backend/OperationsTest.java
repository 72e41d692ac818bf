package dev.weft.internal.backend;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.interpret.Interpreter;
import dev.weft.v1.OptimizationLevel;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds the machine code of random programs to the interpreter. {@code -Dweft.seeds=N} runs more of them. */
class OperationsTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({
        "x86-64, OPTIMIZATION_LEVEL_O0, false",
        "x86-64, OPTIMIZATION_LEVEL_O2, false",
        "x86-64-v3, OPTIMIZATION_LEVEL_O2, true",
        "x86-64-v4, OPTIMIZATION_LEVEL_O2, true",
        "znver5, OPTIMIZATION_LEVEL_O3, true",
        "riscv64, OPTIMIZATION_LEVEL_O0, true",
        "sifive-u74, OPTIMIZATION_LEVEL_O2, true",
        "aarch64, OPTIMIZATION_LEVEL_O0, true",
        "cortex-a55, OPTIMIZATION_LEVEL_O2, true",
    })
    void computesWhatTheInterpreterDoes(String profile, OptimizationLevel level, boolean fuses) throws Exception {
        int digits = 2 * RandomOperations.RESULT_BYTES;
        for (int i = 0; i < Integer.getInteger("weft.seeds", 1); i++) {
            long seed = 1000L * i + profile.length() + level.getNumber();
            Module module = RandomOperations.generate(seed, fuses);
            String expected = Interpreter.run(module, "f").variables().get("results");
            String actual = Toolchain.results(module, Toolchain.settings(profile, level), folder);
            for (int statement = 0; statement < RandomOperations.STATEMENTS; statement++) {
                assertEquals(
                        expected.substring(statement * digits, (statement + 1) * digits),
                        actual.substring(statement * digits, (statement + 1) * digits),
                        "seed " + seed + ", offset " + statement * RandomOperations.RESULT_BYTES);
            }
        }
    }
}
