package dev.weft.internal.runtime.queue;

import com.google.protobuf.Message;
import io.grpc.StatusRuntimeException;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Carries a request to some worker of its stage, and the response back. */
public interface WorkQueue {
    /**
     * Never blocks. The future fails with a {@link StatusRuntimeException}; cancelling it tells the queue that nobody
     * waits any more. The stage may run more than once, which is safe because it is a pure function.
     */
    <Q extends Message, R extends Message> CompletableFuture<R> submit(Stage<Q, R> stage, Q request, Origin origin);

    /** How many tasks of these stages can run at the same time, at present. */
    int workers(List<Stage<?, ?>> stages);
}
