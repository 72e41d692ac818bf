package dev.weft.internal.cli.command;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Home;
import dev.weft.internal.cli.local.Installation;
import dev.weft.internal.cli.local.Resident;
import dev.weft.internal.cli.remote.Gateways;
import dev.weft.internal.cli.remote.ServerSettings;
import dev.weft.internal.ir.CompilerBuild;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.profile.ProfileException;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** {@code weft}: the table of subcommands, and the exit status for each way in which one can fail. */
@Command(
        name = "weft",
        description = "Runs and inspects Weft's servers. To compile, use weft-cc.",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        versionProvider = WeftCommand.Version.class,
        exitCodeOnInvalidInput = Failure.INPUT,
        exitCodeOnExecutionException = Failure.FAULT,
        subcommands = {
            BuildCommand.class,
            DoctorCommand.class,
            CacheCommand.class,
            ServeCommand.class,
            StatsCommand.class,
            ProfilesCommand.class,
            OptCommand.class,
            ExplainCommand.class,
            JobsCommand.class,
            ClusterCommand.class,
            AutoComplete.GenerateCompletion.class,
            CommandLine.HelpCommand.class
        })
public final class WeftCommand {
    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"weft " + Installation.version() + " (build " + CompilerBuild.id() + ")"};
        }
    }

    public static void main(String[] arguments) {
        CommandLine line = new CommandLine(new WeftCommand()).setExecutionExceptionHandler((e, command, parsed) -> {
            if (!(e instanceof Failure || e instanceof ProfileException || e instanceof InvalidInputException)) {
                throw e;
            }
            System.err.println("weft: error: " + e.getMessage());
            return e instanceof Failure failure ? failure.status() : Failure.INPUT;
        });
        // A response file is in gcc's syntax, and is for the subcommands that take weft-cc's options.
        System.exit(line.setExpandAtFiles(false).execute(arguments));
    }

    @Command(description = "Stop the local agent and the embedded server, if they run.")
    void stop() {
        Resident.stopAll(home());
    }

    static Home home() {
        return Home.of(System.getenv());
    }

    static ServerSettings serverSettings() {
        return ServerSettings.of(System.getenv(), WeftCommand::read);
    }

    static Gateways gateways() {
        return Gateways.of(serverSettings(), Resident.server(home()));
    }

    static boolean isFile(String name) {
        return new File(name).isFile();
    }

    static void write(Path file, byte[] bytes) {
        try (OutputStream out = new FileOutputStream(file.toFile())) {
            out.write(bytes);
        } catch (IOException e) {
            throw Failure.input("cannot write " + e.getMessage());
        }
    }

    /** Reads UTF-8, or UTF-16 with a byte-order mark. */
    static String readText(String name) {
        byte[] bytes = read(name);
        int mark = bytes.length < 2 ? 0 : ByteBuffer.wrap(bytes).getChar();
        return new String(bytes, mark == 0xfffe || mark == 0xfeff ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8);
    }

    /** Reads a file that the user named, or standard input for "-". */
    static byte[] read(String name) {
        try (InputStream in = name.equals("-") ? System.in : new FileInputStream(name)) {
            return in.readAllBytes();
        } catch (IOException e) {
            throw Failure.input("cannot read " + e.getMessage());
        }
    }
}
