package dev.weft.internal.runtime.queue;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets a limited amount of asynchronous work run at once, and chooses what starts next by weighted round robin over
 * lanes. However much one lane has waiting, a newcomer in another waits for only a few turns. Within a lane, work
 * starts in the order of its arrival.
 */
public final class FairGate {
    private final IntSupplier capacity;

    /** The lanes that have something waiting, the one whose turn it is first. */
    private final Map<Lane, Set<Entry<?>>> rotation = new LinkedHashMap<>();

    private int turnsTaken;
    private int waiting;
    private int running;
    private boolean starting;

    public FairGate(IntSupplier capacity) {
        this.capacity = capacity;
    }

    /** Starts the work, which must not block, when its turn comes. Completing the result early cancels the work. */
    public <T> CompletableFuture<T> run(Lane lane, Supplier<CompletableFuture<T>> work) {
        Entry<T> entry = new Entry<>(work);
        synchronized (this) {
            rotation.computeIfAbsent(lane, unused -> new LinkedHashSet<>()).add(entry);
            waiting++;
        }
        Futures.onCompletion(entry.result, () -> withdraw(lane, entry));
        startWhatFits();
        return entry.result;
    }

    public synchronized int waiting() {
        return waiting;
    }

    public synchronized int waitingOrRunning() {
        return waiting + running;
    }

    /** Call this when the capacity may have grown. */
    public void startWhatFits() {
        // Work that completes at once comes back here; one loop then does all the starting, and the stack stays flat.
        synchronized (this) {
            if (starting) {
                return;
            }
            starting = true;
        }
        for (Entry<?> entry = next(); entry != null; entry = next()) {
            entry.start();
        }
    }

    private synchronized @Nullable Entry<?> next() {
        if (waiting == 0 || running >= capacity.getAsInt()) {
            starting = false;
            return null;
        }
        Lane lane = rotation.keySet().iterator().next();
        Set<Entry<?>> entries = Objects.requireNonNull(rotation.get(lane));
        Entry<?> entry = entries.iterator().next();
        entries.remove(entry);
        if (entries.isEmpty() || ++turnsTaken >= lane.weight()) {
            turnsTaken = 0;
            rotation.remove(lane);
            if (!entries.isEmpty()) {
                rotation.put(lane, entries);
            }
        }
        waiting--;
        running++;
        return entry;
    }

    private synchronized void withdraw(Lane lane, Entry<?> entry) {
        Set<Entry<?>> entries = rotation.get(lane);
        if (entries != null && entries.remove(entry)) {
            waiting--;
            if (entries.isEmpty()) {
                rotation.remove(lane);
            }
        }
    }

    private void leave() {
        synchronized (this) {
            running--;
        }
        startWhatFits();
    }

    private final class Entry<T> {
        final CompletableFuture<T> result = new CompletableFuture<>();
        private final Supplier<CompletableFuture<T>> work;

        Entry(Supplier<CompletableFuture<T>> work) {
            this.work = work;
        }

        void start() {
            CompletableFuture<T> started = begin();
            Futures.onCompletion(result, () -> started.cancel(false));
            Futures.onCompletion(started, result::complete, result::completeExceptionally);
            Futures.onCompletion(started, FairGate.this::leave);
        }

        private CompletableFuture<T> begin() {
            try {
                return work.get();
            } catch (RuntimeException | Error failure) {
                return CompletableFuture.failedFuture(failure);
            }
        }
    }
}
