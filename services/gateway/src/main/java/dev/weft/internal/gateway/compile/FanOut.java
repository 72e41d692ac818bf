package dev.weft.internal.gateway.compile;

import com.google.protobuf.Message;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.internal.runtime.queue.WorkQueue;
import dev.weft.v1.CompiledUnit;
import dev.weft.v1.OptimizeLoopsRequest;
import dev.weft.v1.OptimizeLoopsResponse;
import dev.weft.v1.OptimizeScalarsRequest;
import dev.weft.v1.OptimizeScalarsResponse;
import dev.weft.v1.PassTime;
import dev.weft.v1.ScheduleRequest;
import dev.weft.v1.ScheduleResponse;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import java.util.Deque;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Sends one file's batches through the dataflow, loop and scheduler stages. A unit visits only the stages that have
 * something to do for it. Only a few batches for each worker are under way at a time: that bounds the memory of a huge
 * file, and lets a small one from the same tenant pass it.
 */
final class FanOut {
    private static final int BATCHES_PER_WORKER = 2;

    private final WorkQueue queue;
    private final Mailbox mailbox;
    private final Origin origin;
    private final Settings settings;
    private final boolean timed;
    private final TimeReport times;

    FanOut(WorkQueue queue, Mailbox mailbox, Origin origin, Settings settings, boolean timed, TimeReport times) {
        this.queue = queue;
        this.mailbox = mailbox;
        this.origin = origin;
        this.settings = settings;
        this.timed = timed;
        this.times = times;
    }

    /** The most batches that can be worked on at once. */
    int width() {
        return queue.workers(List.of(Stage.DATAFLOW, Stage.LOOP, Stage.SCHEDULER));
    }

    /** Empties the deque, and returns when every batch has been delivered. */
    void run(Deque<Batch> batches, BiConsumer<Batch, List<CompiledUnit>> deliver) {
        for (int i = BATCHES_PER_WORKER * width(); i > 0; i--) {
            startNext(batches, deliver);
        }
        mailbox.awaitAll();
    }

    private void startNext(Deque<Batch> batches, BiConsumer<Batch, List<CompiledUnit>> deliver) {
        Batch batch = batches.poll();
        if (batch == null) {
            return;
        }
        Consumer<List<CompiledUnit>> finish = compiled -> {
            startNext(batches, deliver);
            deliver.accept(batch, compiled);
        };
        optimizeScalars(batch, () -> optimizeLoops(batch, () -> schedule(batch, finish)));
    }

    private void optimizeScalars(Batch batch, Runnable next) {
        List<Unit> units = batch.select(Batch::isFunction);
        if (units.isEmpty()) {
            next.run();
            return;
        }
        OptimizeScalarsRequest request = OptimizeScalarsRequest.newBuilder()
                .setSettings(settings)
                .setTimed(timed)
                .addAllUnits(units)
                .build();
        send(Stage.DATAFLOW, request, OptimizeScalarsResponse::getTimesList, response -> {
            batch.replace(Batch::isFunction, response.getUnitsList());
            next.run();
        });
    }

    private void optimizeLoops(Batch batch, Runnable next) {
        List<Unit> units = batch.select(this::needsLoopStage);
        if (units.isEmpty()) {
            next.run();
            return;
        }
        OptimizeLoopsRequest request = OptimizeLoopsRequest.newBuilder()
                .setSettings(settings)
                .setTimed(timed)
                .addAllUnits(units)
                .build();
        send(Stage.LOOP, request, OptimizeLoopsResponse::getTimesList, response -> {
            batch.replace(this::needsLoopStage, response.getUnitsList());
            next.run();
        });
    }

    private boolean needsLoopStage(Unit unit) {
        return Batch.isFunction(unit)
                && !unit.getSkipLoopStage()
                && !settings.getPlan().getSkipLoopStage();
    }

    private void schedule(Batch batch, Consumer<List<CompiledUnit>> next) {
        ScheduleRequest request = ScheduleRequest.newBuilder()
                .setSettings(settings)
                .setTimed(timed)
                .addAllUnits(batch.units())
                .build();
        send(
                Stage.SCHEDULER,
                request,
                ScheduleResponse::getTimesList,
                response -> next.accept(response.getUnitsList()));
    }

    private <Q extends Message, R extends Message> void send(
            Stage<Q, R> stage, Q request, Function<R, List<PassTime>> passTimes, Consumer<R> next) {
        long start = System.nanoTime();
        mailbox.expect(queue.submit(stage, request, origin), response -> {
            times.add(stage.name(), start, passTimes.apply(response));
            next.accept(response);
        });
    }
}
