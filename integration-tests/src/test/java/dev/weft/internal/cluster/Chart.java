package dev.weft.internal.cluster;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import com.marcnuri.helm.Helm;
import io.fabric8.kubernetes.api.model.HasMetadata;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The objects that the Helm chart renders for some values. */
record Chart(List<JsonNode> objects) {
    static final Helm HELM = new Helm(ServerProcess.ROOT.resolve("helm/weft"));

    /** Kubernetes' model classes take any unknown field as an extension, unless their catch-all setters are hidden. */
    static final ObjectMapper STRICT = new YAMLMapper()
            .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
            .setAnnotationIntrospector(new JacksonAnnotationIntrospector() {
                @Override
                public Boolean hasAnySetter(Annotated member) {
                    return false;
                }
            });

    static Chart render(Path folder, String values) {
        try {
            Path file = Files.writeString(Files.createTempFile(folder, "values", ".yaml"), values);
            String text = HELM.template()
                    .withName("farm")
                    .withNamespace("builds")
                    .withValuesFile(file)
                    .call();
            try (MappingIterator<JsonNode> documents =
                    STRICT.readerFor(JsonNode.class).readValues(text)) {
                return new Chart(
                        documents.readAll().stream().filter(JsonNode::isObject).toList());
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    List<JsonNode> all(String kind) {
        return objects.stream()
                .filter(object -> object.path("kind").asText().equals(kind))
                .toList();
    }

    /** The objects of one of Kubernetes' own kinds. A field that the kind lacks, or of the wrong type, fails. */
    <T extends HasMetadata> List<T> all(Class<T> kind) {
        List<JsonNode> found = all(kind.getSimpleName());
        found.forEach(object -> assertEquals(
                HasMetadata.getApiVersion(kind), object.path("apiVersion").asText()));
        return found.stream().map(object -> STRICT.convertValue(object, kind)).toList();
    }

    <T extends HasMetadata> T named(Class<T> kind, String name) {
        return all(kind).stream()
                .filter(object -> object.getMetadata().getName().equals(name))
                .findFirst()
                .orElseThrow();
    }
}
