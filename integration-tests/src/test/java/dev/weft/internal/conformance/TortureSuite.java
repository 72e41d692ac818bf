package dev.weft.internal.conformance;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** GCC's C torture tests: those that both gcc 12 and clang 19 pass on a target. Each exits with 0 if all is well. */
final class TortureSuite implements Suite {
    private final GccTests tests;
    private final Trial trial;

    /** {@code sources} is as for {@link GccTests#in}. */
    TortureSuite(@Nullable Path sources, Path cache) {
        this.tests = GccTests.in(sources);
        this.trial = new Trial(cache);
    }

    @Override
    public List<String> names(Build build) throws IOException {
        return Files.readAllLines(Suite.module()
                .resolve("src/test/resources/conformance/torture-"
                        + build.toolchain().machine() + ".txt"));
    }

    @Override
    public Outcome run(String name, Build build) throws IOException, InterruptedException {
        String shown = name.substring(name.indexOf("execute/") + "execute/".length());
        return trial.run(shown, tests.folder().resolve(name), build.with(tests.flags(name)), null);
    }
}
