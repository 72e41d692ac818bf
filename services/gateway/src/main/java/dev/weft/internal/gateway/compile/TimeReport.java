package dev.weft.internal.gateway.compile;

import dev.weft.v1.PassTime;
import dev.weft.v1.StageTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Sums the times of one file's stages and passes over its batches. */
final class TimeReport {
    private static final List<String> ORDER = List.of("parser", "cache", "dataflow", "loop", "scheduler", "join");

    private final Map<String, Long> stages = new HashMap<>();
    private final Map<String, Map<String, Long>> passes = new HashMap<>();

    /** Adds the time since {@code start}, a reading of {@link System#nanoTime}. */
    void add(String stage, long start, List<PassTime> times) {
        stages.merge(stage, System.nanoTime() - start, Long::sum);
        for (PassTime time : times) {
            passes.computeIfAbsent(stage, unused -> new LinkedHashMap<>())
                    .merge(time.getPass(), time.getNanoseconds(), Long::sum);
        }
    }

    List<StageTime> toMessages() {
        List<StageTime> messages = new ArrayList<>();
        for (String stage : ORDER) {
            Long total = stages.get(stage);
            if (total != null) {
                StageTime.Builder message =
                        StageTime.newBuilder().setStage(stage).setNanoseconds(total);
                passes.getOrDefault(stage, Map.of())
                        .forEach((pass, time) -> message.addPasses(
                                PassTime.newBuilder().setPass(pass).setNanoseconds(time)));
                messages.add(message.build());
            }
        }
        return messages;
    }
}
