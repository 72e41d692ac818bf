package dev.weft.internal.conformance;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A sample of the {@link AbiSuite} on each target. */
class AbiTest {
    @ParameterizedTest
    @ValueSource(strings = {"-O0", "-O2", "-O2 --profile=aarch64", "-O2 --profile=riscv64"})
    void halvesByWeftAndByGccAgree(String flags) throws IOException {
        Build build = Build.of(List.of(flags.split(" ")));
        AbiSuite suite = new AbiSuite(3);
        for (String name : suite.names(build)) {
            assertEquals(new Outcome(name, Outcome.Kind.PASSED, ""), suite.run(name, build));
        }
    }
}
