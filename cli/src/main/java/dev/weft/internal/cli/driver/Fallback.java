package dev.weft.internal.cli.driver;

import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.local.Counts.Count;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument.Audience;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.v1.Architecture;
import dev.weft.v1.Profile;
import java.util.ArrayList;
import java.util.List;

/** Hands a whole command to the system compiler, when Weft does not support it or no server answers. */
final class Fallback {
    private final Caller caller;
    private final SharedState state;
    private final Invocation invocation;
    private final Toolchain toolchain;

    Fallback(Caller caller, SharedState state, Invocation invocation, Toolchain toolchain) {
        this.caller = caller;
        this.state = state;
        this.invocation = invocation;
        this.toolchain = toolchain;
        if (!caller.variable("WEFT_FALLBACK").matches("|on|off")) {
            throw Failure.input("WEFT_FALLBACK must be 'on' or 'off'");
        }
    }

    boolean isAllowed() {
        return !caller.variable("WEFT_FALLBACK").equals("off");
    }

    boolean takes(Failure failure) {
        return isAllowed()
                && (failure.kind() == Failure.Kind.UNSUPPORTED || failure.kind() == Failure.Kind.UNAVAILABLE);
    }

    int run(Failure reason, Profile profile, CallerInputs inputs) {
        boolean unsupported = reason.kind() == Failure.Kind.UNSUPPORTED;
        state.counts.add(unsupported ? Count.UNSUPPORTED_FALLBACKS : Count.UNAVAILABLE_FALLBACKS, 1);
        List<String> words = new ArrayList<>();
        if (invocation.hardware.profile != null && profile.getArchitecture() == Architecture.ARCHITECTURE_X86_64) {
            // gcc knows no profiles, but the source may use the intrinsics of this one's extensions.
            profile.getExtensionsList().forEach(extension -> words.add("-m" + extension));
        }
        words.addAll(invocation.wordsFor(Audience.WHOLE_COMMAND, inputs::words));
        return toolchain.run(words, inputs.standardInput());
    }
}
