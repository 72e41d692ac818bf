package dev.weft.internal.c.sema;

import dev.weft.v1.LanguageOptions;
import dev.weft.v1.Severity;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What becomes of each warning under a list of {@code -W} switches. As in gcc, the last switch for a name wins, and a
 * warning's own switch outranks that of its group wherever it stands. A policy is immutable.
 */
final class WarningPolicy {
    private static final Map<String, List<String>> SHORTHANDS = Map.of(
            "implicit", List.of("implicit-int", "implicit-function-declaration"),
            "return-type", List.of("return-type", "return-mismatch"),
            "", List.of("extra"));

    private final boolean silent;
    private final Map<String, Boolean> enabled;
    private final Map<String, Boolean> fatal;
    private final Map<Warning, Severity> outcomes = new EnumMap<>(Warning.class);

    private WarningPolicy(boolean silent, Map<String, Boolean> enabled, Map<String, Boolean> fatal) {
        this.silent = silent;
        this.enabled = enabled;
        this.fatal = fatal;
        for (Warning warning : Warning.values()) {
            Severity severity = decide(warning.flag(), warning.group());
            if (severity != null) {
                outcomes.put(warning, severity);
            }
        }
    }

    static WarningPolicy of(LanguageOptions options) {
        return new WarningPolicy(options.getSuppressWarnings(), Map.of(), Map.of()).with(options.getWarningsList());
    }

    /** This policy after further switches, spelled without their {@code -W}. */
    WarningPolicy with(List<String> switches) {
        Map<String, Boolean> on = new HashMap<>(enabled);
        Map<String, Boolean> errors = new HashMap<>(fatal);
        for (String text : switches) {
            boolean positive = !text.startsWith("no-");
            String rest = positive ? text : text.substring(3);
            boolean aboutErrors = rest.startsWith("error=") || rest.startsWith("error-");
            String name = aboutErrors ? rest.substring(6) : rest;
            for (String flag : SHORTHANDS.getOrDefault(name, List.of(name))) {
                if (aboutErrors) {
                    errors.put(flag, positive);
                }
                if (positive || !aboutErrors) {
                    on.put(flag, positive);
                }
            }
        }
        return new WarningPolicy(silent, on, errors);
    }

    /** Whether a warning is reported as a warning or as an error; null if not at all. */
    @Nullable
    Severity severity(Warning warning) {
        return outcomes.get(warning);
    }

    private @Nullable Severity decide(String flag, @Nullable String group) {
        boolean unused = enabled.getOrDefault("unused", enabled.getOrDefault("all", false));
        boolean byGroup = group == null || (group.equals("unused") ? unused : enabled.getOrDefault(group, false));
        if (silent || !enabled.getOrDefault(flag, byGroup && (unused || !flag.equals("unused-parameter")))) {
            return null;
        }
        boolean allFatal = enabled.getOrDefault("error", false);
        boolean groupFatal = group == null ? allFatal : fatal.getOrDefault(group, allFatal);
        return fatal.getOrDefault(flag, groupFatal) ? Severity.SEVERITY_ERROR : Severity.SEVERITY_WARNING;
    }
}
