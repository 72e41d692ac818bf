package dev.weft.internal.cluster;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.v1.CompileRequest;
import dev.weft.v1.GatewayServiceGrpc;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Probe;
import io.fabric8.kubernetes.api.model.SecretKeySelector;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.grpc.Channel;
import io.grpc.Status;
import io.grpc.TlsChannelCredentials;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The real services, started as a kubelet would start the chart's pods, but with their volumes under one folder. */
class ChartServicesTest {
    private static final String VALUES = """
            listen: {host: 127.0.0.1, port: %d, managementPort: %d}
            auth: {tokensSecret: tokens}
            tls: {secret: tls, clientCaSecret: tls}
            kafka: {servers: "%s", securityProtocol: SASL_SSL, credentialsSecret: login, caSecret: tls, certificateSecret: tls}
            redis: {url: "%s", passwordSecret: login, caSecret: tls}
            profiles: {our-core: {version: 1, extends: sifive-u74, extensions: [zicbop]}}
            """;

    @TempDir
    Path folder;

    private final List<Service> services = new ArrayList<>();
    private final Set<String> probes = new HashSet<>();

    @Test
    void theyCompileForAnOperatorsProfileAndPublishWhatTheDashboardAndAlertsRead() throws IOException {
        try (Backbone backbone = new Backbone(folder, true)) {
            String certificate = Files.readString(backbone.certificate.file());
            Map<String, Map<String, String>> secrets = Map.of(
                    "tokens", Map.of("tokens", "red token-of-red\n"),
                    "login", Map.of("username", "weft", "password", Backbone.PASSWORD),
                    "tls",
                            Map.of(
                                    "tls.crt",
                                    certificate,
                                    "ca.crt",
                                    certificate,
                                    "tls.key",
                                    Files.readString(backbone.certificate.key())));
            for (String role :
                    Stream.concat(Stream.of("gateway"), Cluster.STAGES.stream()).toList()) {
                services.add(start(role, backbone, secrets));
            }
            services.forEach(Service::awaitReady);
            services.forEach(service -> probes.forEach(path -> assertNotNull(service.management(path), path)));

            Channel channel = services.get(0)
                    .channel(TlsChannelCredentials.newBuilder()
                            .trustManager(backbone.certificate.file().toFile())
                            .keyManager(
                                    backbone.certificate.file().toFile(),
                                    backbone.certificate.key().toFile())
                            .build());
            CompileRequest request = Programs.request(1, 4).toBuilder()
                    .setProfileName("our-core")
                    .build();
            assertEquals(
                    Status.Code.UNAUTHENTICATED,
                    Programs.statusOf(() ->
                                    GatewayServiceGrpc.newBlockingStub(channel).compile(request))
                            .getCode());
            String reply = GatewayServiceGrpc.newBlockingStub(Service.withToken(channel, "token-of-red"))
                    .compile(request)
                    .toString();
            assertTrue(reply.contains("secret_1_3:") && reply.contains("a0"), reply);
            assertPublished("deploy/dashboard.json", "deploy/alerts.yaml", "helm/weft/templates/autoscalers.yaml");
        } finally {
            services.forEach(Service::close);
        }
    }

    private Service start(String role, Backbone backbone, Map<String, Map<String, String>> secrets) throws IOException {
        Chart chart = Chart.render(
                folder,
                VALUES.formatted(
                        ServerProcess.freePort(),
                        ServerProcess.freePort(),
                        backbone.environment.get("WEFT_KAFKA_SERVERS"),
                        backbone.environment.get("WEFT_REDIS_URL")));
        PodSpec pod = chart.named(Deployment.class, "farm-" + role)
                .getSpec()
                .getTemplate()
                .getSpec();
        Container container = pod.getContainers().get(0);
        Path root = folder.resolve(role);
        for (Volume volume : pod.getVolumes()) {
            Map<String, String> files = volume.getSecret() != null
                    ? secrets.get(volume.getSecret().getSecretName())
                    : volume.getConfigMap() != null
                            ? chart.named(ConfigMap.class, volume.getConfigMap().getName())
                                    .getData()
                            : Map.of();
            String path = container.getVolumeMounts().stream()
                    .filter(mount -> mount.getName().equals(volume.getName()))
                    .findFirst()
                    .orElseThrow()
                    .getMountPath();
            mount(Path.of(root + path), files);
        }
        Map<String, String> environment = new HashMap<>();
        for (EnvVar variable : container.getEnv()) {
            SecretKeySelector secret = variable.getValueFrom() == null
                    ? null
                    : variable.getValueFrom().getSecretKeyRef();
            String value = secret != null ? secrets.get(secret.getName()).get(secret.getKey()) : variable.getValue();
            environment.put(variable.getName(), value.startsWith("/") ? root + value : value);
        }
        for (Probe probe :
                List.of(container.getStartupProbe(), container.getReadinessProbe(), container.getLivenessProbe())) {
            probes.add(probe.getHttpGet().getPath());
        }
        return new Service(folder, role, environment);
    }

    /** Lays a volume out as Kubernetes does: each file is a link into a hidden folder. */
    private static void mount(Path volume, Map<String, String> files) throws IOException {
        Path data = Files.createDirectories(volume.resolve("..data"));
        for (Map.Entry<String, String> file : files.entrySet()) {
            Files.createSymbolicLink(
                    volume.resolve(file.getKey()), Files.writeString(data.resolve(file.getKey()), file.getValue()));
        }
    }

    private void assertPublished(String... files) throws IOException {
        Set<String> published = services.stream()
                .flatMap(service -> service.management("/q/metrics").lines())
                .map(line -> line.split("[{ ]")[0])
                .collect(Collectors.toSet());
        for (String file : files) {
            List<String> read = Pattern.compile("weft_[a-z_]+")
                    .matcher(Files.readString(ServerProcess.ROOT.resolve(file)))
                    .results()
                    .map(MatchResult::group)
                    .toList();
            assertFalse(read.isEmpty(), file);
            assertEquals(
                    List.of(),
                    read.stream().filter(name -> !published.contains(name)).toList(),
                    file);
        }
    }
}
