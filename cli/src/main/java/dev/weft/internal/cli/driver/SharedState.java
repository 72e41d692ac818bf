package dev.weft.internal.cli.driver;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.RemovalCause;
import dev.weft.internal.c.pp.HeaderCache;
import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.local.Counts;
import dev.weft.internal.cli.local.Home;
import dev.weft.internal.cli.local.Resident;
import dev.weft.internal.cli.remote.Gateways;
import dev.weft.internal.cli.remote.ServerSettings;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** What the agent keeps from one caller to the next. All of it is bounded, and safe for many threads. */
public final class SharedState {
    private static final int MOST_SERVER_SETTINGS = 64;
    private static final int MOST_VERDICTS = 4096;
    private static final int MOST_FOLDER_LISTS = 64;

    final FileCache files = new FileCache();
    final HeaderCache headers = new HeaderCache();
    final DirectCache results = new DirectCache();
    final Counts counts;

    /** What the system compiler answered to questions about its options and folders. */
    final Cache<List<String>, Caller.Captured> verdicts =
            Caffeine.newBuilder().maximumSize(MOST_VERDICTS).build();

    /** By the folders of the C library, the paths in them that the last file tried. The next will try much the same. */
    final Cache<List<String>, List<String>> usualHeaders =
            Caffeine.newBuilder().maximumSize(MOST_FOLDER_LISTS).build();

    private final Resident server;
    private final AtomicBoolean serverExpected = new AtomicBoolean();
    private final Cache<ServerSettings, Gateways> gateways = Caffeine.newBuilder()
            .maximumSize(MOST_SERVER_SETTINGS)
            .evictionListener((@Nullable ServerSettings key, @Nullable Gateways old, RemovalCause cause) ->
                    Objects.requireNonNull(old).close())
            .build();

    public SharedState(Home home, Resident server) {
        this.server = server;
        counts = new Counts(home);
    }

    /** Starts the embedded server for the first compile, which can preprocess meanwhile. The call reports a failure. */
    void expectCall(ServerSettings settings) {
        if (settings.isEmbedded() && !serverExpected.getAndSet(true)) {
            var unused = CompletableFuture.runAsync(server::start);
        }
    }

    Gateways gateways(ServerSettings settings) {
        return gateways.get(settings, key -> Gateways.of(key, server));
    }
}
