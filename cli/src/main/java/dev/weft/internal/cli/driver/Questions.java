package dev.weft.internal.cli.driver;

import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.local.Installation;
import dev.weft.internal.cli.options.Argument.Audience;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.internal.ir.CompilerBuild;
import java.util.List;

/** Answers the options that ask about the compiler. Where programs and libraries are, only the linker's driver knows. */
final class Questions {
    /** The version of GNU C that the predefined macros claim. */
    private static final String DIALECT_VERSION = "4.2.1";

    /** Meson knows a compiler with gcc's command line by the foundation's name in this text. */
    private static final String VERSION = """
            weft-cc (Weft) %s
            Takes the command line of the Free Software Foundation's gcc.
            """;

    private static final String HELP = """
            Usage: weft-cc [OPTION]... FILE...
            Compiles C with Weft. It takes gcc's options, and these:
              --profile=NAME|FILE   the hardware to compile for; 'weft profiles' lists the names
              -Rpass=REGEX          say what the matching passes did
              -Rpass-missed=REGEX   say why they did not act
              --remarks=FILE        write all remarks as JSON
              -fforce-pass=NAME     apply a pass wherever it is legal
              -fdisable-pass=NAME   turn a pass off
              -fverify              check the IR after each pass, each schedule and each allocation
              -ftime-report         show the time of each stage and pass
            Variables:
              WEFT_HOME             the folder for local state (default ~/.cache/weft)
              WEFT_SERVER           gateways, as host:port[,host:port]; unset means the embedded server
              WEFT_TOKEN            the bearer token
              WEFT_FALLBACK=off     make it an error when a file would go to the system compiler
            Exit status: 0; 1 for an error in the input; 4 for a fault of Weft or of the connection.
            """;

    private final Caller caller;
    private final Toolchain toolchain;

    Questions(Caller caller, Toolchain toolchain) {
        this.caller = caller;
        this.toolchain = toolchain;
    }

    String banner() {
        return "weft-cc version " + Installation.version() + " (build " + CompilerBuild.id() + ")\nTarget: "
                + toolchain.triple() + "\nThread model: posix\n";
    }

    /** As in gcc, only the first question is answered. */
    int answer(Invocation invocation) {
        if (invocation.questions.isEmpty()) {
            caller.printError(banner());
            return 0;
        }
        String question = invocation.questions.get(0);
        switch (question) {
            case "--version" -> caller.print(VERSION.formatted(Installation.version()));
            case "--help" -> caller.print(HELP);
            case "-dumpversion", "-dumpfullversion" -> caller.print(DIALECT_VERSION + "\n");
            case "-dumpmachine" -> caller.print(toolchain.triple() + "\n");
            default -> {
                List<String> words = invocation.optionsFor(Audience.LINKER);
                words.add(question);
                return toolchain.run(words, "");
            }
        }
        return 0;
    }
}
