package dev.weft.internal.gateway.compile;

import dev.weft.v1.CompileOutcome;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.Severity;
import java.util.List;
import java.util.Locale;

/** How a compilation ended, from its diagnostics and for its metrics. */
final class Outcomes {
    private Outcomes() {}

    /** What Weft cannot compile may cause errors of its own, so it outweighs them: another compiler should judge. */
    static CompileOutcome of(List<Diagnostic> diagnostics) {
        if (has(diagnostics, Severity.SEVERITY_UNSUPPORTED)) {
            return CompileOutcome.COMPILE_OUTCOME_UNSUPPORTED;
        }
        return has(diagnostics, Severity.SEVERITY_ERROR)
                ? CompileOutcome.COMPILE_OUTCOME_ERROR
                : CompileOutcome.COMPILE_OUTCOME_COMPILED;
    }

    /** For a stage that gave up on the file without naming a place. */
    static Diagnostic unsupported(CompileRequest request, String message) {
        return Diagnostic.newBuilder()
                .setSeverity(Severity.SEVERITY_UNSUPPORTED)
                .setMessage(request.getSource().getName() + ": " + message)
                .build();
    }

    static String label(CompileOutcome outcome) {
        return outcome.name().substring("COMPILE_OUTCOME_".length()).toLowerCase(Locale.ROOT);
    }

    private static boolean has(List<Diagnostic> diagnostics, Severity severity) {
        return diagnostics.stream().anyMatch(diagnostic -> diagnostic.getSeverity() == severity);
    }
}
