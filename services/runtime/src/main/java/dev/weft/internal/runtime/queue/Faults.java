package dev.weft.internal.runtime.queue;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.profile.ProfileException;
import dev.weft.v1.Failure;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeoutException;
import org.jboss.logging.Logger;

/**
 * Turns what compiler code throws into a status: {@code INVALID_ARGUMENT} for bad input, {@code UNIMPLEMENTED} for what
 * Weft cannot compile, and {@code INTERNAL} for a fault of Weft.
 */
public final class Faults {
    private static final Logger LOG = Logger.getLogger(Faults.class);
    private static final int MOST_FRAMES = 30;
    private static final int MOST_CAUSES = 5;

    /** A status travels in a header, and clients refuse more than 8 KB of those. Escapes can triple its length. */
    private static final int MOST_DESCRIPTION_BYTES = 2000;

    private Faults() {}

    public static StatusRuntimeException toStatus(String where, Throwable failure) {
        if (failure instanceof StatusRuntimeException status) {
            return status;
        }
        if (failure instanceof CancellationException) {
            return of(Status.CANCELLED, "the call was cancelled");
        }
        if (failure instanceof TimeoutException) {
            return of(Status.DEADLINE_EXCEEDED, "the deadline passed");
        }
        if (failure instanceof InvalidInputException || failure instanceof ProfileException) {
            return of(Status.INVALID_ARGUMENT, String.valueOf(failure.getMessage()));
        }
        if (failure instanceof UnsupportedException) {
            return of(Status.UNIMPLEMENTED, String.valueOf(failure.getMessage()));
        }
        LOG.errorf("Fault in %s: %s", where, withoutMessages(failure));
        return of(Status.INTERNAL.withCause(failure), "internal error in " + where + ": " + describe(failure));
    }

    /** Makes a failure whose description is short enough to arrive. */
    public static StatusRuntimeException of(Status status, String description) {
        ByteString bytes = ByteString.copyFromUtf8(description);
        String text = bytes.size() <= MOST_DESCRIPTION_BYTES
                ? description
                : bytes.substring(0, MOST_DESCRIPTION_BYTES).toStringUtf8() + "...";
        return status.withDescription(text).asRuntimeException();
    }

    /** A status as records carry it. */
    public static Failure toMessage(Status status) {
        return Failure.newBuilder()
                .setCode(status.getCode().value())
                .setMessage(Objects.requireNonNullElse(status.getDescription(), ""))
                .build();
    }

    public static StatusRuntimeException fromMessage(Failure failure) {
        Status status = Status.fromCodeValue(failure.getCode());
        return of(status.isOk() ? Status.UNKNOWN : status, failure.getMessage());
    }

    private static String describe(Throwable failure) {
        Throwable cause = failure.getCause();
        String text = failure.toString();
        return cause == null || text.contains(cause.toString()) ? text : text + ": " + cause;
    }

    /** A message may quote the user's source, so only its owner gets it. The log gets the classes and the frames. */
    private static String withoutMessages(Throwable failure) {
        StringBuilder text = new StringBuilder();
        Throwable link = failure;
        for (int depth = 0; link != null && depth < MOST_CAUSES; link = link.getCause(), depth++) {
            text.append(depth == 0 ? "" : "\ncaused by ").append(link.getClass().getName());
            Arrays.stream(link.getStackTrace())
                    .limit(MOST_FRAMES)
                    .forEach(frame -> text.append("\n\tat ").append(frame));
        }
        return text.toString();
    }
}
