package dev.weft.internal.cli.options;

import dev.weft.internal.backend.SchedulerStage;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.dataflow.DataflowStage;
import dev.weft.internal.loop.LoopStage;
import java.util.List;
import java.util.stream.Stream;

/** The names of all stages' passes. A stage skips a setting that is not for it, so none of them can tell a misspelling. */
final class PassNames {
    private PassNames() {}

    /** Returns the name if a pass has it. Loading a stage's table takes time, so the last is asked only if need be. */
    static String checked(String name) {
        List<String> overIr = Stream.of(DataflowStage.PASSES, LoopStage.PASSES)
                .flatMap(table -> table.names().stream())
                .toList();
        if (overIr.contains(name) || SchedulerStage.passNames().contains(name)) {
            return name;
        }
        List<String> all = Stream.concat(overIr.stream(), SchedulerStage.passNames().stream())
                .distinct()
                .toList();
        throw Failure.input("unknown pass '" + name + "'; the passes are " + String.join(", ", all));
    }
}
