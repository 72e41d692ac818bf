package dev.weft.internal.runtime.jobs;

import com.google.protobuf.ByteString;
import dev.weft.internal.runtime.queue.Faults;
import dev.weft.internal.runtime.store.AtomicFiles;
import dev.weft.internal.runtime.store.Seal;
import dev.weft.v1.StoredJob;
import io.grpc.Status;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The jobs of a server that runs alone. Each is a sealed record beside a sealed request or result; the records are also
 * held in memory. The record is written last, so it never speaks of a payload that is not there. Loans are not stored:
 * they end with the process, and a lock keeps a second process out of the folder.
 */
public final class FolderJobStore implements JobStore, AutoCloseable {
    private static final Logger LOG = Logger.getLogger(FolderJobStore.class);
    private static final Duration WAIT_FOR_PREDECESSOR = Duration.ofSeconds(15);
    private static final String RECORD = ".record";
    private static final String REQUEST = ".request";
    private static final String RESULT = ".result";

    private final Path folder;
    private final FileChannel lock;
    private final Map<String, StoredJob> records = new HashMap<>();

    /** For each tenant, the next in turn first: its open jobs by name, oldest first, with the end of their loans. */
    private final Map<String, Map<String, Instant>> open = new LinkedHashMap<>();

    public FolderJobStore(Path folder) throws IOException {
        this.folder = Files.createDirectories(folder);
        this.lock = FileChannel.open(folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        Instant limit = Instant.now().plus(WAIT_FOR_PREDECESSOR);
        while (lock.tryLock() == null) {
            if (Instant.now().isAfter(limit)) {
                throw new IOException("another server is using " + folder + "; stop it, or set another WEFT_HOME");
            }
            LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
        }
        load();
    }

    @Override
    public synchronized boolean create(StoredJob job, ByteString request) {
        if (records.containsKey(nameOf(job))) {
            return false;
        }
        write(nameOf(job) + REQUEST, request);
        write(nameOf(job) + RECORD, job.toByteString());
        remember(job);
        return true;
    }

    @Override
    public synchronized @Nullable StoredJob find(String tenant, String id) {
        return records.get(nameOf(tenant, id));
    }

    @Override
    public @Nullable ByteString payload(StoredJob job) {
        return read(nameOf(job) + (job.getJob().hasFinishTime() ? RESULT : REQUEST));
    }

    @Override
    public synchronized boolean replace(StoredJob job, ByteString result) {
        String name = nameOf(job);
        StoredJob stored = records.get(name);
        if (stored == null || stored.getRevision() + 1 != job.getRevision()) {
            return false;
        }
        boolean finished = job.getJob().hasFinishTime();
        if (finished) {
            write(name + RESULT, result);
        }
        write(name + RECORD, job.toByteString());
        records.put(name, job);
        if (finished) {
            openOf(job.getTenant()).remove(name);
            delete(name + REQUEST);
        }
        return true;
    }

    @Override
    public synchronized @Nullable StoredJob borrow(Duration time) {
        Instant now = Instant.now();
        for (String tenant : List.copyOf(open.keySet())) {
            Map<String, Instant> loans = Objects.requireNonNull(open.remove(tenant));
            open.put(tenant, loans);
            for (Map.Entry<String, Instant> loan : loans.entrySet()) {
                if (!loan.getValue().isAfter(now)) {
                    loan.setValue(now.plus(time));
                    return records.get(loan.getKey());
                }
            }
        }
        return null;
    }

    @Override
    public synchronized void hold(StoredJob job, Duration time) {
        openOf(job.getTenant()).replace(nameOf(job), Instant.now().plus(time));
    }

    @Override
    public synchronized List<StoredJob> list(String tenant, String before, int limit) {
        NavigableMap<String, StoredJob> byPosition = new TreeMap<>();
        for (StoredJob job : records.values()) {
            if (job.getTenant().equals(tenant)) {
                byPosition.put(JobStore.position(job), job);
            }
        }
        return byPosition.headMap(before, false).descendingMap().values().stream()
                .limit(limit)
                .toList();
    }

    @Override
    public synchronized long countOpen(String tenant) {
        return openOf(tenant).size();
    }

    @Override
    public synchronized long countOpen() {
        return open.values().stream().mapToLong(Map::size).sum();
    }

    @Override
    public synchronized void forget(Duration age) {
        long limit = Instant.now().minus(age).getEpochSecond();
        for (StoredJob job : List.copyOf(records.values())) {
            if (job.getJob().hasFinishTime() && job.getJob().getFinishTime().getSeconds() <= limit) {
                Stream.of(REQUEST, RESULT, RECORD).forEach(suffix -> delete(nameOf(job) + suffix));
                records.remove(nameOf(job));
            }
        }
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }

    private void load() throws IOException {
        List<StoredJob> found = new ArrayList<>();
        try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, "*" + RECORD)) {
            for (Path file : files) {
                ByteString content = read(file.getFileName().toString());
                if (content == null) {
                    LOG.warnf("The job in %s is damaged, and is left out", file);
                } else {
                    found.add(StoredJob.parseFrom(content));
                }
            }
        }
        found.sort(Comparator.comparing(JobStore::position));
        found.forEach(this::remember);
    }

    private void remember(StoredJob job) {
        records.put(nameOf(job), job);
        if (!job.getJob().hasFinishTime()) {
            openOf(job.getTenant()).put(nameOf(job), Instant.MIN);
        }
    }

    private Map<String, Instant> openOf(String tenant) {
        return open.computeIfAbsent(tenant, unused -> new LinkedHashMap<>());
    }

    private static String nameOf(StoredJob job) {
        return nameOf(job.getTenant(), job.getJob().getId());
    }

    private static String nameOf(String tenant, String id) {
        return tenant + "." + id;
    }

    private @Nullable ByteString read(String name) {
        try {
            return Seal.open(name, Files.readAllBytes(folder.resolve(name)));
        } catch (NoSuchFileException missing) {
            return null;
        } catch (IOException failure) {
            throw unavailable(failure);
        }
    }

    private void write(String name, ByteString content) {
        try {
            AtomicFiles.write(
                    folder.resolve(name),
                    Seal.close(name, content),
                    StandardOpenOption.CREATE_NEW,
                    StandardOpenOption.SYNC);
        } catch (IOException failure) {
            throw unavailable(failure);
        }
    }

    private void delete(String name) {
        try {
            Files.deleteIfExists(folder.resolve(name));
        } catch (IOException failure) {
            throw unavailable(failure);
        }
    }

    private static RuntimeException unavailable(IOException failure) {
        return Faults.of(Status.UNAVAILABLE, "the jobs' folder cannot be used: " + failure);
    }
}
