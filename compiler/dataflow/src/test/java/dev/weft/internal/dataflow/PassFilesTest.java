package dev.weft.internal.dataflow;

import dev.weft.internal.ir.testing.PassFileTests;
import dev.weft.internal.profile.BuiltInProfiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Runs the file tests of the scalar passes. */
class PassFilesTest {
    @TestFactory
    Stream<DynamicTest> files() throws IOException {
        return PassFileTests.in(Path.of("src/test/resources/passes"), DataflowStage.PASSES, BuiltInProfiles::get);
    }
}
