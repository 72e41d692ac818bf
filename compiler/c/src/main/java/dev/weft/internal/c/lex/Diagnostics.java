package dev.weft.internal.c.lex;

import dev.weft.v1.Diagnostic;
import dev.weft.v1.Severity;
import java.util.ArrayList;
import java.util.List;

/** Collects the errors, warnings and notes about one file. Which warnings to report is its callers' decision. */
public final class Diagnostics {
    private final Locations locations;
    private final List<Diagnostic> reported = new ArrayList<>();
    private int errors;

    Diagnostics(Locations locations) {
        this.locations = locations;
    }

    public void error(int at, String message) {
        report(Severity.SEVERITY_ERROR, at, "", message);
    }

    /** Reports a warning that the switch {@code -W<flag>} controls. */
    public void warning(int at, String flag, String message) {
        report(Severity.SEVERITY_WARNING, at, flag, message);
    }

    /** Adds a note to the diagnostic before it. */
    public void note(int at, String message) {
        report(Severity.SEVERITY_NOTE, at, "", message);
    }

    /** Reports C that may be right, but that Weft cannot compile. */
    public void unsupported(int at, String message) {
        report(Severity.SEVERITY_UNSUPPORTED, at, "", message);
    }

    /** Reports any diagnostic, such as a warning that {@code -Werror} has made an error. */
    public void report(Severity severity, int at, String flag, String message) {
        add(locations
                .describe(at)
                .setSeverity(severity)
                .setFlag(flag)
                .setMessage(message)
                .build());
    }

    /** Adds a diagnostic that has its place already. */
    public void add(Diagnostic diagnostic) {
        reported.add(diagnostic);
        if (isError(diagnostic)) {
            errors++;
        }
    }

    public int errorCount() {
        return errors;
    }

    public boolean hasErrors() {
        return errors > 0;
    }

    /** All that was reported, in order. */
    public List<Diagnostic> all() {
        return List.copyOf(reported);
    }

    /** Whether a diagnostic keeps its file from compiling. */
    public static boolean isError(Diagnostic diagnostic) {
        return diagnostic.getSeverity() == Severity.SEVERITY_ERROR
                || diagnostic.getSeverity() == Severity.SEVERITY_UNSUPPORTED;
    }
}
