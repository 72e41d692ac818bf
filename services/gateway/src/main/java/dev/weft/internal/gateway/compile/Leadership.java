package dev.weft.internal.gateway.compile;

import dev.weft.internal.runtime.Threads;
import dev.weft.internal.runtime.store.Store;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Supplier;

/**
 * Has identical work in flight done once. Of those who want a key, one in each process goes on to ask the store for a
 * lease, and one of those gets it. The others wait, then find the leader's result in the cache. If the leader fails, is
 * cancelled or dies, there is no result and its lease ends, so the next of them leads.
 */
final class Leadership implements AutoCloseable {
    private static final Duration LEASE = Duration.ofSeconds(3);
    private static final Duration POLL = Duration.ofMillis(25);

    private final Store store;
    private final Map<String, CompletableFuture<Boolean>> leaders = new ConcurrentHashMap<>();
    private final Set<String> leased = ConcurrentHashMap.newKeySet();
    private final ScheduledExecutorService renewal;

    Leadership(Store store) {
        this.store = store;
        this.renewal =
                Threads.repeat("lease", LEASE.dividedBy(3), () -> leased.forEach(key -> store.lease(key, LEASE)));
    }

    /** Returns what {@code lookUp} finds, now or after another's work; or else does the work, which must cache it. */
    <T> T once(String key, Mailbox mailbox, Supplier<Optional<T>> lookUp, Supplier<T> work) {
        while (true) {
            Optional<T> found = lookUp.get();
            if (found.isPresent()) {
                return found.get();
            }
            CompletableFuture<Boolean> turn = new CompletableFuture<>();
            CompletableFuture<Boolean> leader = leaders.putIfAbsent(key, turn);
            if (leader != null) {
                mailbox.await(leader.copy());
                continue;
            }
            try {
                while (!store.lease(key, LEASE)) {
                    mailbox.pause(POLL);
                }
                leased.add(key);
                return lookUp.get().orElseGet(work);
            } finally {
                if (leased.remove(key)) {
                    store.release(key);
                }
                leaders.remove(key);
                turn.complete(true);
            }
        }
    }

    @Override
    public void close() {
        renewal.shutdownNow();
    }
}
