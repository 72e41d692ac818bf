package dev.weft.internal.cli.command;

import com.google.protobuf.ByteString;
import dev.weft.internal.cli.local.Installation;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Has weft-cc preprocess a file for a subcommand. Its diagnostics go straight to the user. */
final class Preprocessing {
    record Result(int status, ByteString text) {}

    private Preprocessing() {}

    static Result run(List<String> arguments) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(Installation.current().start("launcher"));
        command.addAll(arguments);
        command.add("-E");
        ProcessBuilder builder = new ProcessBuilder(command).inheritIO().redirectOutput(ProcessBuilder.Redirect.PIPE);
        builder.environment().put("WEFT_FALLBACK", "off");
        Process preprocessor = builder.start();
        ByteString text = ByteString.readFrom(preprocessor.getInputStream());
        return new Result(preprocessor.waitFor(), text);
    }
}
