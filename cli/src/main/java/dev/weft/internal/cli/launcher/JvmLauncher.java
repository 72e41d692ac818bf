package dev.weft.internal.cli.launcher;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Home;
import dev.weft.internal.cli.local.Resident;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.SocketChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * The launcher, for a machine on which launcher.c could not be built. It obeys the instructions that {@link Caller}
 * describes. It gives no stamps, so every file is read each time.
 */
public final class JvmLauncher {
    private static final int LARGEST_FILE = 256 << 20;

    private final List<byte[]> reply = new ArrayList<>();

    private interface Action {
        void run() throws IOException;
    }

    private JvmLauncher() {}

    public static void main(String[] arguments) throws InterruptedException {
        Map<String, String> environment = System.getenv();
        try (SocketChannel channel = Resident.agent(Home.of(environment)).connect()) {
            List<String> hello = new ArrayList<>(List.of(
                    System.getProperty("user.dir"),
                    new File("/proc/self/fd/2").getCanonicalPath().matches("/dev/(pts/|tty).*") ? "1" : "0",
                    Integer.toString(arguments.length)));
            hello.addAll(List.of(arguments));
            environment.forEach((name, value) -> hello.add(name + "=" + value));
            Wire wire = new Wire(channel);
            wire.send(Wire.fields(hello));
            while (true) {
                JvmLauncher launcher = new JvmLauncher();
                launcher.obey(wire.receive());
                if (!launcher.reply.isEmpty()) {
                    wire.send(launcher.reply);
                }
            }
        } catch (IOException e) {
            System.err.println("weft-cc: error: lost the connection to the agent");
        } catch (Failure e) {
            System.err.println("weft-cc: error: " + e.getMessage());
        }
        System.exit(Failure.FAULT);
    }

    private void obey(List<byte[]> instruction) throws IOException, InterruptedException {
        String verb = SystemText.decode(instruction.get(0));
        String operand = SystemText.decode(instruction.get(1));
        switch (verb) {
            case "read" -> {
                for (int i = 1; i < instruction.size(); i += 2) {
                    read(SystemText.decode(instruction.get(i)));
                }
            }
            case "print" ->
                attempt(() -> new FileOutputStream(operand.equals("1") ? FileDescriptor.out : FileDescriptor.err)
                        .write(instruction.get(2)));
            case "write" ->
                attempt(() -> {
                    removeIfRegular(operand);
                    Files.write(Path.of(operand), instruction.get(2));
                });
            case "append" ->
                attempt(() -> Files.write(
                        Path.of(operand), instruction.get(2), StandardOpenOption.CREATE, StandardOpenOption.APPEND));
            case "remove" -> removeIfRegular(operand);
            case "temporary" -> {
                Path path = Files.createTempFile("weft", operand);
                path.toFile().deleteOnExit();
                attempt(() -> Files.write(path, instruction.get(2)));
                put(path.toString());
            }
            case "run" -> run(instruction.stream().map(SystemText::decode).toList());
            case "exit" -> System.exit(Integer.parseInt(operand));
            default -> throw Failure.fault("unknown instruction " + verb);
        }
    }

    private void read(String name) throws IOException {
        boolean standard = name.equals("-");
        List<byte[]> content = new ArrayList<>();
        attempt(() -> {
            try (InputStream in = standard ? System.in : Files.newInputStream(Path.of(name))) {
                content.add(in.readNBytes(LARGEST_FILE));
                if (in.read() >= 0) {
                    throw new IOException("File too large");
                }
            }
        });
        put(new File(name).getCanonicalPath());
        put(standard || (!content.isEmpty() && !new File(name).isFile()) ? Caller.STREAM : "");
        reply.add(content.isEmpty() ? new byte[0] : content.get(0));
    }

    private void run(List<String> words) throws InterruptedException {
        ProcessBuilder builder = new ProcessBuilder(words.subList(3, words.size())).inheritIO();
        if (!words.get(1).isEmpty()) {
            builder.redirectInput(new File(words.get(1)));
        }
        if (!words.get(2).isEmpty()) {
            builder.redirectOutput(new File(words.get(2))).redirectErrorStream(true);
        }
        List<Process> started = new ArrayList<>();
        attempt(() -> started.add(builder.start()));
        put(Integer.toString(started.isEmpty() ? 0 : started.get(0).waitFor()));
    }

    private static void removeIfRegular(String name) {
        if (Files.isRegularFile(Path.of(name), LinkOption.NOFOLLOW_LINKS)) {
            new File(name).delete(); // as in launcher.c, a file that cannot be removed may still be written
        }
    }

    /** Runs the action and puts its error, in the system's words, in the reply. */
    private void attempt(Action action) {
        try {
            action.run();
            put("");
        } catch (NoSuchFileException | InvalidPathException e) {
            put("No such file or directory");
        } catch (AccessDeniedException e) {
            put("Permission denied");
        } catch (IOException e) {
            put(String.valueOf(e instanceof FileSystemException refusal ? refusal.getReason() : e.getMessage()));
        }
    }

    private void put(String text) {
        reply.add(SystemText.encode(text));
    }
}
