package dev.weft.internal.runtime.server;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class AdmissionTest {
    private final Admission admission = new Admission(1, 3, 1000, new SimpleMeterRegistry());

    @Test
    void aTenantPastItsRateIsToldToWaitAndOthersAreNot() {
        assertToldToWait("WEFT_LIMITS_TENANT_RATE", () -> {
            for (int i = 0; i < 1000; i++) {
                admission.countCall("a");
            }
        });
        assertDoesNotThrow(() -> admission.countCall("b"));
    }

    @Test
    void aFinishedCallMakesRoomForTheNext() {
        CompletableFuture<String> first = hold("a", 1);
        hold("a", 1);
        hold("a", 1);
        assertToldToWait("WEFT_LIMITS_QUEUED_CALLS", () -> hold("a", 1));
        first.cancel(false);
        assertDoesNotThrow(() -> hold("a", 1));
    }

    @Test
    void oneTenantCannotTakeAllTheMemory() {
        hold("a", 450);
        assertToldToWait("WEFT_LIMITS_QUEUED_SIZE", () -> hold("a", 200));
        assertDoesNotThrow(() -> hold("b", 500));
    }

    private CompletableFuture<String> hold(String tenant, int bytes) {
        return admission.admit(tenant, bytes, CompletableFuture::new);
    }

    private static void assertToldToWait(String setting, Runnable call) {
        StatusRuntimeException refusal = assertThrows(StatusRuntimeException.class, call::run);
        assertEquals(Status.Code.RESOURCE_EXHAUSTED, refusal.getStatus().getCode());
        assertTrue(refusal.getMessage().contains(setting));
        assertEquals(Set.of("grpc-retry-pushback-ms"), refusal.getTrailers().keys());
    }
}
