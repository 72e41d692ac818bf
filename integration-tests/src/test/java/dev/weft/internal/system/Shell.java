package dev.weft.internal.system;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.fail;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * A user's shell in a folder: bash, with weft-cc and weft on the path, CC naming weft-cc, ROOT naming the checkout, and
 * the fallback off. Unless a test gives it a home of its own, it uses the one whose server all tests share.
 */
public final class Shell {
    public static final Path ROOT =
            Path.of(System.getProperty("weft.root", "..")).toAbsolutePath().normalize();

    private static final Duration LIMIT = Duration.ofMinutes(10);
    private static final Path SHARED_HOME = sharedHome();

    private final Path folder;
    private final Map<String, String> variables;

    /** How a script ended. */
    public record Result(int status, String out, String err) {}

    public Shell(Path folder) {
        this(folder, Map.of());
    }

    private Shell(Path folder, Map<String, String> variables) {
        this.folder = folder;
        this.variables = variables;
    }

    public Shell with(String name, Object value) {
        Map<String, String> more = new HashMap<>(variables);
        more.put(name, value.toString());
        return new Shell(folder, more);
    }

    /** Runs a script that must succeed, and returns its standard output. */
    public String ok(String script) {
        Result result = run(script);
        assertEquals(0, result.status(), () -> script + "\n" + result.out() + result.err());
        return result.out();
    }

    public Result run(String script) {
        try {
            Path out = Files.createTempFile("weft-test", ".out");
            Path err = Files.createTempFile("weft-test", ".err");
            String traced = "trap 'echo \"failed: $BASH_COMMAND\" >&2' ERR\n" + script;
            ProcessBuilder builder = new ProcessBuilder("bash", "-euo", "pipefail", "-c", traced)
                    .directory(folder.toFile())
                    .redirectInput(new File("/dev/null"))
                    .redirectOutput(out.toFile())
                    .redirectError(err.toFile());
            prepare(builder.environment());
            Process process = builder.start();
            if (!process.waitFor(LIMIT.toSeconds(), TimeUnit.SECONDS)) {
                process.destroyForcibly();
                fail("took too long: " + script);
            }
            return new Result(process.exitValue(), take(out), take(err));
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(script, e);
        }
    }

    private void prepare(Map<String, String> environment) {
        environment.keySet().removeIf(name -> name.startsWith("WEFT_") && !name.equals("WEFT_INSTALLATION"));
        environment.put("PATH", ROOT.resolve("bin") + ":" + environment.get("PATH"));
        environment.put("CC", "weft-cc");
        environment.put("ROOT", ROOT.toString());
        environment.put("WEFT_HOME", SHARED_HOME.toString());
        environment.put("WEFT_FALLBACK", "off");
        // These servers do not live long enough to repay the JVM's optimizing compiler.
        environment.put("WEFT_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1");
        environment.putAll(variables);
    }

    private static String take(Path file) throws IOException {
        String text = new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
        Files.delete(file);
        return text;
    }

    private static Path sharedHome() {
        try {
            Path home = Files.createTempDirectory("weft-home");
            Runtime.getRuntime()
                    .addShutdownHook(new Thread(() -> new Shell(ROOT).ok("weft stop; rm -rf \"$WEFT_HOME\"")));
            return home;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
