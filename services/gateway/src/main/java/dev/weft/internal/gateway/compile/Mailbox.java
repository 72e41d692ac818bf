package dev.weft.internal.gateway.compile;

import dev.weft.internal.runtime.queue.Faults;
import dev.weft.internal.runtime.queue.Futures;
import java.time.Duration;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Lets the one thread of a compilation wait for many futures. Their continuations run on that thread, one at a time, so
 * the compilation's state needs no locks. A failure of any future, or {@link #abandon}, is thrown from the wait.
 */
final class Mailbox implements AutoCloseable {
    private final BlockingQueue<Runnable> letters = new LinkedBlockingQueue<>();
    private final Set<CompletableFuture<?>> expected = Collections.newSetFromMap(new IdentityHashMap<>());

    @SuppressWarnings("CollectionUndefinedEquality") // The set compares by identity.
    <T> void expect(CompletableFuture<T> future, Consumer<T> continuation) {
        expected.add(future);
        Futures.onCompletion(
                future,
                value -> letters.add(() -> {
                    expected.remove(future);
                    continuation.accept(value);
                }),
                failure -> letters.add(() -> {
                    throw Faults.toStatus("the gateway", failure);
                }));
    }

    /** Runs continuations until no future is expected. */
    void awaitAll() {
        try {
            while (!expected.isEmpty()) {
                letters.take().run();
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            throw new CancellationException();
        }
    }

    <T> T await(CompletableFuture<T> future) {
        expect(future, value -> {});
        awaitAll();
        return future.join();
    }

    void pause(Duration time) {
        await(new CompletableFuture<Boolean>().completeOnTimeout(true, time.toMillis(), TimeUnit.MILLISECONDS));
    }

    /** Ends the present or next wait. Any thread may call this. */
    void abandon() {
        letters.add(() -> {
            throw new CancellationException();
        });
    }

    /** Cancels what is still expected. */
    @Override
    public void close() {
        expected.forEach(future -> future.cancel(false));
    }
}
