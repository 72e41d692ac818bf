package dev.weft.internal.runtime.queue;

import io.grpc.Status;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Context;
import java.util.UUID;
import java.util.function.Function;
import org.jboss.logging.MDC;

/** For whom a task is done: its lane, the job's id for the logs, and the trace that it belongs to. */
public record Origin(Lane lane, String jobId, Context trace) {
    /** A caller who waits for the answer. Its job has an id only so that its log lines can be found. */
    public static Origin ofCall(String tenant) {
        String id = UUID.randomUUID().toString().replace("-", "");
        return new Origin(new Lane(tenant, true), id, Context.current());
    }

    public String tenant() {
        return lane.tenant();
    }

    /** Runs some work in a span of this trace, with the job and the tenant on every line that it logs. */
    public <T> T traced(Tracer tracer, String spanName, Function<Origin, T> work) {
        Span span = tracer.spanBuilder(spanName)
                .setParent(trace)
                .setAttribute("weft.job", jobId)
                .setAttribute("weft.tenant", tenant())
                .startSpan();
        MDC.put("job", jobId);
        MDC.put("tenant", tenant());
        MDC.put(
                "traceId",
                span.getSpanContext().isValid() ? span.getSpanContext().getTraceId() : "");
        try {
            return work.apply(new Origin(lane, jobId, trace.with(span)));
        } catch (RuntimeException failure) {
            span.setStatus(
                    StatusCode.ERROR, Status.fromThrowable(failure).getCode().name());
            throw failure;
        } finally {
            MDC.clear();
            span.end();
        }
    }
}
