package dev.weft.internal.runtime.jobs;

import com.google.protobuf.ByteString;
import com.google.protobuf.Timestamp;
import dev.weft.v1.StoredJob;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Jobs by tenant and id. A job is open until its record has a finish time. Open jobs are lent to gateways for a limited
 * time, and come round again when a loan runs out. Every change is durable when its method returns; a store that is out
 * of reach throws {@code UNAVAILABLE}.
 */
public interface JobStore {
    /** Adds an open job with its request, unless the tenant has one of that id. */
    boolean create(StoredJob job, ByteString request);

    @Nullable
    StoredJob find(String tenant, String id);

    /** Returns the request of an open job, or the result of a finished one; null if there is none or it is damaged. */
    @Nullable
    ByteString payload(StoredJob job);

    /**
     * Replaces a record, if the stored one has the revision just before. When the new record is finished, the result
     * takes the request's place; otherwise the result is ignored.
     */
    boolean replace(StoredJob job, ByteString result);

    /** Lends out the longest-waiting job of the tenant whose turn it is. */
    @Nullable
    StoredJob borrow(Duration time);

    /** Keeps an open job from being lent for some time from now: extends a loan, or with zero ends it. */
    void hold(StoredJob job, Duration time);

    /** Returns a tenant's newest jobs among those whose {@link #position} is less than the given one. */
    List<StoredJob> list(String tenant, String before, int limit);

    long countOpen(String tenant);

    long countOpen();

    /** Deletes jobs that finished longer ago than this. */
    void forget(Duration age);

    /** A text that sorts jobs by their time of creation. */
    static String position(StoredJob job) {
        Timestamp created = job.getJob().getCreateTime();
        return "%010x%08x%s"
                .formatted(
                        created.getSeconds(), created.getNanos(), job.getJob().getId());
    }
}
