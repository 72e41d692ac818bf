package dev.weft.internal.runtime.queue;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Callbacks on futures, for callers that have no use for the dependent future. */
public final class Futures {
    private Futures() {}

    /** Runs an action when the future completes in any way. */
    public static void onCompletion(CompletableFuture<?> future, Runnable action) {
        onCompletion(future, value -> action.run(), failure -> action.run());
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    public static <T> void onCompletion(
            CompletableFuture<T> future, Consumer<? super T> onValue, Consumer<Throwable> onFailure) {
        future.whenComplete((value, failure) -> {
            if (failure == null) {
                onValue.accept(value);
            } else {
                onFailure.accept(failure);
            }
        });
    }

    /** Like {@link CompletableFuture#supplyAsync}, but a failure stays unwrapped, and cancelled work never starts. */
    public static <T> CompletableFuture<T> supply(Executor executor, Supplier<T> work) {
        CompletableFuture<T> result = new CompletableFuture<>();
        executor.execute(() -> complete(result, work));
        return result;
    }

    /** Completes a future with the outcome of some work, unless it is complete already. */
    public static <T> void complete(CompletableFuture<T> result, Supplier<T> work) {
        try {
            if (!result.isDone()) {
                result.complete(work.get());
            }
        } catch (RuntimeException | Error failure) {
            result.completeExceptionally(failure);
        }
    }

    /** Fails a future with a {@link TimeoutException} if it is still incomplete after some time. */
    @SuppressWarnings("FutureReturnValueIgnored")
    public static void failAfter(CompletableFuture<?> future, Duration time) {
        future.orTimeout(Math.max(0, time.toMillis()), TimeUnit.MILLISECONDS);
    }
}
