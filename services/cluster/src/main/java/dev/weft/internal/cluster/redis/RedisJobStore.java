package dev.weft.internal.cluster.redis;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.weft.internal.ir.Resources;
import dev.weft.internal.runtime.jobs.JobStore;
import dev.weft.internal.runtime.store.Seal;
import dev.weft.v1.StoredJob;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** The jobs that all gateways share. Each change is one atomic run of {@code jobs.lua}, which describes the keys. */
public final class RedisJobStore implements JobStore {
    private static final Logger LOG = Logger.getLogger(RedisJobStore.class);

    /** Only a new job is refused when Redis is full. The others must still be able to finish, which frees memory. */
    private static final byte[] WHEN_THERE_IS_ROOM = script("#!lua\n");

    private static final byte[] EVEN_WHEN_FULL = script("#!lua flags=allow-oom\n");

    private final Redis redis;

    public RedisJobStore(Redis redis) {
        this.redis = redis;
    }

    @Override
    public boolean create(StoredJob job, ByteString request) {
        byte[] payload = Redis.pack(job.getJob().getId(), request);
        return Objects.equals(
                1L,
                run(
                        WHEN_THERE_IS_ROOM,
                        "create",
                        job.getTenant(),
                        job.getJob().getId(),
                        seal(job),
                        payload,
                        JobStore.position(job)));
    }

    @Override
    public @Nullable StoredJob find(String tenant, String id) {
        return decode(run(EVEN_WHEN_FULL, "field", tenant, id, "record"));
    }

    @Override
    public @Nullable ByteString payload(StoredJob job) {
        String field = job.getJob().hasFinishTime() ? "result" : "request";
        String id = job.getJob().getId();
        return Redis.unpack(id, (byte[]) run(EVEN_WHEN_FULL, "field", job.getTenant(), id, field));
    }

    @Override
    public boolean replace(StoredJob job, ByteString result) {
        String id = job.getJob().getId();
        byte[] payload = job.getJob().hasFinishTime() ? Redis.pack(id, result) : new byte[0];
        return Objects.equals(
                1L, run(EVEN_WHEN_FULL, "replace", job.getTenant(), id, seal(job), payload, job.getRevision()));
    }

    @Override
    public @Nullable StoredJob borrow(Duration time) {
        return decode(run(EVEN_WHEN_FULL, "borrow", time.toMillis()));
    }

    @Override
    public void hold(StoredJob job, Duration time) {
        run(EVEN_WHEN_FULL, "hold", job.getTenant(), job.getJob().getId(), time.toMillis());
    }

    @Override
    public List<StoredJob> list(String tenant, String before, int limit) {
        List<?> records = (List<?>) Objects.requireNonNull(run(EVEN_WHEN_FULL, "list", tenant, before, limit));
        return records.stream()
                .map(RedisJobStore::decode)
                .filter(Objects::nonNull)
                .toList();
    }

    @Override
    public long countOpen(String tenant) {
        return (Long) Objects.requireNonNull(run(EVEN_WHEN_FULL, "count", tenant));
    }

    @Override
    public long countOpen() {
        return (Long) Objects.requireNonNull(run(EVEN_WHEN_FULL, "count_all"));
    }

    @Override
    public void forget(Duration age) {
        boolean more = true;
        while (more) {
            more = Objects.equals(1L, run(EVEN_WHEN_FULL, "forget", age.toMillis()));
        }
    }

    private @Nullable Object run(byte[] script, Object... arguments) {
        List<byte[]> encoded = Arrays.stream(arguments)
                .map(argument -> argument instanceof byte[] raw ? raw : Redis.bytes(argument))
                .toList();
        return redis.call(connection -> Optional.ofNullable(connection.eval(script, List.of(), encoded)))
                .orElse(null);
    }

    private static byte[] seal(StoredJob job) {
        return Seal.close("record", job.toByteString());
    }

    private static @Nullable StoredJob decode(@Nullable Object stored) {
        if (!(stored instanceof byte[] entry)) {
            return null;
        }
        ByteString record = Seal.open("record", entry);
        try {
            if (record != null) {
                return StoredJob.parseFrom(record);
            }
        } catch (InvalidProtocolBufferException damaged) {
            LOG.debug("A sealed record is no job", damaged);
        }
        LOG.warn("The record of a job is damaged, and is left out");
        return null;
    }

    private static byte[] script(String header) {
        return Redis.bytes(header + Resources.text(RedisJobStore.class, "jobs.lua"));
    }
}
