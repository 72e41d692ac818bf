package dev.weft.internal.cli.launcher;

import dev.weft.internal.cli.local.Failure;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A weft-cc process, as the agent sees it. The agent never touches a caller's files or starts its programs: each
 * method here is an instruction that the launcher carries out, with its own folder, environment and permissions.
 *
 * <p>The launcher opens with its folder, whether its standard error is a terminal, the count of its arguments, the
 * arguments and its environment. In the replies, an error is the system's text for it, or empty.
 *
 * <pre>
 * read (PATH STAMP)...           (ERROR IDENTITY STAMP BYTES)..., no bytes where the stamp is unchanged
 * print DESCRIPTOR BYTES         ERROR
 * write|append PATH BYTES        ERROR
 * remove PATH
 * temporary SUFFIX BYTES         ERROR PATH               removed when the launcher exits
 * run INPUT OUTPUT COMMAND...    ERROR STATUS             an empty input or output is the launcher's own
 * exit STATUS
 * </pre>
 *
 * <p>A caller that has gone away raises {@link UncheckedIOException}.
 */
public final class Caller {
    /** The stamp of a pipe or a device, which cannot be read twice. */
    public static final String STREAM = "stream";

    private static final byte[] NOTHING = {};

    private final Wire wire;
    private final String folder;
    private final boolean terminal;
    private final List<String> arguments;
    private final Map<String, String> environment = new HashMap<>();

    /**
     * The outcome of reading one file. Its identity is the same under all its names. Its stamp changes whenever the file
     * does, and is empty for a file so young that this is not yet certain.
     */
    @SuppressWarnings("ArrayRecordComponent")
    public record Reading(String error, String identity, String stamp, byte[] bytes) {}

    /** How a program ended, and all that it printed. */
    public record Captured(int status, String output) {}

    public Caller(SocketChannel channel) throws IOException {
        wire = new Wire(channel);
        List<String> hello = wire.receive().stream().map(SystemText::decode).toList();
        folder = hello.get(0);
        terminal = hello.get(1).equals("1");
        int end = 3 + Integer.parseInt(hello.get(2));
        arguments = hello.subList(3, end);
        for (String entry : hello.subList(end, hello.size())) {
            int equals = entry.indexOf('=');
            if (equals > 0) {
                environment.putIfAbsent(entry.substring(0, equals), entry.substring(equals + 1));
            }
        }
    }

    public String folder() {
        return folder;
    }

    public boolean errorsGoToTerminal() {
        return terminal;
    }

    public List<String> arguments() {
        return arguments;
    }

    public Map<String, String> environment() {
        return environment;
    }

    /** Returns a variable of the caller's environment, empty if it is not set. */
    public String variable(String name) {
        return environment.getOrDefault(name, "");
    }

    /** Reads a file, or standard input for "-". */
    public Reading read(String path) {
        return read(List.of(path), List.of("")).get(0);
    }

    /** Reads many files in one exchange. A file that still has its known stamp comes back without its bytes. */
    public List<Reading> read(List<String> paths, List<String> knownStamps) {
        if (paths.isEmpty()) {
            return List.of();
        }
        List<String> words = new ArrayList<>(List.of("read"));
        for (int i = 0; i < paths.size(); i++) {
            words.add(paths.get(i));
            words.add(knownStamps.get(i));
        }
        List<byte[]> reply = ask(Wire.fields(words));
        List<Reading> readings = new ArrayList<>(paths.size());
        for (int i = 0; i < reply.size(); i += 4) {
            readings.add(new Reading(text(reply, i), text(reply, i + 1), text(reply, i + 2), reply.get(i + 3)));
        }
        return readings;
    }

    /** Returns the bytes of a file that must be there. */
    public byte[] bytesOf(String path) {
        Reading reading = read(path);
        if (!reading.error().isEmpty()) {
            throw Failure.input(path + ": " + reading.error());
        }
        return reading.bytes();
    }

    public void print(String text) {
        write("-", SystemText.encode(text));
    }

    public void printError(String text) {
        if (!text.isEmpty()) {
            ask("print", "2", SystemText.encode(text));
        }
    }

    /** Replaces a file, or writes to standard output for "-". */
    public void write(String path, byte[] bytes) {
        boolean standard = path.equals("-");
        List<byte[]> reply = standard ? ask("print", "1", bytes) : ask("write", path, bytes);
        check(reply, "cannot write " + (standard ? "to standard output" : path));
    }

    public void append(String path, byte[] bytes) {
        check(ask("append", path, bytes), "cannot write " + path);
    }

    /** Removes a regular file, if it is there. */
    public void remove(String path) {
        tell("remove", path);
    }

    /** Returns the path of a new file that lasts as long as the caller. */
    public String temporary(String suffix, byte[] bytes) {
        List<byte[]> reply = ask("temporary", suffix, bytes);
        check(reply, "cannot write the temporary file " + text(reply, 1));
        return text(reply, 1);
    }

    public String temporary(String suffix) {
        return temporary(suffix, NOTHING);
    }

    /** Runs a program and returns its status. It reads the file {@code input}, or if that is empty standard input. */
    public int run(List<String> command, String input) {
        return run(command, input, "");
    }

    private int run(List<String> command, String input, String output) {
        List<String> words = new ArrayList<>(List.of("run", input, output));
        words.addAll(command);
        List<byte[]> reply = ask(Wire.fields(words));
        check(reply, "cannot run " + command.get(0));
        return Integer.parseInt(text(reply, 1));
    }

    public Captured capture(List<String> command, String input) {
        String output = temporary(".txt");
        int status = run(command, input, output);
        return new Captured(status, SystemText.decode(bytesOf(output)));
    }

    public void exit(int status) {
        tell("exit", Integer.toString(status));
    }

    private void tell(String instruction, String operand) {
        try {
            wire.send(Wire.fields(List.of(instruction, operand)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private List<byte[]> ask(String instruction, String operand, byte[] bytes) {
        return ask(List.of(SystemText.encode(instruction), SystemText.encode(operand), bytes));
    }

    private List<byte[]> ask(List<byte[]> instruction) {
        try {
            wire.send(instruction);
            return wire.receive();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void check(List<byte[]> reply, String what) {
        if (reply.get(0).length > 0) {
            throw Failure.input(what + ": " + text(reply, 0));
        }
    }

    private static String text(List<byte[]> reply, int index) {
        return SystemText.decode(reply.get(index));
    }
}
