package dev.weft.internal.cli.driver;

import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.launcher.SystemText;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.SearchPath;
import dev.weft.internal.cli.options.ResponseFiles;
import dev.weft.internal.profile.HostProfile;
import dev.weft.internal.profile.Names;
import dev.weft.v1.Architecture;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The system's gcc for a target, through which Weft assembles, links and falls back, and the target's headers. */
final class Toolchain {
    /** Longer command lines go through a response file. */
    private static final int LONGEST_COMMAND = 100_000;

    private final Caller caller;
    private final SharedState state;
    private final Architecture architecture;
    private final boolean verbose;

    Toolchain(Caller caller, SharedState state, Architecture architecture, boolean verbose) {
        this.caller = caller;
        this.state = state;
        this.architecture = architecture;
        this.verbose = verbose;
    }

    String triple() {
        return triple(architecture);
    }

    private static String triple(Architecture architecture) {
        return Names.of(architecture).replace('-', '_') + "-linux-gnu";
    }

    private boolean isCross() {
        return architecture != HostProfile.architecture();
    }

    /** Where Debian keeps the C library's headers. */
    List<String> headerFolders(String sysroot) {
        if (isCross() && sysroot.isEmpty()) {
            return List.of("/usr/" + triple() + "/include", "/usr/include/" + triple(), "/usr/include");
        }
        return Stream.of("/usr/local/include", "/usr/include/" + triple(), "/usr/include")
                .map(folder -> sysroot.replaceFirst("/+$", "") + folder)
                .toList();
    }

    /** The command that runs gcc with these words. */
    List<String> command(List<String> words) {
        String debianName = isCross() ? "gcc-" + triple().replace('_', '-') : "gcc";
        String program = find().orElseThrow(() -> Failure.fault("found no gcc for " + triple()
                + " to assemble and link with: install the Debian package " + debianName));
        if (verbose) {
            caller.printError(" " + program + " " + String.join(" ", words) + "\n");
        }
        if (words.stream().mapToInt(String::length).sum() > LONGEST_COMMAND) {
            return List.of(program, "@" + caller.temporary(".txt", SystemText.encode(ResponseFiles.join(words))));
        }
        return Stream.concat(Stream.of(program), words.stream()).toList();
    }

    /** Runs gcc for the user to see, and returns the exit status that weft-cc owes for it. */
    int run(List<String> words, String input) {
        return Math.min(caller.run(command(words), input), Failure.INPUT);
    }

    /** Asks gcc a question whose answer depends on nothing but gcc. Where there is no gcc, there is no answer. */
    Optional<Caller.Captured> ask(List<String> words) {
        return find().map(program -> {
            List<String> command = new ArrayList<>(List.of("env", "LC_ALL=C", "GCC_COLORS=", program));
            command.addAll(words);
            Caller.Captured answer = state.verdicts.getIfPresent(command);
            if (answer == null) {
                answer = caller.capture(command, "/dev/null");
                if (answer.status() <= Failure.INPUT) { // not when it was killed
                    state.verdicts.put(command, answer);
                }
            }
            return answer;
        });
    }

    /** Passes over links to weft-cc itself, which a user may have put in gcc's place. */
    private Optional<String> find() {
        String chosen = caller.variable("WEFT_SYSTEM_CC");
        List<String> names = !chosen.isEmpty()
                ? List.of(chosen)
                : isCross() ? List.of(triple() + "-gcc") : List.of("gcc", triple() + "-gcc", "cc");
        Path folder = CallerPaths.folder(caller);
        return names.stream()
                .flatMap(name -> SearchPath.candidates(name, caller.variable("PATH"), folder).stream())
                .filter(path -> !isWeft(path))
                .map(Path::toString)
                .findFirst();
    }

    private static boolean isWeft(Path program) {
        try {
            return program.toRealPath().endsWith("weft-cc");
        } catch (IOException e) {
            return false;
        }
    }
}
