package dev.weft.internal.ir.pass;

import dev.weft.v1.PassTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The time that each pass has taken over a batch of units. */
public final class PassTimes {
    private final Map<String, Long> nanoseconds = new LinkedHashMap<>();

    public void add(String pass, long elapsed) {
        nanoseconds.merge(pass, elapsed, Long::sum);
    }

    /** The times, if a request asked for them; a response is otherwise a pure function of its request. */
    public List<PassTime> report(boolean wanted) {
        if (!wanted) {
            return List.of();
        }
        return nanoseconds.entrySet().stream()
                .map(entry -> PassTime.newBuilder()
                        .setPass(entry.getKey())
                        .setNanoseconds(entry.getValue())
                        .build())
                .toList();
    }
}
