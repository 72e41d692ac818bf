package dev.weft.internal.gateway.jobs;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import dev.weft.internal.runtime.Timestamps;
import dev.weft.internal.runtime.jobs.JobStore;
import dev.weft.internal.runtime.queue.Faults;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.queue.TraceHeaders;
import dev.weft.internal.runtime.server.Admission;
import dev.weft.internal.runtime.store.KeyDigest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.GetJobResponse;
import dev.weft.v1.Job;
import dev.weft.v1.JobState;
import dev.weft.v1.ListJobsRequest;
import dev.weft.v1.ListJobsResponse;
import dev.weft.v1.StoredJob;
import dev.weft.v1.SubmitJobRequest;
import io.grpc.Status;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a tenant can do with its jobs. Every method may wait for the store. */
public final class Jobs {
    static final int FORMAT_VERSION = 1;

    private static final Pattern ID = Pattern.compile("[0-9a-f]{32}");
    private static final Pattern POSITION = Pattern.compile("[0-9a-f]{50}");
    private static final String AFTER_EVERY_POSITION = "g";
    private static final int SUBMIT_ROUNDS = 3;
    private static final int DEFAULT_PAGE_SIZE = 100;
    private static final int MOST_PAGE_SIZE = 1000;
    private static final int MOST_NAME_CHARACTERS = 1024;
    private static final Duration LONGEST_TIMEOUT = Duration.ofDays(365);

    private final JobStore store;
    private final Admission admission;
    private final int mostOpenJobs;
    private final Duration defaultTimeout;

    public Jobs(JobStore store, Admission admission, int mostOpenJobs, Duration defaultTimeout) {
        this.store = store;
        this.admission = admission;
        this.mostOpenJobs = mostOpenJobs;
        this.defaultTimeout = defaultTimeout;
    }

    /** The id of a job with an idempotency key is derived from the key, so a repeat finds the first. */
    public Job submit(SubmitJobRequest request, Origin origin) {
        String tenant = origin.tenant();
        String id = request.getIdempotencyKey().isEmpty()
                ? origin.jobId()
                : new KeyDigest("job")
                        .add(tenant)
                        .add(request.getIdempotencyKey())
                        .finish()
                        .substring(0, 32);
        StoredJob job = describe(request, id, origin);
        for (int round = 0; round < SUBMIT_ROUNDS; round++) {
            StoredJob earlier = store.find(tenant, id);
            if (earlier != null) {
                if (!earlier.getRequestDigest().equals(job.getRequestDigest())) {
                    throw Faults.of(
                            Status.ALREADY_EXISTS, "job " + id + " has this idempotency key and another request");
                }
                return expireIfLate(earlier).getJob();
            }
            if (store.countOpen(tenant) >= mostOpenJobs) {
                throw admission.backOff(
                        "jobs", mostOpenJobs + " jobs are unfinished (WEFT_LIMITS_QUEUED_JOBS)", Duration.ofSeconds(1));
            }
            if (store.create(job, request.getCompile().toByteString())) {
                return job.getJob();
            }
        }
        // The store holds something under this id, but it does not read as a job.
        throw lost(job);
    }

    public Job get(String tenant, String id) {
        return find(tenant, id).getJob();
    }

    public GetJobResponse withResult(String tenant, String id) {
        StoredJob stored = find(tenant, id);
        GetJobResponse.Builder response = GetJobResponse.newBuilder().setJob(stored.getJob());
        if (stored.getJob().getState() == JobState.JOB_STATE_SUCCEEDED) {
            response.setResult(payload(stored, CompileResponse.parser()));
        }
        return response.build();
    }

    public ListJobsResponse list(String tenant, ListJobsRequest request) {
        String token = request.getPageToken();
        if (!token.isEmpty() && !POSITION.matcher(token).matches()) {
            throw Faults.of(Status.INVALID_ARGUMENT, "page_token is not one that ListJobs returned");
        }
        int size = request.getPageSize() == 0
                ? DEFAULT_PAGE_SIZE
                : (int) Math.min(MOST_PAGE_SIZE, Integer.toUnsignedLong(request.getPageSize()));
        List<StoredJob> found = store.list(tenant, token.isEmpty() ? AFTER_EVERY_POSITION : token, size + 1);
        ListJobsResponse.Builder page = ListJobsResponse.newBuilder();
        found.stream().limit(size).forEach(job -> page.addJobs(expireIfLate(job).getJob()));
        if (found.size() > size) {
            page.setNextPageToken(JobStore.position(found.get(size - 1)));
        }
        return page.build();
    }

