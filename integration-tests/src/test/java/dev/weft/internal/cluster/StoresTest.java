package dev.weft.internal.cluster;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.protobuf.ByteString;
import dev.weft.internal.cluster.redis.RedisJobStore;
import dev.weft.internal.cluster.redis.RedisStore;
import dev.weft.internal.gateway.jobs.Jobs;
import dev.weft.internal.runtime.Timestamps;
import dev.weft.internal.runtime.jobs.FolderJobStore;
import dev.weft.internal.runtime.jobs.JobStore;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.server.Admission;
import dev.weft.internal.runtime.store.Store;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.Job;
import dev.weft.v1.StoredJob;
import dev.weft.v1.SubmitJobRequest;
import io.grpc.Status;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Jedis;

/** The cache on a real Redis, and the contract that both stores of jobs keep. */
@Timeout(120)
class StoresTest {
    private static final Duration LONG = Duration.ofHours(1);
    private static final ByteString REQUEST = ByteString.copyFromUtf8("request");
    private static final ByteString RESULT = ByteString.copyFromUtf8("result");

    @TempDir
    Path folder;

    private RedisServer server;

    @BeforeEach
    void start() {
        server = new RedisServer(folder, null);
    }

    @AfterEach
    void stop() {
        server.close();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void tenantsTakeTurnsAndALoanThatEndsComesRound(boolean onRedis) throws IOException {
        JobStore store = jobStore(onRedis);
        List.of(job("red", 1), job("red", 2), job("red", 3), job("blue", 4)).forEach(job -> store.create(job, REQUEST));
        List<StoredJob> lent =
                Stream.generate(() -> store.borrow(LONG)).limit(4).toList();
        assertEquals(List.of(job("red", 1), job("blue", 4), job("red", 2), job("red", 3)), lent);
        assertNull(store.borrow(LONG));
        store.hold(job("red", 2), Duration.ZERO);
        assertEquals(job("red", 2), store.borrow(LONG));
        assertEquals(List.of(3L, 4L), List.of(store.countOpen("red"), store.countOpen()));
        assertEquals(List.of(job("red", 2), job("red", 1)), store.list("red", JobStore.position(job("red", 3)), 9));
        assertNull(store.find("blue", job("red", 1).getJob().getId()));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onlyOneChangeOfARevisionWinsAndOnlyFinishedJobsAreForgotten(boolean onRedis) throws IOException {
        JobStore store = jobStore(onRedis);
        StoredJob job = job("red", 1);
        assertTrue(store.create(job, REQUEST));
        assertFalse(store.create(job, RESULT));
        assertEquals(REQUEST, store.payload(job));
        assertTrue(store.replace(finished(job), RESULT));
        assertFalse(store.replace(finished(job), REQUEST));
        store.hold(job, Duration.ZERO);
        assertNull(store.borrow(LONG));
        store.create(job("red", 2), REQUEST);
        store.forget(LONG);
        assertEquals(RESULT, store.payload(store.find("red", job.getJob().getId())));
        store.forget(Duration.ZERO);
        assertEquals(List.of(job("red", 2)), store.list("red", "g", 9));
    }

    @Test
    void aFullRedisEvictsTheCacheRefusesNewJobsAndStillFinishesOldOnes() throws IOException {
        JobStore jobs = jobStore(true);
        Store cache = new RedisStore(server.connect(), LONG);
        jobs.create(job("red", 1), REQUEST);
        cache.put("key", RESULT);
        try (Jedis redis = server.plainClient()) {
            redis.configSet("maxmemory", "1");
        }
        cache.put("other", RESULT);
        assertEquals(Map.of(), cache.getAll(List.of("key", "other")));
        Status refusal =
                Status.fromThrowable(assertThrows(RuntimeException.class, () -> jobs.create(job("red", 2), REQUEST)));
        assertEquals(Status.Code.RESOURCE_EXHAUSTED, refusal.getCode());
        assertTrue(jobs.replace(finished(jobs.borrow(LONG)), RESULT));
    }

    @Test
    void aDamagedEntryAndADeadRedisAreMisses() {
        Store cache = new RedisStore(server.connect(), LONG);
        cache.putAll(Map.of("good", RESULT, "bad", RESULT));
        try (Jedis redis = server.plainClient()) {
            redis.append("weft:cache:bad", "x");
            assertTrue(redis.pttl("weft:cache:good") > 0);
        }
        assertEquals(Map.of("good", RESULT), cache.getAll(List.of("good", "bad")));
        server.process.kill();
        cache.put("new", RESULT);
        assertNull(cache.get("good"));
        assertTrue(cache.lease("good", LONG));
        server.process.start();
        ServerProcess.await("the entry", () -> RESULT.equals(cache.get("good")));
    }

    @Test
    void submittingAgainOverADamagedRecordSaysThatItIsLost() throws IOException {
        Jobs jobs = new Jobs(jobStore(true), new Admission(0, 1, 1, new SimpleMeterRegistry()), 9, LONG);
        SubmitJobRequest request =
                SubmitJobRequest.newBuilder().setIdempotencyKey("key").build();
        String id = jobs.submit(request, Origin.ofCall("red")).getId();
        try (Jedis redis = server.plainClient()) {
            redis.hset("weft:job:red:" + id, "record", "damaged");
        }
        assertEquals(
                Status.Code.DATA_LOSS,
                Programs.statusOf(() -> jobs.submit(request, Origin.ofCall("red")))
                        .getCode());
    }

    /** Each line of the sample is a key, and its value in Redis's DUMP format. */
    @Test
    void jobsThatTheFirstVersionLeftInRedisAreStillThere() throws IOException {
        Path sample = ServerProcess.ROOT.resolve("integration-tests/src/test/resources/formats/v1/redis-jobs.txt");
        try (Jedis redis = server.plainClient()) {
            for (String line : Files.readAllLines(sample)) {
                redis.restore(line.split(" ")[0], 0, Base64.getDecoder().decode(line.split(" ")[1]));
            }
        }
        JobStore store = jobStore(true);
        List<StoredJob> jobs = store.list("default", "g", 9);
        assertEquals(
                List.of("queued.c", "finished.c"),
                jobs.stream().map(job -> job.getJob().getFileName()).toList());
        assertEquals(1, store.countOpen("default"));
        assertEquals(
                "queued.c",
                CompileRequest.parseFrom(store.payload(jobs.get(0))).getSource().getName());
        assertTrue(CompileResponse.parseFrom(store.payload(jobs.get(1)))
                .getAssembly()
                .toStringUtf8()
                .contains("finished:"));
    }

    @Test
    void aLeaseHasOneHolderUntilItIsReleasedOrRunsOut() {
        Store first = new RedisStore(server.connect(), LONG);
        Store second = new RedisStore(server.connect(), LONG);
        assertTrue(first.lease("key", LONG));
        second.release("key");
        assertFalse(second.lease("key", LONG));
        assertTrue(first.lease("key", Duration.ofMillis(50)));
        ServerProcess.await("the lease's end", () -> second.lease("key", LONG));
        second.release("key");
        assertTrue(first.lease("key", LONG));
    }

    private JobStore jobStore(boolean onRedis) throws IOException {
        return onRedis ? new RedisJobStore(server.connect()) : new FolderJobStore(folder.resolve("jobs"));
    }

    private static StoredJob job(String tenant, int number) {
        Job.Builder job = Job.newBuilder().setId("%032x".formatted(number));
        job.getCreateTimeBuilder().setSeconds(number);
        return StoredJob.newBuilder()
                .setVersion(1)
                .setTenant(tenant)
                .setJob(job)
                .build();
    }

    private static StoredJob finished(StoredJob job) {
        StoredJob.Builder next = job.toBuilder().setRevision(job.getRevision() + 1);
        next.getJobBuilder().setFinishTime(Timestamps.of(Instant.now()));
        return next.build();
    }
}
