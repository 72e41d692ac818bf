package dev.weft.internal.cli.driver;

import dev.weft.v1.PassTime;
import dev.weft.v1.StageTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;

/** The table of -ftime-report: the wall time of the driver's steps, and below them what the server says of its own. */
final class TimeReport {
    private final Map<String, Long> steps = new LinkedHashMap<>();
    private final Map<String, Long> server = new LinkedHashMap<>();
    private final long start = System.nanoTime();

    <T> T measure(String step, Supplier<T> work) {
        long before = System.nanoTime();
        T result = work.get();
        steps.merge(step, System.nanoTime() - before, Long::sum);
        return result;
    }

    void add(List<StageTime> stages) {
        for (StageTime stage : stages) {
            server.merge(stage.getStage(), stage.getNanoseconds(), Long::sum);
            for (PassTime pass : stage.getPassesList()) {
                server.merge("  " + stage.getStage() + "/" + pass.getPass(), pass.getNanoseconds(), Long::sum);
            }
        }
    }

    @Override
    public String toString() {
        StringBuilder text = new StringBuilder("Wall time\n");
        steps.forEach((name, time) -> text.append(line(name, time)));
        text.append(line("total", System.nanoTime() - start));
        text.append(server.isEmpty() ? "" : "In the server, summed over batches that overlap\n");
        server.forEach((name, time) -> text.append(line(name, time)));
        return text.toString();
    }

    private static String line(String name, long nanoseconds) {
        return String.format(Locale.ROOT, "  %-36s %10.1f ms\n", name, nanoseconds / 1e6);
    }
}
