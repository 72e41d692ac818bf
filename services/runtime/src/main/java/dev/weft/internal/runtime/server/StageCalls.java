package dev.weft.internal.runtime.server;

import com.google.protobuf.Message;
import dev.weft.internal.profile.ProfileValidator;
import dev.weft.internal.runtime.ServiceSettings;
import dev.weft.internal.runtime.Threads;
import dev.weft.internal.runtime.queue.FairGate;
import dev.weft.internal.runtime.queue.Futures;
import dev.weft.internal.runtime.queue.InProcessQueue;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.v1.Settings;
import io.grpc.stub.StreamObserver;
import jakarta.inject.Singleton;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;

/** Serves the calls that tools make to a stage directly, under the same limits and fairness as any others. */
@Singleton
public final class StageCalls {
    private final Calls calls;
    private final InProcessQueue queue;
    private final FairGate gate;
    private final ExecutorService sidePool = Executors.newCachedThreadPool(Threads.withDeepStack("side"));

    StageCalls(Calls calls, InProcessQueue queue, ServiceSettings settings) {
        this.calls = calls;
        this.queue = queue;
        this.gate = new FairGate(settings.worker()::threadCount);
    }

    public <Q extends Message, R extends Message> void answer(
            Stage<Q, R> stage, Q request, Settings settings, StreamObserver<R> observer) {
        calls.answer(request, observer, gate, origin -> {
            // The stages trust their profile, since the gateway checks it once for all its batches.
            ProfileValidator.validate(settings.getProfile());
            return queue.submit(stage, request, origin);
        });
    }

    /** For the calls of a stage service that are no step of the pipeline, and so have no queue. */
    public <Q extends Message, R> void answer(Function<Q, R> function, Q request, StreamObserver<R> observer) {
        calls.answer(request, observer, gate, origin -> Futures.supply(sidePool, () -> function.apply(request)));
    }
}
