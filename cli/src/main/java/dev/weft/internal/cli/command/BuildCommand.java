package dev.weft.internal.cli.command;

import dev.weft.internal.cli.local.Counts;
import dev.weft.internal.cli.local.Counts.Count;
import dev.weft.internal.cli.local.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.ToLongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code weft build}: runs each entry of a compilation database with weft-cc in its compiler's place. */
@Command(name = "build", description = "Compile every file of a compile_commands.json, and sum up hits and fallbacks.")
final class BuildCommand implements Callable<Integer> {
    private static final int BAR_WIDTH = 30;
    private static final Set<String> OUTPUT_OPTIONS = Set.of("-o", "-MF");
    private static final String ERASE_LINE = "\r\033[K";
    private static final Pattern FALLBACK =
            Pattern.compile("falling back to the system compiler: (?:.*:[0-9]+: )?(.*)");

    @Parameters(
            arity = "0..1",
            paramLabel = "FILE",
            description = "The database, or its folder (default: ${DEFAULT-VALUE}).")
    private Path database = Path.of("compile_commands.json");

    @Option(
            names = {"-j", "--jobs"},
            paramLabel = "N",
            description = "Files at a time (default: ${DEFAULT-VALUE}).")
    private int jobs = Runtime.getRuntime().availableProcessors();

    @SuppressWarnings("SystemConsoleNull") // on JDK 22 to 24 the progress bar also goes to pipes
    private final boolean onTerminal = System.console() != null;

    private final Map<String, Integer> reasons = new TreeMap<>();
    private final List<String> failed = new ArrayList<>();
    private int total;
    private int done;
    private int status;

    @Override
    public Integer call() {
        if (jobs < 1) {
            throw Failure.input("--jobs must be at least 1");
        }
        List<CompilationDatabase.Entry> entries = CompilationDatabase.read(
                Files.isDirectory(database) ? database.resolve("compile_commands.json") : database);
        Counts counts = new Counts(WeftCommand.home());
        long[] before = Stream.of(Count.values()).mapToLong(counts::get).toArray();
        long start = System.nanoTime();
        total = entries.size();
        showProgress();
        ExecutorService pool = Executors.newFixedThreadPool(jobs);
        entries.stream()
                .map(entry -> CompletableFuture.runAsync(() -> report(entry, compile(entry)), pool))
                .toList()
                .forEach(CompletableFuture::join);
        pool.shutdown();
        System.err.print(onTerminal ? ERASE_LINE : "");
        summarize((System.nanoTime() - start) / 1e9, count -> counts.get(count) - before[count.ordinal()]);
        return status;
    }

    /** Ninja makes the folder of an output just before its command, so a database may name one that is missing. */
    private static Compile compile(CompilationDatabase.Entry entry) {
        List<String> words = entry.arguments();
        for (int i = 1; i < words.size() && Files.isDirectory(entry.directory()); i++) {
            if (OUTPUT_OPTIONS.contains(words.get(i - 1))) {
                // If this fails, so will the compile, which says why.
                entry.directory()
                        .resolve(words.get(i))
                        .resolveSibling("")
                        .toFile()
                        .mkdirs();
            }
        }
        return Compile.run(entry.directory(), words, Map.of());
    }

    private synchronized void report(CompilationDatabase.Entry entry, Compile compile) {
        done++;
        status = Math.max(status, compile.status());
        if (compile.status() != 0) {
            failed.add(entry.file());
        }
        Matcher note = FALLBACK.matcher(compile.output());
        if (note.find()) {
            reasons.merge(note.group(1), 1, Integer::sum);
        }
        System.err.print((onTerminal ? ERASE_LINE : "") + compile.output());
        showProgress();
    }

    private void showProgress() {
        if (onTerminal && total > 0) {
            int filled = BAR_WIDTH * done / total;
            System.err.print("[" + "#".repeat(filled) + " ".repeat(BAR_WIDTH - filled) + "] " + done + "/" + total);
        }
    }

    private void summarize(double seconds, ToLongFunction<Count> added) {
        System.out.printf(
                Locale.ROOT,
                "%d %s in %.1f s, %d failed%n",
                done,
                done == 1 ? "file" : "files",
                seconds,
                failed.size());
        Output.Table table = new Output.Table("", "HITS", "MISSES");
        table.add("files", added.applyAsLong(Count.FILE_HITS), added.applyAsLong(Count.FILE_MISSES));
        table.add("functions", added.applyAsLong(Count.FUNCTION_HITS), added.applyAsLong(Count.FUNCTION_MISSES));
        table.print();
        System.out.println("fallbacks: "
                + reasons.values().stream().mapToInt(Integer::intValue).sum());
        reasons.forEach((reason, files) -> System.out.println("  " + files + " x " + Output.printable(reason)));
        failed.stream().sorted().forEach(file -> System.out.println("failed: " + Output.printable(file)));
    }
}
