package dev.weft.internal.cli.agent;

import dev.weft.internal.cli.driver.Driver;
import dev.weft.internal.cli.driver.SharedState;
import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.local.Home;
import dev.weft.internal.cli.local.Installation;
import dev.weft.internal.cli.local.ProcessRecord;
import dev.weft.internal.cli.local.Resident;
import dev.weft.internal.cli.local.Waiting;
import dev.weft.internal.ir.IdleCollector;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.FileChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The resident half of weft-cc. It runs in its private folder, where it holds a lock for life: so there is one agent for
 * each home and installation, and a socket that the lock's holder finds there is stale. It exits once no caller is left
 * and it has been idle for long, a rebuild has replaced it, or its home is gone. A launcher that connects in that last
 * moment has done nothing yet, and tries again.
 */
public final class Agent {
    private static final Duration TICK = Duration.ofMillis(500);
    private static final int BACKLOG = 1024;
    private static final long STACK_SIZE = 256L << 20;

    private final Resident self;
    private final Resident server;
    private final SharedState state;
    private final Duration idleLimit = Waiting.parse(System.getenv().getOrDefault(Resident.IDLE_TIMEOUT, ""))
            .orElse(Resident.DEFAULT_IDLE_TIMEOUT);
    private final AtomicInteger callers = new AtomicInteger();
    private final ExecutorService threads =
            Executors.newCachedThreadPool(task -> new Thread(null, task, "caller", STACK_SIZE));
    private final IdleCollector collector = new IdleCollector();
    private volatile long lastBusy = System.nanoTime();

    private Agent(Home home, Resident self) {
        this.self = self;
        server = Resident.server(home);
        state = new SharedState(home, server);
    }

    public static void main(String[] arguments) throws IOException {
        Home home = Home.of(System.getenv());
        Resident self = Resident.agent(home);
        try (FileChannel lock =
                FileChannel.open(Path.of("agent.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            while (lock.tryLock() == null) {
                if (self.isListening()) {
                    return;
                }
                Waiting.pause(Duration.ofMillis(50));
            }
            ProcessRecord.of(ProcessHandle.current().pid()).write(self.recordFile());
            new Agent(home, self).listen();
        }
        System.exit(0);
    }

    private void listen() throws IOException {
        Path socket = self.socket().getFileName(); // relative, so that it fits an address
        Files.deleteIfExists(socket);
        try (ServerSocketChannel listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
                Selector selector = Selector.open()) {
            listener.bind(UnixDomainSocketAddress.of(socket), BACKLOG);
            listener.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
            while (true) {
                SocketChannel channel = listener.accept();
                if (channel != null) {
                    callers.incrementAndGet();
                    threads.execute(() -> serve(channel));
                } else if (selector.select(key -> {}, TICK.toMillis()) == 0 && callers.get() == 0) {
                    if (isDone()) {
                        break;
                    }
                    if (System.nanoTime() - lastBusy > TICK.toNanos()) {
                        collector.collectIfWorthwhile();
                    }
                }
            }
            Files.deleteIfExists(socket);
        }
    }

    private boolean isDone() {
        if (!Files.exists(self.socket()) || Installation.current().isReplaced()) {
            server.terminateIfStartedHere();
            return true;
        }
        return System.nanoTime() - lastBusy > idleLimit.toNanos();
    }

    private void serve(SocketChannel channel) {
        try (channel) {
            Caller caller = new Caller(channel);
            caller.exit(new Driver(caller, state).run());
        } catch (IOException | UncheckedIOException e) {
            // The caller was interrupted, or only looked whether an agent listens.
        } finally {
            lastBusy = System.nanoTime();
            callers.decrementAndGet();
        }
    }
}
