package dev.weft.internal.runtime.queue;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Locale;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class FairGateTest {
    private final FairGate gate = new FairGate(() -> 1);
    private final CompletableFuture<String> blocker = new CompletableFuture<>();
    private final CompletableFuture<String> blocked = gate.run(new Lane("first", true), () -> blocker);
    private final StringBuilder order = new StringBuilder();

    @Test
    void tenantsTakeTurns() {
        enqueue("a", false, 5);
        enqueue("b", false, 2);
        blocker.complete("");
        assertEquals("ababaaa", order.toString());
    }

    @Test
    void blockingCallsPassABatchWithoutStarvingIt() {
        enqueue("a", false, 3);
        enqueue("a", true, 6);
        blocker.complete("");
        assertEquals("aAAAAaAAa", order.toString());
    }

    @Test
    void cancelledWorkNeverStarts() {
        enqueue("a", false, 1).cancel(false);
        enqueue("b", false, 1);
        assertEquals(1, gate.waiting());
        blocker.complete("");
        assertEquals("b", order.toString());
    }

    @Test
    void cancellingRunningWorkFreesItsPlace() {
        enqueue("a", false, 1);
        blocked.cancel(false);
        assertTrue(blocker.isCancelled());
        assertEquals("a", order.toString());
    }

    @Test
    void aLongLineOfWorkThatFailsAtOnceLeavesTheGateEmpty() {
        CompletableFuture<String> last = null;
        for (int i = 0; i < 100_000; i++) {
            last = gate.run(new Lane("a", false), () -> CompletableFuture.failedFuture(new CancellationException()));
        }
        blocker.complete("");
        assertTrue(last.isCompletedExceptionally());
        assertEquals(0, gate.waitingOrRunning());
    }

    private CompletableFuture<String> enqueue(String tenant, boolean interactive, int count) {
        CompletableFuture<String> last = null;
        for (int i = 0; i < count; i++) {
            last = gate.run(new Lane(tenant, interactive), () -> {
                order.append(interactive ? tenant.toUpperCase(Locale.ROOT) : tenant);
                return CompletableFuture.completedFuture("");
            });
        }
        return last;
    }
}
