package dev.weft.internal.profile;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weft.v1.CodeOptions;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.PassMode;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Plan;
import dev.weft.v1.Profile;
import org.junit.jupiter.api.Test;

class PlannerTest {
    private static final PassSetting OFF = PassSetting.newBuilder()
            .setName("modulo-sched")
            .setMode(PassMode.PASS_MODE_OFF)
            .putParameters("max-unroll", 2)
            .build();
    private static final Profile PROFILE =
            BuiltInProfiles.get("riscv64").toBuilder().addPipeline(OFF).build();

    @Test
    void theUsersFlagOverridesTheProfileAndKeepsItsParameters() {
        PassSetting forced = OFF.toBuilder().setMode(PassMode.PASS_MODE_FORCED).build();
        CodeOptions options = CodeOptions.newBuilder()
                .setLevel(OptimizationLevel.OPTIMIZATION_LEVEL_O2)
                .addPasses(forced.toBuilder().clearParameters())
                .build();
        assertEquals(Plan.newBuilder().addPasses(forced).build(), Planner.plan(PROFILE, options));
    }

    @Test
    void nothingIsPlannedWithoutOptimization() {
        assertEquals(
                Plan.newBuilder().setSkipLoopStage(true).build(),
                Planner.plan(PROFILE, CodeOptions.getDefaultInstance()));
    }
}
