package dev.weft.internal.runtime;

import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jboss.logging.Logger;

/** Makes the threads of the services. All are daemons: what must finish at exit is closed explicitly. */
public final class Threads {
    /** The front end recurses over nested source. Only the pages that it touches take memory. */
    private static final long COMPILER_STACK_BYTES = 256L << 20;

    private Threads() {}

    public static ThreadFactory named(String name) {
        return factory(name, 0);
    }

    /** For threads that run a stage. */
    public static ThreadFactory withDeepStack(String name) {
        return factory(name, COMPILER_STACK_BYTES);
    }

    /** Runs a chore on a thread of its own until the returned executor is shut down, surviving its failures. */
    @SuppressWarnings("FutureReturnValueIgnored")
    public static ScheduledExecutorService repeat(String name, Duration pause, Runnable chore) {
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(named(name));
        Runnable guarded = () -> {
            try {
                chore.run();
            } catch (RuntimeException failure) {
                Logger.getLogger(Threads.class).debugf("%s failed and will run again: %s", name, failure);
            }
        };
        timer.scheduleWithFixedDelay(guarded, pause.toMillis(), pause.toMillis(), TimeUnit.MILLISECONDS);
        return timer;
    }

    /** Lets an executor finish what it holds, for a limited time. */
    public static void drain(ExecutorService executor, Duration limit) {
        executor.shutdown();
        try {
            executor.awaitTermination(limit.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private static ThreadFactory factory(String name, long stackBytes) {
        AtomicInteger count = new AtomicInteger();
        return work -> {
            Thread thread = new Thread(null, work, "weft-" + name + "-" + count.incrementAndGet(), stackBytes);
            thread.setDaemon(true);
            return thread;
        };
    }
}
