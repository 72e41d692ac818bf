package dev.weft.internal.conformance;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** A fixed sample of each suite. Each set of flags takes a different one; {@code integration-tests/conformance} runs all. */
class ConformanceTest {
    private static final Path CACHE = Suite.defaultCache();
    private static final List<String> BUILDS = List.of(
            "-O0",
            "-O2",
            "-O3 --force --profile=znver3",
            "-O0 --profile=aarch64",
            "-O2 --profile=cortex-a55",
            "-O0 --profile=riscv64",
            "-O2 --profile=sifive-u74");

    @TestFactory
    Stream<DynamicTest> ourOwnProgramsPass() {
        return samples(new LanguageSuite(CACHE), Integer.MAX_VALUE, false);
    }

    @TestFactory
    Stream<DynamicTest> tortureTestsPassOrAreRefused() {
        return samples(new TortureSuite(null, CACHE), 60, true);
    }

    @TestFactory
    Stream<DynamicTest> csmithProgramsGiveTheChecksumOfGcc() {
        return samples(new CsmithSuite(CACHE, 4 * BUILDS.size()), 4, false);
    }

    private static Stream<DynamicTest> samples(Suite suite, int count, boolean mayRefuseOne) {
        return BUILDS.stream()
                .map(flags -> DynamicTest.dynamicTest(flags, () -> {
                    Build build = Build.of(List.of(flags.split(" ")));
                    List<String> names = Suite.sample(suite.names(build), count, BUILDS.indexOf(flags));
                    List<Outcome> outcomes = RunSuite.run(
                            suite, names, build, Runtime.getRuntime().availableProcessors());
                    String report = RunSuite.report(flags, outcomes);
                    long refused = outcomes.stream()
                            .filter(outcome -> outcome.kind() == Outcome.Kind.REFUSED)
                            .count();
                    assertTrue(
                            outcomes.stream().noneMatch(Outcome::isFault) && refused <= (mayRefuseOne ? 1 : 0), report);
                    assertTrue(outcomes.stream().anyMatch(outcome -> outcome.kind() == Outcome.Kind.PASSED), report);
                }));
    }
}
