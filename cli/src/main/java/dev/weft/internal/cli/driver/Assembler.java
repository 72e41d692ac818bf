package dev.weft.internal.cli.driver;

import com.google.protobuf.ByteString;
import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.options.Argument.Audience;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.v1.PrefixMap;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Turns Weft's assembly into an object with the target's assembler, on the caller's side. */
final class Assembler {
    private static final Pattern PURE_OPTION = Pattern.compile("-Wa,--noexecstack|-pipe|-gz(=.*)?");

    private final Caller caller;
    private final Toolchain toolchain;
    private final List<String> options;
    private final boolean pure;

    /** How the assembler ended and what it printed, and the object if it made one. */
    record Result(Caller.Captured run, ByteString object) {}

    Assembler(Caller caller, Invocation invocation, Toolchain toolchain) {
        this.caller = caller;
        this.toolchain = toolchain;
        options = invocation.optionsFor(Audience.ASSEMBLER);
        pure = options.stream().allMatch(PURE_OPTION.asMatchPredicate());
        if (invocation.debug.getDebugLines()) {
            options.add("-Wa,--gdwarf-5");
            for (PrefixMap map : invocation.debug.getPrefixMapsList()) {
                options.addAll(List.of("-Xassembler", "--debug-prefix-map=" + map.getFrom() + "=" + map.getTo()));
            }
        }
        // Inline assembly may .include a file, which gcc lets the assembler seek where the headers are.
        invocation.preprocessing.folders.forEach(folder -> options.add("-I" + folder));
    }

    List<String> options() {
        return options;
    }

    /** Whether the object depends on nothing but the assembly and the options, and is all that the assembler writes. */
    boolean isPure(ByteString assembly) {
        String text = assembly.toString(StandardCharsets.ISO_8859_1);
        return pure && !text.contains(".incbin") && !text.contains(".include");
    }

    /** The assembly goes in by standard input, so that no temporary name reaches the object or a message. */
    Result assemble(ByteString assembly) {
        String object = caller.temporary(".o");
        List<String> words = new ArrayList<>(options);
        words.addAll(List.of("-c", "-x", "assembler", "-", "-o", object));
        Caller.Captured run = caller.capture(toolchain.command(words), caller.temporary(".s", assembly.toByteArray()));
        return new Result(run, run.status() == 0 ? ByteString.copyFrom(caller.bytesOf(object)) : ByteString.EMPTY);
    }
}
