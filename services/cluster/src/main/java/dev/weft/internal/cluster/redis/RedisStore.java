package dev.weft.internal.cluster.redis;

import com.google.protobuf.ByteString;
import dev.weft.internal.runtime.store.Store;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import org.jboss.logging.Logger;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.Response;
import redis.clients.jedis.params.GetExParams;
import redis.clients.jedis.params.SetParams;

/** The cache that all gateways share. Every entry has an expiry, which a read renews, and so may be evicted. */
public final class RedisStore implements Store {
    private static final Logger LOG = Logger.getLogger(RedisStore.class);
    private static final String ENTRY = "weft:cache:";
    private static final String LEASE = "weft:lease:";

    private static final String TAKE_LEASE = """
            local holder = redis.call('GET', KEYS[1])
            if holder and holder ~= ARGV[1] then return 0 end
            redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
            return 1""";
    private static final String END_LEASE = """
            if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end
            return 1""";

    private final Redis redis;
    private final long expiryMilliseconds;
    private final String holder = UUID.randomUUID().toString();

    public RedisStore(Redis redis, Duration expiry) {
        this.redis = redis;
        this.expiryMilliseconds = expiry.toMillis();
    }

    @Override
    public Map<String, ByteString> getAll(Collection<String> keys) {
        GetExParams renew = GetExParams.getExParams().px(expiryMilliseconds);
        return attempt(Map.of(), connection -> {
            Map<String, Response<byte[]>> replies = new HashMap<>();
            try (Pipeline pipeline = connection.pipelined()) {
                keys.forEach(key -> replies.put(key, pipeline.getEx(Redis.bytes(ENTRY + key), renew)));
            }
            Map<String, ByteString> found = new HashMap<>();
            replies.forEach((key, reply) -> {
                ByteString value = Redis.unpack(key, reply.get());
                if (value != null) {
                    found.put(key, value);
                }
            });
            return found;
        });
    }

    @Override
    public void putAll(Map<String, ByteString> entries) {
        SetParams expiring = SetParams.setParams().px(expiryMilliseconds);
        attempt(true, connection -> {
            List<Response<String>> replies = new ArrayList<>();
            try (Pipeline pipeline = connection.pipelined()) {
                entries.forEach((key, value) ->
                        replies.add(pipeline.set(Redis.bytes(ENTRY + key), Redis.pack(key, value), expiring)));
            }
            // A refusal is thrown, and counted, only when its reply is read.
            replies.forEach(Response::get);
            return true;
        });
    }

    @Override
    public boolean lease(String key, Duration time) {
        String milliseconds = Long.toString(time.toMillis());
        return attempt(
                true,
                connection -> connection
                        .eval(TAKE_LEASE, 1, LEASE + key, holder, milliseconds)
                        .equals(1L));
    }

    @Override
    public void release(String key) {
        attempt(
                true,
                connection -> connection.eval(END_LEASE, 1, LEASE + key, holder).equals(1L));
    }

    private <T> T attempt(T withoutRedis, Function<Jedis, T> commands) {
        try {
            return redis.call(commands);
        } catch (StatusRuntimeException failure) {
            LOG.debugf("Going on without the shared cache: %s", failure.getMessage());
            return withoutRedis;
        }
    }
}
