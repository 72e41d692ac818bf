package dev.weft.internal.gateway.compile;

import com.google.protobuf.Message;
import dev.weft.internal.ir.unit.UnitStage;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.internal.runtime.queue.WorkQueue;
import dev.weft.v1.CompiledUnit;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import java.util.Deque;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;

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
        Runnable schedule = () -> send(Stage.SCHEDULER, UnitStage.SCHEDULER, batch.units(), finish);
        optimize(
                Stage.DATAFLOW, UnitStage.DATAFLOW, batch, () -> optimize(Stage.LOOP, UnitStage.LOOP, batch, schedule));
    }

    private <Q extends Message, R extends Message> void optimize(
            Stage<Q, R> stage, UnitStage<Q, R, Unit> form, Batch batch, Runnable next) {
        Predicate<Unit> wanted = unit -> form.hasWork().test(unit, settings);
        List<Unit> units = batch.select(wanted);
        if (units.isEmpty()) {
            next.run();
            return;
        }
        send(stage, form, units, results -> {
            batch.replace(wanted, results);
            next.run();
        });
    }

    private <Q extends Message, R extends Message, U> void send(
            Stage<Q, R> stage, UnitStage<Q, R, U> form, List<Unit> units, Consumer<List<U>> next) {
        long start = System.nanoTime();
        mailbox.expect(queue.submit(stage, form.requests().of(settings, units, timed), origin), response -> {
            times.add(stage.name(), start, form.times().apply(response));
            next.accept(form.results().apply(response));
        });
    }
}
