package dev.weft.internal.runtime.store;

import com.google.protobuf.ByteString;
import dev.weft.internal.runtime.Threads;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.regex.Pattern;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * One sealed file for each entry, under a folder named for the key's first two digits.
 *
 * <p>A file is written under a temporary name and renamed, so a reader sees all of it or none. Nothing is synced: what
 * a power cut tears fails its checksum. Writes happen on a thread of their own, off the path of a compilation. A read
 * refreshes the file's time, and when the folder outgrows its bound the oldest files go until a fifth of it is free.
 */
public final class DiskStore implements Store {
    private static final Logger LOG = Logger.getLogger(DiskStore.class);
    private static final Pattern ENTRY_NAME = Pattern.compile("[0-9a-f]{62}");
    private static final long BLOCK_BYTES = 4096;
    private static final int MOST_WAITING_BYTES = 64 << 20;
    private static final Duration CLOSING_TIME = Duration.ofSeconds(10);

    private final Path root;
    private final long capacityBytes;
    private final ExecutorService writer = Executors.newSingleThreadExecutor(Threads.named("disk"));
    private final Map<String, ByteString> unwritten = new ConcurrentHashMap<>();
    private final Semaphore room = new Semaphore(MOST_WAITING_BYTES);

    // Only the writer's thread touches these two.
    private long usedBytes;
    private boolean failing;

    private record StoredFile(Path path, long bytes, FileTime used) {}

    public DiskStore(Path root, long capacityBytes) {
        this.root = root;
        this.capacityBytes = capacityBytes;
        writer.execute(this::trim);
    }

    @Override
    public Map<String, ByteString> getAll(Collection<String> keys) {
        Map<String, ByteString> found = new HashMap<>();
        for (String key : keys) {
            ByteString value = unwritten.get(key);
            if (value == null) {
                value = read(key);
            }
            if (value != null) {
                found.put(key, value);
            }
        }
        return found;
    }

    @Override
    public void putAll(Map<String, ByteString> entries) {
        long bytes = 0;
        for (ByteString value : entries.values()) {
            bytes += value.size();
        }
        int permits = (int) Math.min(bytes, MOST_WAITING_BYTES);
        room.acquireUninterruptibly(permits);
        Map<String, ByteString> batch = Map.copyOf(entries);
        unwritten.putAll(batch);
        Runnable done = () -> {
            batch.keySet().forEach(unwritten::remove);
            room.release(permits);
        };
        try {
            writer.execute(() -> {
                try {
                    batch.forEach(this::write);
                } finally {
                    done.run();
                }
            });
        } catch (RejectedExecutionException closed) {
            done.run();
        }
    }

    @Override
    public void close() {
        Threads.drain(writer, CLOSING_TIME);
    }

    private Path pathOf(String key) {
        return root.resolve(key.substring(0, 2)).resolve(key.substring(2));
    }

    private @Nullable ByteString read(String key) {
        Path path = pathOf(key);
        // Touching the file also tells, without the cost of an exception, whether it is there.
        File file = path.toFile();
        if ((!file.setLastModified(System.currentTimeMillis()) && !file.exists()) || file.length() > capacityBytes) {
            return null;
        }
        try {
            return Seal.open(key, Files.readAllBytes(path));
        } catch (IOException unreadable) {
            return null;
        }
    }

    private void write(String key, ByteString value) {
        byte[] entry = Seal.close(key, value);
        if (onDisk(entry.length) > capacityBytes) {
            return;
        }
        try {
            AtomicFiles.write(pathOf(key), entry);
            failing = false;
        } catch (IOException failure) {
            complain(failure);
            return;
        }
        usedBytes += onDisk(entry.length);
        if (usedBytes > capacityBytes) {
            trim();
        }
    }

    private void trim() {
        try {
            List<StoredFile> files = list();
            usedBytes = files.stream().mapToLong(StoredFile::bytes).sum();
            if (usedBytes <= capacityBytes) {
                return;
            }
            files.sort(Comparator.comparing(StoredFile::used));
            for (int i = 0; i < files.size() && usedBytes > capacityBytes / 5 * 4; i++) {
                Files.deleteIfExists(files.get(i).path());
                usedBytes -= files.get(i).bytes();
            }
        } catch (IOException failure) {
            complain(failure);
        }
    }

    private List<StoredFile> list() throws IOException {
        List<StoredFile> files = new ArrayList<>();
        Files.walkFileTree(root, EnumSet.of(FileVisitOption.FOLLOW_LINKS), 2, new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult visitFile(Path path, BasicFileAttributes attributes) {
                if (isEntry(path)) {
                    files.add(new StoredFile(path, onDisk(attributes.size()), attributes.lastModifiedTime()));
                }
                return FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFileFailed(Path path, IOException vanished) {
                return FileVisitResult.CONTINUE;
            }
        });
        return files;
    }

    /** Only what this store wrote is ever deleted, the remains of an interrupted write included. */
    private static boolean isEntry(Path path) {
        return ENTRY_NAME.matcher(path.getFileName().toString()).lookingAt();
    }

    private static long onDisk(long bytes) {
        return (bytes + BLOCK_BYTES - 1) / BLOCK_BYTES * BLOCK_BYTES;
    }

    private void complain(IOException failure) {
        if (!failing) {
            LOG.warnf("Cannot write the cache in %s; compiling goes on without it: %s", root, failure);
        }
        failing = true;
    }
}
