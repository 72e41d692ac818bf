package dev.weft.internal.conformance;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Runs one suite under one set of flags, and prints its failures grouped by cause. Exits with 1 after any fault. */
public final class RunSuite {
    private static final String USAGE = """
            usage: RunSuite torture|regressions|csmith|language|abi [OPTION]... [FLAG]...
              --sample=N     about N programs, evenly spread; --phase=K picks another such sample
              --only=REGEX   the programs in whose names it is found
              --count=N      the seeds, from 1 (1200 for csmith, 100 for abi)
              --jobs=N       programs at a time (one for each processor)
              --cache=DIR    where csmith's programs, gcc's answers and the digests of what has passed are kept
              --sources=DIR  GCC's unpacked tree
            Flags: --profile=NAME, -O0 to -O3, -Os, --force (every optional pass), -fPASS, -fno-PASS, -fPIC, --no-verify""";

    private static final Pattern OPTION = Pattern.compile("--(sample|phase|only|count|jobs|cache|sources)=(.*)");

    private RunSuite() {}

    public static void main(String[] arguments) throws IOException, InterruptedException, ExecutionException {
        Map<String, String> options = new HashMap<>();
        List<String> flags = new ArrayList<>();
        Arrays.stream(arguments).skip(1).forEach(argument -> {
            Matcher option = OPTION.matcher(argument);
            if (option.matches()) {
                options.put(option.group(1), option.group(2));
            } else {
                flags.add(argument);
            }
        });
        Path cache = Path.of(options.getOrDefault("cache", Suite.defaultCache().toString()));
        Path sources = options.containsKey("sources") ? Path.of(options.get("sources")) : null;
        Suite suite = switch (arguments.length == 0 ? "" : arguments[0]) {
            case "torture" -> new TortureSuite(sources, cache);
            case "regressions" -> new RegressionSuite(sources, cache);
            case "csmith" -> new CsmithSuite(cache, number(options, "count", 1200));
            case "language" -> new LanguageSuite(cache);
            case "abi" -> new AbiSuite(number(options, "count", 100));
            default -> null;
        };
        if (suite == null) {
            System.err.println(USAGE);
            System.exit(2);
            return;
        }
        Build build = Build.of(flags);
        List<String> names = suite.names(build).stream()
                .filter(Pattern.compile(options.getOrDefault("only", "")).asPredicate())
                .toList();
        names = Suite.sample(names, number(options, "sample", Integer.MAX_VALUE), number(options, "phase", 0));
        List<Outcome> outcomes = run(
                suite,
                names,
                build,
                number(options, "jobs", Runtime.getRuntime().availableProcessors()));
        System.out.print(report(arguments[0] + " " + build, outcomes));
        System.exit(outcomes.stream().anyMatch(Outcome::isFault) ? 1 : 0);
    }

    private static int number(Map<String, String> options, String name, int otherwise) {
        return options.containsKey(name) ? Integer.parseInt(options.get(name)) : otherwise;
    }

    static List<Outcome> run(Suite suite, List<String> names, Build build, int jobs)
            throws InterruptedException, ExecutionException {
        ExecutorService pool = Executors.newFixedThreadPool(jobs);
        try {
            List<Callable<Outcome>> trials = names.stream()
                    .<Callable<Outcome>>map(name -> () -> suite.run(name, build))
                    .toList();
            List<Outcome> outcomes = new ArrayList<>();
            for (Future<Outcome> outcome : pool.invokeAll(trials)) {
                outcomes.add(outcome.get());
            }
            return outcomes;
        } finally {
            pool.shutdownNow();
        }
    }

    /** The failures, in groups whose causes differ only in numbers and names; then the totals. */
    static String report(String title, List<Outcome> outcomes) {
        Map<String, List<Outcome>> groups = new TreeMap<>();
        Map<Outcome.Kind, Integer> totals = new EnumMap<>(Outcome.Kind.class);
        for (Outcome outcome : outcomes) {
            totals.merge(outcome.kind(), 1, Integer::sum);
            if (outcome.kind().compareTo(Outcome.Kind.SKIPPED) > 0) {
                String cause = outcome.cause();
                String gist = outcome.kind() == Outcome.Kind.CRASHED
                        ? cause.split(": ", 2)[0]
                        : cause.replaceAll("\\d+|[`'][^']*'", "");
                groups.computeIfAbsent(outcome.kind() + gist, key -> new ArrayList<>())
                        .add(outcome);
            }
        }
        StringBuilder text = new StringBuilder();
        for (List<Outcome> group : groups.values()) {
            String names = group.stream().limit(40).map(Outcome::name).collect(Collectors.joining(" "));
            text.append("%s (%d): %s%n    %s%n"
                    .formatted(group.get(0).kind(), group.size(), group.get(0).cause(), names));
        }
        return text.append("%s: %d programs, %s%n".formatted(title, outcomes.size(), totals))
                .toString();
    }
}
