package dev.weft.internal.c.pp;

import dev.weft.v1.Diagnostic;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.Severity;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Collects the preprocessor's diagnostics, and applies the {@code -W} switches to its warnings. */
final class Reporter {
    /** Ends a run whose last diagnostic says why. */
    static final class Stop extends RuntimeException {
        private static final long serialVersionUID = 1;

        Stop() {
            super(null, null, false, false);
        }
    }

    private static final Set<String> FLAGS = Set.of(
            "cpp", "undef", "date-time", "macro-redefined", "builtin-macro-redefined", "endif-labels", "extra-tokens");
    private static final Set<String> OFF_BY_DEFAULT = Set.of("undef", "date-time");

    private final LanguageOptions language;
    private final List<Diagnostic> diagnostics = new ArrayList<>();
    private final Deque<Map<String, Boolean>> saved = new ArrayDeque<>();

    /** The state of each switch that was named, by its positive form: "undef", "error", "error=undef". */
    private Map<String, Boolean> switches = new HashMap<>();

    private int errors;

    Reporter(LanguageOptions language) {
        this.language = language;
        language.getWarningsList().forEach(this::set);
    }

    /** Applies a switch, given without its {@code -W}. */
    void set(String option) {
        boolean on = !option.startsWith("no-");
        String name = on ? option : option.substring("no-".length());
        String flag = name.startsWith("error=") ? name.substring("error=".length()) : name;
        if (FLAGS.contains(flag) || name.equals("error")) {
            switches.put(name, on);
            if (on) {
                switches.put(flag, true);
            }
        }
    }

    /** Saves the switches, for {@link #pop} to restore. */
    void push() {
        saved.push(new HashMap<>(switches));
    }

    void pop() {
        switches = saved.isEmpty() ? switches : saved.pop();
    }

    List<Diagnostic> diagnostics() {
        return List.copyOf(diagnostics);
    }

    void error(Lexeme at, String message) {
        add(Severity.SEVERITY_ERROR, at, "", message);
    }

    /** Reports an error after which nothing more is read. The caller throws the result. */
    Stop fatal(@Nullable Lexeme at, String message) {
        return fatal(Severity.SEVERITY_ERROR, at, message);
    }

    Stop fatal(Severity severity, @Nullable Lexeme at, String message) {
        add(severity, at, "", message);
        return new Stop();
    }

    /** Returns whether the warning was reported. In system headers only {@code #warning} is. */
    boolean warning(Lexeme at, String flag, String message) {
        if (language.getSuppressWarnings()
                || !switches.getOrDefault(flag, !OFF_BY_DEFAULT.contains(flag))
                || (at.inclusion().isSystem() && !flag.equals("cpp"))) {
            return false;
        }
        boolean isError = switches.getOrDefault("error=" + flag, switches.getOrDefault("error", false));
        if (!isError && diagnostics.size() >= Limits.DIAGNOSTICS) {
            return false;
        }
        add(isError ? Severity.SEVERITY_ERROR : Severity.SEVERITY_WARNING, at, flag, message);
        return true;
    }

    void note(Lexeme at, String message) {
        add(Severity.SEVERITY_NOTE, at, "", message);
    }

    private void add(Severity severity, @Nullable Lexeme at, String flag, String message) {
        Diagnostic.Builder diagnostic =
                Diagnostic.newBuilder().setSeverity(severity).setFlag(flag).setMessage(message);
        diagnostics.add((at == null ? diagnostic : at.locate(diagnostic)).build());
        if (severity == Severity.SEVERITY_ERROR && ++errors == Limits.ERRORS) {
            throw fatal(null, "too many errors; stopping");
        }
    }
}
