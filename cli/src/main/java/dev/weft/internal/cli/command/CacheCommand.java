package dev.weft.internal.cli.command;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Home;
import dev.weft.internal.cli.local.Resident;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code weft cache}. A change stops the agent and the embedded server, which hold a part of the cache in memory. */
@Command(name = "cache", description = "Show, bound or clear the embedded server's cache.")
final class CacheCommand implements Runnable {
    /** The file in the home that the start script reads the bound from. */
    private static final String LIMIT_FILE = "cache-limit";

    private static final Pattern SIZE = Pattern.compile("([0-9]{1,6}(?:\\.[0-9]+)?) ?([MGT])(?:I?B)?");

    @Override
    public void run() {
        System.out.println(describe(WeftCommand.home()));
    }

    @Command(description = "Bound the cache on disk. The entries that were used longest ago go first.")
    void limit(@Parameters(paramLabel = "SIZE", description = "Such as 500M or 10G.") String size) throws IOException {
        String limit = normalized(size);
        Home home = WeftCommand.home();
        Resident.stopAll(home);
        Home.replace(Files.createDirectories(home.folder()).resolve(LIMIT_FILE), limit + "\n");
        run();
    }

    @Command(description = "Remove every entry. Jobs and their results stay.")
    void clear() throws IOException {
        Resident.stopAll(WeftCommand.home());
        for (File entry : entries(WeftCommand.home())) {
            Files.deleteIfExists(entry.toPath());
        }
        run();
    }

    /** A size as the server reads it. As there, a unit is 1024 of the one before, however it is spelled. */
    static String normalized(String size) {
        Matcher parts = SIZE.matcher(size.strip().toUpperCase(Locale.ROOT));
        long mebibytes = parts.matches()
                ? (long) Math.scalb(Double.parseDouble(parts.group(1)), 10 * "MGT".indexOf(parts.group(2)))
                : 0;
        if (mebibytes == 0) {
            throw Failure.input("the limit must be a size from 1M up, such as 500M or 10G, not '" + size + "'");
        }
        return mebibytes % 1024 == 0 ? mebibytes / 1024 + "G" : mebibytes + "M";
    }

    static String describe(Home home) {
        try {
            List<File> entries = entries(home);
            Path file = home.folder().resolve(LIMIT_FILE);
            String limit = System.getenv()
                    .getOrDefault(
                            "WEFT_CACHE_DISK_SIZE",
                            Files.exists(file) ? Files.readString(file).strip() : "2G");
            double mebibytes = entries.stream().mapToDouble(File::length).sum() / (1 << 20);
            return String.format(
                    Locale.ROOT,
                    "%d entries, %.1fM of %s, in %s",
                    entries.size(),
                    mebibytes,
                    limit,
                    home.folder().resolve("cache"));
        } catch (IOException e) {
            throw Failure.fault("cannot read the cache: " + e);
        }
    }

    /** A running server may remove entries meanwhile, which a listing of files, unlike a walk, does not mind. */
    private static List<File> entries(Home home) {
        List<File> found = new ArrayList<>();
        Deque<File> folders =
                new ArrayDeque<>(List.of(home.folder().resolve("cache").toFile()));
        while (!folders.isEmpty()) {
            for (File child : Objects.requireNonNullElse(folders.pop().listFiles(), new File[0])) {
                (Files.isDirectory(child.toPath(), LinkOption.NOFOLLOW_LINKS) ? folders : found).add(child);
            }
        }
        return found;
    }
}
