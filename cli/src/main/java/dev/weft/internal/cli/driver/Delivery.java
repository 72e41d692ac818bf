package dev.weft.internal.cli.driver;

import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.launcher.SystemText;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument.Audience;
import dev.weft.internal.cli.options.Argument.Input;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.internal.cli.options.Invocation.Goal;
import dev.weft.internal.cli.options.Language;
import dev.weft.v1.Remark;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The half of a command that the user sees: messages, output files, the assembly sources and the link. */
final class Delivery {
    private final Caller caller;
    private final Invocation invocation;
    private final Toolchain toolchain;
    private final DiagnosticPrinter printer;
    private final Map<Input, String> objects = new HashMap<>();

    Delivery(Caller caller, Invocation invocation, Toolchain toolchain) {
        this.caller = caller;
        this.invocation = invocation;
        this.toolchain = toolchain;
        printer = new DiagnosticPrinter(invocation.display, caller.environment(), caller.errorsGoToTerminal());
    }

    /** Takes what came of each C input, and returns the exit status. An error in one input stops only the link. */
    int deliver(Map<Input, Product> products) {
        refuseToOverwriteInputs();
        int status = 0;
        List<Remark> remarks = new ArrayList<>();
        for (Input input : invocation.inputs()) {
            Product product = products.get(input);
            if (product != null) {
                status = Math.max(status, deliver(input, product));
                remarks.addAll(product.remarks());
            } else if (invocation.goal != Goal.LINK) {
                status = Math.max(status, handOn(input));
            }
        }
        if (invocation.display.remarksFile != null) {
            caller.write(invocation.display.remarksFile, SystemText.encode(DiagnosticPrinter.toJson(remarks)));
        }
        return status == 0 && invocation.goal == Goal.LINK ? link() : status;
    }

    private void refuseToOverwriteInputs() {
        String output = invocation.output;
        if (output == null || output.startsWith("/dev/")) {
            return;
        }
        for (Input input : invocation.inputs()) {
            if (CallerPaths.areOneFile(caller, output, input.path())) {
                throw Failure.input("input file '" + input.path() + "' is the same as output file");
            }
        }
    }

    private int deliver(Input input, Product product) {
        product.diagnostics().forEach(printer::add);
        product.remarks().forEach(printer::add);
        caller.printError(printer.take() + product.toolOutput());
        String destination = destination(input);
        if (product.status() != 0) {
            // What an earlier run left must not pass for the result of this one.
            if (destination != null && !destination.equals("-")) {
                caller.remove(destination);
            }
            return product.status();
        }
        if (input.language() != Language.PREPROCESSED_C) {
            DependencyRule.write(invocation, caller, input, product.headers());
        }
        if (destination != null) {
            caller.write(destination, product.output().toByteArray());
        } else if (invocation.goal == Goal.LINK) {
            objects.put(input, caller.temporary(".o", product.output().toByteArray()));
        }
        return 0;
    }

    private @Nullable String destination(Input input) {
        return switch (invocation.goal) {
            case PREPROCESS -> invocation.dependencies.instead ? null : outputOr("-");
            case ASSEMBLY -> outputOr(input.stem() + ".s");
            case OBJECT -> outputOr(input.stem() + ".o");
            case CHECK, LINK -> null;
        };
    }

    private String outputOr(String otherwise) {
        return Objects.requireNonNullElse(invocation.output, otherwise);
    }

    /** gcc assembles an assembly source, and says of a linker's input that it is unused. */
    private int handOn(Input input) {
        List<String> words = invocation.optionsFor(Audience.WHOLE_COMMAND);
        words.addAll(input.words());
        return toolchain.run(words, "");
    }

    private int link() {
        boolean sources = invocation.inputs().stream().anyMatch(input -> input.language() == Language.ASSEMBLY);
        List<String> words = invocation.wordsFor(
                sources ? Audience.SOURCES : Audience.LINKER,
                input -> objects.containsKey(input) ? List.of(objects.get(input)) : input.words());
        words.addAll(List.of("-o", outputOr("a.out")));
        return toolchain.run(words, "");
    }
}
