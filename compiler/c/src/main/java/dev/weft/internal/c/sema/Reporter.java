package dev.weft.internal.c.sema;

import dev.weft.internal.c.lex.Diagnostics;
import dev.weft.internal.c.lex.Locations;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.Severity;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Reports diagnostics: warnings under the policy in force at their place, and errors up to a limit. */
public final class Reporter {
    private static final int DEFAULT_MAX_ERRORS = 100;
    private static final int MAX_WARNINGS = 10_000;

    /** Ends the analysis of a file at once. The reason has been reported. */
    public static final class Stop extends RuntimeException {
        private static final long serialVersionUID = 1;

        public Stop() {
            super(null, null, false, false);
        }
    }

    private final Diagnostics sink;
    private final Locations locations;
    private final int maxErrors;
    private final WarningPolicy commandLine;
    private final NavigableMap<Integer, WarningPolicy> policies = new TreeMap<>();
    private final Deque<WarningPolicy> saved = new ArrayDeque<>();
    private WarningPolicy current;
    private int warnings;

    public Reporter(Diagnostics sink, Locations locations, LanguageOptions options) {
        this.sink = sink;
        this.locations = locations;
        this.maxErrors =
                options.getMaxErrors() > 0 ? Math.min(options.getMaxErrors(), MAX_WARNINGS) : DEFAULT_MAX_ERRORS;
        this.commandLine = WarningPolicy.of(options);
        this.current = commandLine;
    }

    public void error(int at, String message) {
        sink.error(at, message);
        checkCount(at);
    }

    /** Reports an error with a note on an earlier declaration. */
    void conflict(int at, String message, int earlier) {
        sink.error(at, message);
        sink.note(earlier, "the earlier one is here");
        checkCount(at);
    }

    /** Reports C that Weft cannot compile; the caller throws the result. */
    public Stop unsupported(int at, String message) {
        sink.unsupported(at, message);
        return new Stop();
    }

    /** Reports that the file exceeds one of the {@link Limits}; the caller throws the result. */
    public Stop beyondLimit(int at, String what, long limit) {
        sink.error(at, what + " exceeds the limit of " + limit);
        return new Stop();
    }

    public void warn(Warning warning, int at, String message) {
        Map.Entry<Integer, WarningPolicy> entry = policies.floorEntry(at);
        Severity severity = (entry == null ? commandLine : entry.getValue()).severity(warning);
        if (severity == null || locations.isSystemHeader(at)) {
            return;
        }
        if (severity == Severity.SEVERITY_ERROR || warnings++ < MAX_WARNINGS) {
            sink.report(severity, at, warning.flag(), message);
            checkCount(at);
        }
    }

    /** Whether a warning is on at the parser's position, so that the work of finding it is worth doing. */
    public boolean isEnabled(Warning warning) {
        return current.severity(warning) != null;
    }

    Locations locations() {
        return locations;
    }

    public boolean hasErrors() {
        return sink.hasErrors();
    }

    /** Obeys {@code #pragma GCC diagnostic ACTION "-Wflag"}; false if there is no such action. */
    boolean pragma(String action, String flag, int at) {
        switch (action) {
            case "push" -> saved.push(current);
            case "pop" -> current = saved.isEmpty() ? commandLine : saved.pop();
            case "ignored" -> change(flag, List.of("no-" + flag));
            case "warning" -> change(flag, List.of(flag, "no-error=" + flag));
            case "error" -> change(flag, List.of("error=" + flag));
            default -> {
                return false;
            }
        }
        policies.put(at, current);
        return true;
    }

    private void change(String flag, List<String> switches) {
        boolean known = flag.equals("implicit")
                || Arrays.stream(Warning.values())
                        .anyMatch(warning -> flag.equals(warning.flag()) || flag.equals(warning.group()));
        if (known && !flag.isEmpty()) {
            current = current.with(switches);
        }
    }

    private void checkCount(int at) {
        if (sink.errorCount() >= maxErrors) {
            sink.note(at, "stopping after " + maxErrors + (maxErrors == 1 ? " error" : " errors"));
            throw new Stop();
        }
    }
}
