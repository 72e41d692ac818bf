package dev.weft.internal.runtime.queue;

import com.google.protobuf.Message;
import dev.weft.internal.runtime.Threads;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Runs the stages of this process on one pool of threads. Messages are handed over as they are, never encoded. */
public final class InProcessQueue implements WorkQueue {
    private static final int MOST_THREADS_FACTOR = 4;

    private final Worker worker;
    private final int threads;
    private final ThreadPoolExecutor pool;

    public InProcessQueue(Worker worker, int threads) {
        this.worker = worker;
        this.threads = threads;
        this.pool = new ThreadPoolExecutor(
                threads,
                Integer.MAX_VALUE,
                1,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(),
                Threads.withDeepStack("stage"));
    }

    @Override
    public <Q extends Message, R extends Message> CompletableFuture<R> submit(
            Stage<Q, R> stage, Q request, Origin origin) {
        CompletableFuture<R> result = new CompletableFuture<>();
        pool.execute(() -> Futures.complete(result, () -> {
            CompletableFuture<Boolean> returned = new CompletableFuture<>();
            Futures.onCompletion(result, () -> standInUntil(returned));
            try {
                return worker.run(stage, request, origin);
            } finally {
                returned.complete(true);
            }
        }));
        return result;
    }

    @Override
    public int workers(List<Stage<?, ?>> stages) {
        return threads;
    }

    /** A stage cannot be interrupted. While one runs on for a caller who has left, another thread takes its place. */
    private void standInUntil(CompletableFuture<Boolean> returned) {
        if (!returned.isDone() && grow()) {
            Futures.onCompletion(returned, this::shrink);
        }
    }

    private synchronized boolean grow() {
        if (pool.getCorePoolSize() >= MOST_THREADS_FACTOR * threads) {
            return false;
        }
        pool.setCorePoolSize(pool.getCorePoolSize() + 1);
        return true;
    }

    private synchronized void shrink() {
        pool.setCorePoolSize(pool.getCorePoolSize() - 1);
    }
}
