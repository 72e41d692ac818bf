package dev.weft.internal.cli.driver;

import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument.Input;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The inputs that came from pipes. They cannot be read twice, so the fallback gets copies. */
final class CallerInputs {
    private final Caller caller;
    private final Map<String, byte[]> consumed = new HashMap<>();

    CallerInputs(Caller caller) {
        this.caller = caller;
    }

    /** Returns the bytes of an input that must be there. */
    byte[] read(Input input, CallerFiles files) {
        FileCache.Version version = files.version(input.path());
        if (!version.reading().error().isEmpty()) {
            throw Failure.input(input.path() + ": " + version.reading().error());
        }
        if (version.isStream()) {
            consumed.put(input.path(), version.reading().bytes());
        }
        return version.reading().bytes();
    }

    /** The words that name the input to another compiler. */
    List<String> words(Input input) {
        byte[] bytes = consumed.get(input.path());
        return bytes == null || input.path().equals("-")
                ? input.words()
                : new Input(caller.temporary(".c", bytes), input.language(), input.declaredLanguage()).words();
    }

    /** A file that holds what was read from standard input, or else an empty string. */
    String standardInput() {
        byte[] bytes = consumed.get("-");
        return bytes == null ? "" : caller.temporary(".c", bytes);
    }
}
