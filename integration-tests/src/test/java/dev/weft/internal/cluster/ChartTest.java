package dev.weft.internal.cluster;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.marcnuri.helm.LintResult;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.autoscaling.v2.HorizontalPodAutoscaler;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The chart, rendered and read as Kubernetes would read it. */
class ChartTest {
    private static final String TRIAL =
            "auth: {tokensSecret: tokens}\ntrial: {kafka: {enabled: true}, redis: {enabled: true}}\n";
    private static final List<Class<? extends HasMetadata>> KINDS = List.of(
            Deployment.class,
            StatefulSet.class,
            Service.class,
            ConfigMap.class,
            PodDisruptionBudget.class,
            NetworkPolicy.class,
            HorizontalPodAutoscaler.class);

    @TempDir
    Path folder;

    @Test
    void lintsClean() {
        LintResult result = Chart.HELM.lint().strict().call();
        assertFalse(result.isFailed(), result.getMessages()::toString);
    }

    @Test
    void aTrialHasConfinedPodsThatItsServicesAndPoliciesSelect() {
        Chart chart = Chart.render(
                folder, TRIAL + "redis: {passwordSecret: redis}\nnetworkPolicy: {egress: [{ports: [{port: 4317}]}]}");
        assertEquals(
                List.of(5, 2, 7, 1, 5, 7, 0),
                KINDS.stream().map(kind -> chart.all(kind).size()).toList());
        List<PodTemplateSpec> pods = Stream.concat(
                        chart.all(Deployment.class).stream()
                                .map(owner -> owner.getSpec().getTemplate()),
                        chart.all(StatefulSet.class).stream()
                                .map(owner -> owner.getSpec().getTemplate()))
                .toList();
        pods.forEach(pod -> assertSound(pod.getSpec()));
        for (Service service : chart.all(Service.class)) {
            Container container = selected(pods, service.getSpec().getSelector());
            service.getSpec()
                    .getPorts()
                    .forEach(port ->
                            assertHasPort(container, port.getTargetPort().getStrVal()));
        }
        for (NetworkPolicy policy : chart.all(NetworkPolicy.class)) {
            Container container =
                    selected(pods, policy.getSpec().getPodSelector().getMatchLabels());
            policy.getSpec()
                    .getIngress()
                    .forEach(rule -> assertHasPort(
                            container, rule.getPorts().get(0).getPort().getStrVal()));
        }
        chart.all(PodDisruptionBudget.class)
                .forEach(budget -> selected(pods, budget.getSpec().getSelector().getMatchLabels()));
        assertEquals(
                1,
                chart.named(NetworkPolicy.class, "farm-parser")
                        .getSpec()
                        .getIngress()
                        .size(),
                "nobody may call a stage");
    }

    @Test
    void theManualsExampleScalesEachStageByItsBacklog() throws IOException {
        String manual = Files.readString(ServerProcess.ROOT.resolve("docs/kubernetes.md"));
        Chart chart = Chart.render(folder, manual.split("```(yaml)?")[1]);
        assertEquals(
                List.of(5, 0, 10, 1, 5, 5, 1),
                KINDS.stream().map(kind -> chart.all(kind).size()).toList());
        assertEquals(
                "management",
                chart.all("ServiceMonitor").get(0).at("/spec/endpoints/0/port").asText());
        assertEquals(Cluster.STAGES.size(), chart.all("ScaledObject").size());
        for (JsonNode scaler : chart.all("ScaledObject")) {
            Deployment target = chart.named(
                    Deployment.class, scaler.at("/spec/scaleTargetRef/name").asText());
            String stage = target.getMetadata().getName().substring("farm-".length());
            assertNull(target.getSpec().getReplicas(), "an upgrade would undo the autoscaler's choice");
            assertTrue(scaler.at("/spec/triggers/0/metadata/query").asText().contains("stage=\"" + stage + "\""));
            assertEquals(
                    stage.equals("scheduler") ? "16" : "4",
                    scaler.at("/spec/triggers/0/metadata/threshold").textValue());
        }
    }

    @Test
    void cpuAutoscalersAreTheAlternative() {
        Chart chart = Chart.render(folder, TRIAL + "autoscaling: {mode: cpu}");
        assertEquals(5, chart.all(HorizontalPodAutoscaler.class).size());
        assertEquals(List.of(), chart.all("ScaledObject"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {}                                                         | auth.allowAnonymous
            auth: {allowAnonymous: true}                               | kafka.servers
            {auth: {allowAnonymous: true}, kafka: {servers: "k:9092"}} | redis.url
            services: {parser: {replica: 3}}                           | replica
            autoscaling: {mode: hpa}                                   | mode
            settings: {WEFT_REDIS_PASSWORD: plain}                     | WEFT_REDIS_PASSWORD
            """)
    void badValuesAreRefusedByName(String values, String named) {
        String message = assertThrows(RuntimeException.class, () -> Chart.render(folder, values))
                .getMessage();
        assertTrue(message.contains(named), message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            kafka: {securityProtocol: SSL}                                 | kafka.securityProtocol
            redis: {username: weft}                                        | redis.username
            listen: {port: 9400}                                           | listen.managementPort
            autoscaling: {mode: cpu};services: {gateway: {replicas: 12}}   | services.gateway.maxReplicas
            """)
    void valuesThatContradictEachOtherAreRefused(String values, String named) {
        badValuesAreRefusedByName(TRIAL + values.replace(';', '\n'), named);
    }

    @Test
    void theStrictReaderNoticesAMisspelledField() throws IOException {
        Chart typo = new Chart(
                List.of(Chart.STRICT.readTree("{apiVersion: apps/v1, kind: Deployment, spec: {replica: 2}}")));
        assertThrows(IllegalArgumentException.class, () -> typo.all(Deployment.class));
    }

    private static void assertSound(PodSpec pod) {
        Container container = pod.getContainers().get(0);
        assertTrue(pod.getSecurityContext().getRunAsNonRoot());
        assertEquals(
                "RuntimeDefault", pod.getSecurityContext().getSeccompProfile().getType());
        assertTrue(container.getSecurityContext().getReadOnlyRootFilesystem());
        assertFalse(container.getSecurityContext().getAllowPrivilegeEscalation());
        assertEquals("IfNotPresent", container.getImagePullPolicy());
        assertNotNull(container.getReadinessProbe());
        assertNotNull(container.getResources().getLimits().get("memory"));
        assertEquals(
                pod.getVolumes().stream().map(Volume::getName).collect(Collectors.toSet()),
                container.getVolumeMounts().stream()
                        .map(VolumeMount::getName)
                        .filter(name -> !name.equals("data"))
                        .collect(Collectors.toSet()));
    }

    private static Container selected(List<PodTemplateSpec> pods, Map<String, String> selector) {
        List<PodTemplateSpec> found = pods.stream()
                .filter(pod -> pod.getMetadata().getLabels().entrySet().containsAll(selector.entrySet()))
                .toList();
        assertEquals(1, found.size(), selector::toString);
        return found.get(0).getSpec().getContainers().get(0);
    }

    private static void assertHasPort(Container container, String name) {
        assertTrue(container.getPorts().stream().anyMatch(port -> port.getName().equals(name)), name);
    }
}
