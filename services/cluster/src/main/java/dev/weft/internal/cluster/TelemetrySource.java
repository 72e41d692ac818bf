package dev.weft.internal.cluster;

import dev.weft.internal.runtime.server.DerivedSource;
import java.util.Map;

/** Derives the settings of Quarkus's probes, exporters and log from Weft's. */
public final class TelemetrySource extends DerivedSource<TelemetrySettings> {
    public TelemetrySource() {
        super(TelemetrySettings.class);
    }

    @Override
    protected Map<String, String> derive(TelemetrySettings settings) {
        return Map.of(
                "quarkus.management.host",
                settings.managementHost().orElse("${quarkus.http.host}"),
                "quarkus.management.port",
                Integer.toString(settings.managementPort()),
                "quarkus.otel.sdk.disabled",
                Boolean.toString(settings.tracesEndpoint().isEmpty()),
                "quarkus.otel.exporter.otlp.traces.endpoint",
                settings.tracesEndpoint().orElse(""),
                "quarkus.otel.traces.sampler.arg",
                Double.toString(settings.tracesRatio()),
                "quarkus.log.category.\"org.apache.kafka\".level",
                settings.kafkaLogLevel(),
                "quarkus.log.console.json.enabled",
                Boolean.toString(settings.jsonLog()));
    }
}