    /** The gateway that runs the job notices at its next look at the record. */
    public Job cancel(String tenant, String id) {
        while (true) {
            StoredJob job = find(tenant, id);
            if (job.getJob().hasFinishTime()) {
                return job.getJob();
            }
            finish(job, job.getJob().toBuilder().setState(JobState.JOB_STATE_CANCELLED), ByteString.EMPTY);
        }
    }

    /** Throws {@code NOT_FOUND} for another tenant's job exactly as for none. */
    StoredJob find(String tenant, String id) {
        StoredJob job = ID.matcher(id).matches() ? store.find(tenant, id) : null;
        if (job == null) {
            throw Faults.of(
                    Status.NOT_FOUND, "there is no job '" + id + "'; finished jobs are kept for a limited time");
        }
        return expireIfLate(job);
    }

    <T> T payload(StoredJob job, Parser<T> parser) {
        ByteString payload = store.payload(job);
        try {
            if (payload != null) {
                return parser.parseFrom(payload);
            }
        } catch (InvalidProtocolBufferException damaged) {
            throw lost(job);
        }
        throw lost(job);
    }

    /** Stores a new state of a job, and returns its record; or null, if another gateway changed the job first. */
    @Nullable
    StoredJob change(StoredJob job, Job.Builder state, ByteString result) {
        StoredJob changed =
                job.toBuilder().setJob(state).setRevision(job.getRevision() + 1).build();
        return store.replace(changed, result) ? changed : null;
    }

    @Nullable
    StoredJob finish(StoredJob job, Job.Builder state, ByteString result) {
        return change(job, state.setFinishTime(Timestamps.of(Instant.now())), result);
    }

    @Nullable
    StoredJob fail(StoredJob job, Status status) {
        Job.Builder failed =
                job.getJob().toBuilder().setState(JobState.JOB_STATE_FAILED).setFailure(Faults.toMessage(status));
        return finish(job, failed, ByteString.EMPTY);
    }

    /** Whoever first looks at a job after its deadline fails it, so no timer has to survive a restart. */
    private StoredJob expireIfLate(StoredJob job) {
        if (job.getJob().hasFinishTime()
                || Instant.now().isBefore(Timestamps.toInstant(job.getJob().getDeadline()))) {
            return job;
        }
        StoredJob failed = fail(job, Status.DEADLINE_EXCEEDED.withDescription("the job's deadline passed"));
        return failed != null ? failed : find(job.getTenant(), job.getJob().getId());
    }

    private StoredJob describe(SubmitJobRequest request, String id, Origin origin) {
        Instant now = Instant.now();
        String name = request.getCompile().getSource().getName();
        return StoredJob.newBuilder()
                .setVersion(FORMAT_VERSION)
                .setTenant(origin.tenant())
                .setRequestDigest(
                        new KeyDigest("request").add(request.getCompile()).finish())
                .putAllTrace(TraceHeaders.of(origin.trace()))
                .setJob(Job.newBuilder()
                        .setId(id)
                        .setState(JobState.JOB_STATE_QUEUED)
                        .setFileName(name.substring(0, Math.min(name.length(), MOST_NAME_CHARACTERS)))
                        .setCreateTime(Timestamps.of(now))
                        .setDeadline(Timestamps.of(now.plus(timeoutOf(request)))))
                .build();
    }

    private Duration timeoutOf(SubmitJobRequest request) {
        if (!request.hasTimeout()) {
            return defaultTimeout;
        }
        long seconds = request.getTimeout().getSeconds();
        int nanos = request.getTimeout().getNanos();
        if (seconds < 0 || nanos < 0 || (seconds == 0 && nanos == 0) || seconds > LONGEST_TIMEOUT.toSeconds()) {
            throw Faults.of(Status.INVALID_ARGUMENT, "timeout must be more than zero and at most 365 days");
        }
        return Duration.ofSeconds(seconds, nanos);
    }

    private static RuntimeException lost(StoredJob job) {
        return Faults.of(
                Status.DATA_LOSS, "the stored data of job " + job.getJob().getId() + " is damaged or gone");
    }
}
