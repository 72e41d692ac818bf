package dev.weft.internal.backend;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assumptions.abort;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.unit.AssemblyJoiner;
import dev.weft.internal.ir.unit.UnitSplitter;
import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.internal.profile.HostProfile;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.JoinRequest;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.ScheduleRequest;
import dev.weft.v1.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Compiles IR with this stage alone, and links and runs it with a target's tools. */
final class Toolchain {
    private Toolchain() {}

    static Settings settings(String profile, OptimizationLevel level) {
        return Settings.newBuilder()
                .setProfile(BuiltInProfiles.get(profile))
                .setOptions(CodeOptions.newBuilder().setLevel(level).setVerify(true))
                .build();
    }

    static String assembly(Module module, Settings settings) {
        ScheduleRequest request = ScheduleRequest.newBuilder()
                .setSettings(settings)
                .addAllUnits(UnitSplitter.split(module, settings))
                .build();
        JoinRequest units = JoinRequest.newBuilder()
                .addAllUnits(SchedulerStage.schedule(request).getUnitsList())
                .build();
        return AssemblyJoiner.join(units).getAssembly().toStringUtf8();
    }

    /** Runs {@code f()}, and returns the final bytes of {@code @results} in hexadecimal. */
    static String results(Module module, Settings settings, Path folder) throws IOException, InterruptedException {
        long size = module.variable("results").symbol().size();
        Files.writeString(folder.resolve("program.s"), assembly(module, settings));
        Files.writeString(
                folder.resolve("main.c"),
                "long write(int, void *, long); void f(void); extern char results[];\n"
                        + "int main(void) { f(); return write(1, results, " + size + ") < 0; }\n");
        String machine = switch (settings.getProfile().getArchitecture()) {
            case ARCHITECTURE_AARCH64 -> "aarch64";
            case ARCHITECTURE_RISCV64 -> "riscv64";
            default -> "x86_64";
        };
        run(folder, machine + "-linux-gnu-gcc", "-static", "main.c", "program.s", "-o", "program");
        List<String> extensions = settings.getProfile().getExtensionsList().stream()
                .filter(name -> name.startsWith("avx512"))
                .toList();
        if (!extensions.isEmpty()) {
            assumeTrue(
                    HostProfile.detect().getExtensionsList().containsAll(extensions),
                    "qemu has no AVX-512, nor has this host");
            return HexFormat.of()
                    .formatHex(run(folder, folder.resolve("program").toString()));
        }
        return HexFormat.of().formatHex(run(folder, "qemu-" + machine, "./program"));
    }

    private static byte[] run(Path folder, String... command) throws IOException, InterruptedException {
        Process process;
        try {
            process = new ProcessBuilder(command)
                    .directory(folder.toFile())
                    .redirectOutput(folder.resolve("output").toFile())
                    .redirectError(folder.resolve("errors").toFile())
                    .start();
        } catch (IOException missing) {
            assertNull(System.getenv("CI"), command[0] + " is not installed");
            return abort(command[0] + " is not installed");
        }
        if (!process.waitFor(1, TimeUnit.MINUTES)) {
            process.destroyForcibly().waitFor();
        }
        assertEquals(0, process.exitValue(), command[0] + ": " + Files.readString(folder.resolve("errors")));
        return Files.readAllBytes(folder.resolve("output"));
    }
}
