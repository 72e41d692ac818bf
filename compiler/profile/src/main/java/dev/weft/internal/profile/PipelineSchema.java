package dev.weft.internal.profile;

import dev.weft.internal.profile.Shape.Choice;
import dev.weft.internal.profile.Shape.Field;
import dev.weft.internal.profile.Shape.Fields;
import dev.weft.internal.profile.Shape.Range;
import java.util.ArrayList;
import java.util.List;

/** The passes that a profile can turn off, force or tune, with their parameters. */
final class PipelineSchema {
    static final Shape PASSES = new Fields(
            "pass",
            List.of(
                    pass(
                            "cleanup",
                            "The clean-up after lowering.",
                            new Field("jumps", new Range(0, 1), "Whether needless jumps go."),
                            new Field("self-assignments", new Range(0, 1), "Whether self-assignments go."),
                            new Field("build-in-place", new Range(0, 1), "Whether copies of temporaries go."),
                            new Field("split-aggregates", new Range(0, 1), "Whether temporaries are split."),
                            new Field("split-named-results", new Range(0, 1), "Whether named results are too.")),
                    pass(
                            "inline",
                            "Inlining.",
                            new Field("max-growth", new Range(0, 3000), "Instructions that a plain call may grow by.")),
                    pass(
                            "inline-recursion",
                            "Inlining a small recursive function into itself.",
                            new Field("max-instructions", new Range(0, 3000), "The size to which it may grow.")),
                    pass(
                            "thread-jumps",
                            "Jump threading.",
                            new Field("max-copied", new Range(0, 100), "Instructions that are copied onto an edge.")),
                    pass(
                            "if-conversion",
                            "Selects in place of branches.",
                            new Field("max-cost", new Range(0, 100), "Instructions that may run for a branch.")),
                    pass(
                            "tree-vectorize",
                            "The loop vectorizer.",
                            new Field(
                                    "max-checks", new Range(0, 45), "The most run-time overlap checks before a loop."),
                            new Field(
                                    "max-interleave", new Range(1, 8), "The most vectors of each value in one trip.")),
                    pass(
                            "unroll-loops",
                            "Loop unrolling.",
                            new Field("max-factor", new Range(1, 16), "The most copies of the body."),
                            new Field("max-instructions", new Range(1, 2000), "The largest unrolled body.")),
                    pass(
                            "unroll-fully",
                            "Replacing short loops by copies of their body.",
                            new Field("max-trips", new Range(1, 64), "The most trips."),
                            new Field(
                                    "max-instructions",
                                    new Range(1, 2000),
                                    "The most instructions that the copies may add.")),
                    pass(
                            "unswitch-loops",
                            "Moving invariant conditions out of loops.",
                            new Field("max-instructions", new Range(1, 2000), "The largest loop that is copied.")),
                    pass("check-wrap", "A check before a loop that its unsigned counter will not wrap."),
                    pass("unroll-and-jam", "The recurrences of several outer trips in one inner loop."),
                    pass(
                            "version-loops",
                            "Overlap checks for the modulo scheduler.",
                            new Field(
                                    "max-checks", new Range(0, 45), "The most run-time overlap checks before a loop.")),
                    pass(
                            "predicate-loops",
                            "Selects and masks in place of a loop's branches, for the modulo scheduler."),
                    pass(
                            "prefetch-loop-arrays",
                            "Prefetching of strided accesses.",
                            new Field(
                                    "min-instructions-per-access",
                                    new Range(0, 100),
                                    "The least work that a prefetch can hide behind."),
                            new Field(
                                    "min-instructions-per-prefetch",
                                    new Range(0, 100),
                                    "The least work for each prefetch.")),
                    pass(
                            "prefetch-indirect",
                            "Prefetching of indirect accesses.",
                            new Field("distance", new Range(1, 4096), "How many trips ahead."),
                            new Field("min-trips", new Range(0, 1_000_000_000), "A shorter loop does not prefetch.")),
                    pass("streaming-stores", "Non-temporal stores."),
                    pass(
                            "live-range-shrinkage",
                            "Reordering that lowers register pressure.",
                            new Field(
                                    "steps",
                                    new Range(0, 7),
                                    "The sum of 1 for hoisting, 2 for sinking and 4 for reassociation."),
                            new Field(
                                    "block-factor",
                                    new Range(0, 100),
                                    "A block is long from this many instructions for each register."),
                            new Field("region-limit", new Range(0, 10_000), "The largest region, in instructions."),
                            new Field("min-leaves", new Range(3, 100), "The smallest tree that is reassociated.")),
                    pass(
                            "modulo-sched",
                            "Software pipelining.",
                            new Field("max-unroll", new Range(1, 32), "The most iterations in one kernel."),
                            new Field("max-instructions", new Range(1, 1000), "The largest kernel."),
                            new Field("assumed-trips", new Range(2, 100_000), "The trip count to assume if unknown."),
                            new Field("search-budget", new Range(0, 10_000_000), "Steps of search for each loop.")),
                    pass("schedule-insns", "List scheduling before register allocation."),
                    pass("schedule-insns2", "List scheduling after register allocation.")));

    private PipelineSchema() {}

    private static Field pass(String name, String description, Field... parameters) {
        List<Field> fields = new ArrayList<>(List.of(parameters));
        fields.add(0, new Field("mode", new Choice("mode", Names.MODES.keySet()), "Whether the pass runs."));
        return new Field(name, new Fields("parameter", fields), description);
    }
}
