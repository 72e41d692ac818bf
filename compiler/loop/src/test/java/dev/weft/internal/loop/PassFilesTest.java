package dev.weft.internal.loop;

import dev.weft.internal.ir.testing.PassFileTests;
import dev.weft.internal.profile.BuiltInProfiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class PassFilesTest {
    @TestFactory
    Stream<DynamicTest> files() throws IOException {
        return PassFileTests.in(Path.of("src/test/resources/passes"), LoopStage.PASSES, BuiltInProfiles::get);
    }
}
