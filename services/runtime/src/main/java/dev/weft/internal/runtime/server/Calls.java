package dev.weft.internal.runtime.server;

import com.google.protobuf.Message;
import dev.weft.internal.runtime.queue.FairGate;
import dev.weft.internal.runtime.queue.Faults;
import dev.weft.internal.runtime.queue.Futures;
import dev.weft.internal.runtime.queue.Origin;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** Answers gRPC calls from futures, and knows how many are under way, for draining and for idling. */
@Singleton
public final class Calls {
    private final Admission admission;
    private int underWay;
    private long lastEnded = System.nanoTime();
    private boolean draining;

    Calls(Admission admission) {
        this.admission = admission;
    }

    /** Answers a call whose work waits its turn at a gate. */
    public <R> void answer(
            Message request, StreamObserver<R> observer, FairGate gate, Function<Origin, CompletableFuture<R>> work) {
        answer(request, observer, origin -> gate.run(origin.lane(), () -> work.apply(origin)));
    }

    /**
     * Admits a call, starts its work on the event loop, and sends the outcome as its last or only response. If the
     * caller leaves or its deadline passes, the work's future is cancelled.
     */
    public <R> void answer(Message request, StreamObserver<R> observer, Function<Origin, CompletableFuture<R>> work) {
        CompletableFuture<R> result = begin(request.getSerializedSize(), work);
        if (observer instanceof ServerCallStreamObserver<R> call) {
            call.setOnCancelHandler(() -> result.cancel(false));
        }
        Deadline deadline = Context.current().getDeadline();
        if (deadline != null) {
            Futures.failAfter(result, Duration.ofNanos(deadline.timeRemaining(TimeUnit.NANOSECONDS)));
        }
        Futures.onCompletion(
                result,
                response -> end(() -> {
                    observer.onNext(response);
                    observer.onCompleted();
                }),
                failure -> end(() -> observer.onError(Faults.toStatus("the server", failure))));
    }

    /** Zero while any call is under way. */
    public synchronized Duration idleTime() {
        return underWay > 0 ? Duration.ZERO : Duration.ofNanos(System.nanoTime() - lastEnded);
    }

    /** Sends new calls elsewhere, and waits for those under way. */
    synchronized void drain(Duration limit) throws InterruptedException {
        draining = true;
        long end = System.nanoTime() + limit.toNanos();
        while (underWay > 0 && end - System.nanoTime() > 0) {
            TimeUnit.NANOSECONDS.timedWait(this, end - System.nanoTime());
        }
    }

    private <R> CompletableFuture<R> begin(int requestBytes, Function<Origin, CompletableFuture<R>> work) {
        synchronized (this) {
            underWay++;
            if (draining) {
                return CompletableFuture.failedFuture(Faults.of(Status.UNAVAILABLE, "the server is shutting down"));
            }
        }
        try {
            Origin origin = Origin.ofCall(Authentication.tenant());
            return admission.admit(origin.tenant(), requestBytes, () -> work.apply(origin));
        } catch (RuntimeException | Error failure) {
            return CompletableFuture.failedFuture(failure);
        }
    }

    private void end(Runnable reply) {
        try {
            reply.run();
        } finally {
            synchronized (this) {
                underWay--;
                lastEnded = System.nanoTime();
                notifyAll();
            }
        }
    }
}
