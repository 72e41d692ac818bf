package dev.weft.internal.cli.driver;

import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.launcher.SystemText;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument.Audience;
import dev.weft.internal.cli.options.Argument.Input;
import dev.weft.internal.cli.options.CommandLine;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.internal.cli.options.Invocation.Goal;
import dev.weft.internal.cli.options.Language;
import dev.weft.internal.cli.options.ResponseFiles;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.Profile;
import dev.weft.v1.SourceLocation;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Carries out one weft-cc command. It first compiles every C input, which leaves no trace outside the caches; so if one
 * of them proves to need the fallback, the system compiler can take over the whole command as it was given. Only then
 * does it print, write the outputs, and hand assembly sources and the link to the system's tools.
 */
public final class Driver {
    private final Caller caller;
    private final SharedState state;
    private final CallerInputs inputs;

    private Invocation invocation = new Invocation();

    public Driver(Caller caller, SharedState state) {
        this.caller = caller;
        this.state = state;
        inputs = new CallerInputs(caller);
    }

    /** Returns the exit status. */
    public int run() {
        try {
            invocation = CommandLine.parse(ResponseFiles.expand(caller.arguments(), this::textOf));
            Profile profile = HardwareChoice.resolve(
                    invocation, caller::bytesOf, file -> textOf(file).isPresent());
            Toolchain toolchain = new Toolchain(caller, state, profile.getArchitecture(), invocation.verbose);
            checkSpelling(toolchain);
            if (!invocation.questions.isEmpty() || (invocation.verbose && !hasWork())) {
                return new Questions(caller, toolchain).answer(invocation);
            }
            return build(profile, toolchain);
        } catch (Failure e) {
            report("error", e.getMessage());
            return e.status();
        } catch (UncheckedIOException e) {
            throw e;
        } catch (RuntimeException | StackOverflowError | AssertionError e) {
            System.getLogger("agent").log(System.Logger.Level.ERROR, "internal error", e);
            report("error", "internal error: " + e + "; the trace is in logs/agent.log under WEFT_HOME");
            return Failure.FAULT;
        }
    }

    private Optional<String> textOf(String path) {
        Caller.Reading file = caller.read(path);
        return file.error().isEmpty() ? Optional.of(SystemText.decode(file.bytes())) : Optional.empty();
    }

    /** Weft takes gcc's command line, so gcc is the authority on what is an option at all. */
    private void checkSpelling(Toolchain toolchain) {
        List<String> words = new ArrayList<>(invocation.unknown);
        words.addAll(invocation.spellChecked);
        if (words.isEmpty()) {
            return;
        }
        words.addAll(List.of("-###", "-c", "-x", "c", "/dev/null"));
        Optional<Caller.Captured> verdict = toolchain.ask(words).filter(answer -> answer.status() != 0);
        String complaints = verdict.stream()
                .flatMap(answer -> answer.output().lines())
                .filter(line -> line.matches("\\S+: (fatal )?error: .*"))
                .map(line -> line.substring(line.indexOf("error: ") + "error: ".length()))
                .collect(Collectors.joining("\n"));
        if (!complaints.isEmpty()) {
            throw Failure.input(complaints);
        }
    }

    private boolean hasWork() {
        return !invocation.inputs().isEmpty()
                || invocation.optionsFor(Audience.LINKER).stream().anyMatch(word -> word.matches("-(l|Wl,|Xlinker).*"));
    }

    private int build(Profile profile, Toolchain toolchain) {
        if (!hasWork()) {
            throw Failure.input("no input files");
        }
        if (invocation.verbose) {
            caller.printError(new Questions(caller, toolchain).banner());
        }
        if (invocation.inputs().stream().noneMatch(input -> input.language().isC() || isForeign(input))) {
            return toolchain.run(invocation.wordsFor(Audience.WHOLE_COMMAND, Input::words), "");
        }
        Fallback fallback = new Fallback(caller, state, invocation, toolchain);
        Map<Input, Product> products = new HashMap<>();
        TimeReport times = new TimeReport();
        try {
            refuseWhatIsNotSupported();
            Compilation compilation = new Compilation(caller, state, invocation, profile, toolchain, times);
            for (Input input : invocation.inputs()) {
                if (input.language().isC() && !products.containsKey(input)) {
                    Product product = compilation.run(input, inputs);
                    products.put(input, product);
                    product.unsupported()
                            .filter(diagnostic -> fallback.isAllowed())
                            .ifPresent(Driver::refuse);
                }
            }
        } catch (Failure e) {
            if (!fallback.takes(e)) {
                throw e;
            }
            report(
                    "note",
                    "falling back to the system compiler: "
                            + e.getMessage().lines().findFirst().orElse(""));
            return fallback.run(e, profile, inputs);
        }
        int status = new Delivery(caller, invocation, toolchain).deliver(products);
        caller.printError(invocation.display.times ? times.toString() : "");
        return status;
    }

    private boolean isForeign(Input input) {
        return input.language() == Language.FOREIGN
                || (input.language() == Language.HEADER && invocation.goal.compareTo(Goal.CHECK) > 0);
    }

    private void refuseWhatIsNotSupported() {
        if (!invocation.unknown.isEmpty()) {
            throw Failure.unsupported("the option '" + invocation.unknown.get(0) + "' is not supported");
        }
        for (Input input : invocation.inputs()) {
            if (isForeign(input)) {
                throw Failure.unsupported(input.path() + ": Weft compiles only C, and makes no precompiled headers");
            }
        }
    }

    private static void refuse(Diagnostic diagnostic) {
        SourceLocation place = diagnostic.getLocation();
        String where = place.getFile().isEmpty() ? "" : place.getFile() + ":" + place.getLine() + ": ";
        throw Failure.unsupported(where + diagnostic.getMessage());
    }

    private void report(String kind, String message) {
        DiagnosticPrinter printer =
                new DiagnosticPrinter(invocation.display, caller.environment(), caller.errorsGoToTerminal());
        printer.add(kind, message);
        caller.printError(printer.take());
    }
}
