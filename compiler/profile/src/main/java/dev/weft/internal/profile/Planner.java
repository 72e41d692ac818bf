package dev.weft.internal.profile;

import dev.weft.v1.CodeOptions;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.PassMode;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Plan;
import dev.weft.v1.Profile;
import dev.weft.v1.Settings;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Plans the pipeline: the profile's choices about passes, overridden by the user's. */
public final class Planner {
    private static final Set<OptimizationLevel> UNOPTIMIZED =
            EnumSet.of(OptimizationLevel.OPTIMIZATION_LEVEL_UNSPECIFIED, OptimizationLevel.OPTIMIZATION_LEVEL_O0);

    private Planner() {}

    /** Passes and parameters come out sorted, so equal choices give equal bytes. */
    public static Plan plan(Profile profile, CodeOptions options) {
        boolean optimizing = !UNOPTIMIZED.contains(options.getLevel());
        Map<String, PassSetting> passes = new TreeMap<>();
        // A profile tunes the optimizer; it does not start it at -O0.
        if (optimizing) {
            profile.getPipelineList().forEach(setting -> override(passes, setting));
        }
        options.getPassesList().forEach(setting -> override(passes, setting));
        boolean anyForced = passes.values().stream().anyMatch(pass -> pass.getMode() == PassMode.PASS_MODE_FORCED);
        return Plan.newBuilder()
                .addAllPasses(passes.values())
                .setSkipLoopStage(!optimizing && !anyForced)
                .build();
    }

    /** The settings with a plan, for a stage that a tool called without one. */
    public static Settings planned(Settings settings) {
        return settings.hasPlan()
                ? settings
                : settings.toBuilder()
                        .setPlan(plan(settings.getProfile(), settings.getOptions()))
                        .build();
    }

    private static void override(Map<String, PassSetting> passes, PassSetting later) {
        PassSetting earlier = passes.getOrDefault(later.getName(), later);
        Map<String, Long> parameters = new TreeMap<>(earlier.getParametersMap());
        parameters.putAll(later.getParametersMap());
        PassSetting mode = later.getMode() == PassMode.PASS_MODE_UNSPECIFIED ? earlier : later;
        passes.put(
                later.getName(),
                mode.toBuilder().clearParameters().putAllParameters(parameters).build());
    }
}
