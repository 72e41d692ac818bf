package dev.weft.internal.cluster;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.SecretKeySelector;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Prepares the chart's pods as a kubelet would, but with their volumes under one folder. They have mutual TLS, the
 * tenants red and blue with tokens that are named for them, and an operator's profile, our-core.
 */
final class Pods {
    private static final String VALUES = """
            listen: {host: 127.0.0.1, port: %d, managementPort: %d}
            auth: {tokensSecret: tokens}
            tls: {secret: tls, clientCaSecret: tls}
            kafka: {servers: "%s", securityProtocol: SASL_SSL, credentialsSecret: login, caSecret: tls, certificateSecret: tls}
            redis: {url: "%s", passwordSecret: login, caSecret: tls}
            profiles: {our-core: {version: 1, extends: sifive-u74, extensions: [zicbop]}}
            """;

    private final Path folder;
    private final Backbone backbone;
    private final String moreValues;
    private final Map<String, Map<String, String>> secrets;

    Pods(Path folder, Backbone backbone, String moreValues) throws IOException {
        this.folder = folder;
        this.backbone = backbone;
        this.moreValues = moreValues;
        String certificate = Files.readString(backbone.certificate.file());
        String key = Files.readString(backbone.certificate.key());
        secrets = Map.of(
                "tokens", Map.of("tokens", "red token-of-red\nblue token-of-blue\n"),
                "login", Map.of("username", "weft", "password", Backbone.PASSWORD),
                "tls", Map.of("tls.crt", certificate, "ca.crt", certificate, "tls.key", key));
    }

    /** Mounts the volumes of a new pod, which has ports of its own, and returns the variables of its container. */
    Map<String, String> prepare(String role) {
        Chart chart = render();
        PodSpec pod = podOf(chart, role);
        Container container = pod.getContainers().get(0);
        try {
            Path root = Files.createTempDirectory(folder, role);
            for (VolumeMount mount : container.getVolumeMounts()) {
                Volume volume = pod.getVolumes().stream()
                        .filter(candidate -> candidate.getName().equals(mount.getName()))
                        .findFirst()
                        .orElseThrow();
                mount(Path.of(root + mount.getMountPath()), filesOf(volume, chart));
            }
            Map<String, String> environment = new HashMap<>();
            for (EnvVar variable : container.getEnv()) {
                String value = valueOf(variable);
                environment.put(variable.getName(), value.startsWith("/") ? root + value : value);
            }
            return environment;
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    /** The paths that Kubernetes asks a role for. */
    List<String> probes(String role) {
        Container container = podOf(render(), role).getContainers().get(0);
        return Stream.of(container.getStartupProbe(), container.getReadinessProbe(), container.getLivenessProbe())
                .map(probe -> probe.getHttpGet().getPath())
                .toList();
    }

    private Chart render() {
        String values = VALUES.formatted(
                ServerProcess.freePort(),
                ServerProcess.freePort(),
                backbone.environment.get("WEFT_KAFKA_SERVERS"),
                backbone.environment.get("WEFT_REDIS_URL"));
        return Chart.render(folder, values + moreValues);
    }

    private static PodSpec podOf(Chart chart, String role) {
        return chart.named(Deployment.class, "farm-" + role)
                .getSpec()
                .getTemplate()
                .getSpec();
    }

    private Map<String, String> filesOf(Volume volume, Chart chart) {
        if (volume.getSecret() != null) {
            return secrets.get(volume.getSecret().getSecretName());
        }
        return volume.getConfigMap() == null
                ? Map.of()
                : chart.named(ConfigMap.class, volume.getConfigMap().getName()).getData();
    }

    private String valueOf(EnvVar variable) {
        if (variable.getValueFrom() == null) {
            return variable.getValue();
        }
        SecretKeySelector secret = variable.getValueFrom().getSecretKeyRef();
        return secrets.get(secret.getName()).get(secret.getKey());
    }

    /** Lays a volume out as Kubernetes does: each file is a link into a hidden folder. */
    private static void mount(Path volume, Map<String, String> files) throws IOException {
        Path data = Files.createDirectories(volume.resolve("..data"));
        for (Map.Entry<String, String> file : files.entrySet()) {
            Files.createSymbolicLink(
                    volume.resolve(file.getKey()), Files.writeString(data.resolve(file.getKey()), file.getValue()));
        }
    }
}
