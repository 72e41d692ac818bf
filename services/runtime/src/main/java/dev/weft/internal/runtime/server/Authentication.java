package dev.weft.internal.runtime.server;

import dev.weft.internal.runtime.ServiceSettings;
import dev.weft.internal.runtime.queue.Faults;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.quarkus.grpc.GlobalInterceptor;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;

/** Finds the tenant of every call before its request is read, and counts the call against that tenant's rate. */
@Singleton
@GlobalInterceptor
public final class Authentication implements ServerInterceptor {
    /** Everybody's tenant on a server without tokens. */
    private static final String DEFAULT_TENANT = "default";

    private static final String HEALTH_SERVICE = "grpc.health.v1.Health";
    private static final String SCHEME = "Bearer ";
    private static final Context.Key<String> TENANT = Context.key("weft-tenant");
    private static final Metadata.Key<String> AUTHORIZATION =
            Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);

    private final Optional<Tokens> tokens;
    private final Admission admission;

    Authentication(ServiceSettings settings, Admission admission) {
        this.tokens = settings.auth().tokensFile().map(file -> new Tokens(file, Duration.ofSeconds(1)));
        this.admission = admission;
    }

    /** The tenant of the call that this thread is serving. */
    public static String tenant() {
        return Objects.requireNonNull(TENANT.get(), "a call got past authentication");
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        if (HEALTH_SERVICE.equals(call.getMethodDescriptor().getServiceName())) {
            return next.startCall(call, headers);
        }
        String tenant;
        try {
            tenant = tokens.map(known -> identify(known, headers)).orElse(DEFAULT_TENANT);
            admission.countCall(tenant);
        } catch (StatusRuntimeException refusal) {
            call.close(refusal.getStatus(), Objects.requireNonNullElseGet(refusal.getTrailers(), Metadata::new));
            return new ServerCall.Listener<>() {};
        }
        return Contexts.interceptCall(Context.current().withValue(TENANT, tenant), call, headers, next);
    }

    private String identify(Tokens known, Metadata headers) {
        String header = headers.get(AUTHORIZATION);
        if (header == null || !header.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
            throw refuse("this server needs a bearer token; set WEFT_TOKEN");
        }
        String tenant = known.tenantOf(header.substring(SCHEME.length()).strip());
        if (tenant == null) {
            throw refuse("this server does not know the bearer token; check WEFT_TOKEN");
        }
        return tenant;
    }

    private StatusRuntimeException refuse(String why) {
        admission.refusals("token").increment();
        return Faults.of(Status.UNAUTHENTICATED, why);
    }
}
