package dev.weft.internal.profile;

import java.io.StringReader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;

/**
 * Turns the bytes of a YAML file into entries. It only composes nodes and never constructs objects, so tags have no
 * effect. Aliases are expanded under a budget, which is what stops alias bombs and cycles.
 */
final class YamlReader {
    static final int MAX_BYTES = 256 * 1024;
    private static final int MAX_VALUES = 20_000;
    private static final int MAX_DEPTH = 12;

    private final String source;
    private int values;

    private YamlReader(String source) {
        this.source = source;
    }

    static Entry read(String source, byte[] bytes) {
        if (bytes.length > MAX_BYTES) {
            throw new ProfileException(source + ": a profile may have at most " + MAX_BYTES / 1024 + " KiB");
        }
        LoaderOptions options = new LoaderOptions();
        options.setMaxAliasesForCollections(MAX_VALUES);
        options.setNestingDepthLimit(MAX_DEPTH);
        Node root;
        try {
            root = new Yaml(options).compose(new StringReader(decode(source, bytes)));
        } catch (MarkedYAMLException e) {
            Mark mark = e.getProblemMark();
            String place = mark == null ? source : source + ":" + (mark.getLine() + 1);
            throw new ProfileException(place + ": not valid YAML: " + Spelling.printable("" + e.getProblem()), e);
        } catch (YAMLException e) {
            throw new ProfileException(source + ": not valid YAML: " + Spelling.printable("" + e.getMessage()), e);
        }
        if (root == null) {
            throw new ProfileException(source + ":1: the file is empty; a profile starts with 'version: 1'");
        }
        return new YamlReader(source).convert(root, line(root), "", 0);
    }

    /** As YAML prescribes: a byte-order mark tells the encoding, or else the zero byte of a first ASCII character. */
    private static String decode(String source, byte[] bytes) {
        Charset charset = StandardCharsets.UTF_8;
        if (bytes.length >= 2) {
            if (bytes[0] == 0 || (bytes[0] == (byte) 0xfe && bytes[1] == (byte) 0xff)) {
                charset = StandardCharsets.UTF_16BE;
            } else if (bytes[1] == 0 || (bytes[0] == (byte) 0xff && bytes[1] == (byte) 0xfe)) {
                charset = StandardCharsets.UTF_16LE;
            }
        }
        try {
            String text = charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
            return text.startsWith("\ufeff") ? text.substring(1) : text;
        } catch (CharacterCodingException e) {
            throw new ProfileException(source + ": the file is neither UTF-8 nor UTF-16 text", e);
        }
    }

    private Entry convert(Node node, int line, String path, int depth) {
        Entry entry = new Entry("", source, line, path);
        if (++values > MAX_VALUES || depth > MAX_DEPTH) {
            throw entry.error("too many values, or too deeply nested, once aliases are expanded");
        }
        if (node instanceof SequenceNode sequence) {
            List<Entry> items = new ArrayList<>();
            for (Node item : sequence.getValue()) {
                items.add(convert(item, line(item), path + "[" + items.size() + "]", depth + 1));
            }
            return entry.with(items);
        }
        if (node instanceof MappingNode mapping) {
            return entry.with(fields(mapping, entry, depth));
        }
        return node instanceof ScalarNode scalar ? entry.with(scalar.getValue()) : entry;
    }

    private Map<String, Entry> fields(MappingNode mapping, Entry parent, int depth) {
        Map<String, Entry> fields = new LinkedHashMap<>();
        Map<String, Entry> merged = Map.of();
        for (NodeTuple tuple : mapping.getValue()) {
            if (!(tuple.getKeyNode() instanceof ScalarNode key)) {
                throw parent.error("a field's name must be plain text");
            }
            String name = key.getValue();
            if (name.equals("<<")) {
                merged = convert(tuple.getValueNode(), line(key), parent.path(), depth + 1)
                        .fields();
                continue;
            }
            Entry field = convert(tuple.getValueNode(), line(key), Entry.child(parent.path(), name), depth + 1);
            Entry earlier = fields.put(name, field);
            if (earlier != null) {
                throw field.error("given twice; the first is on line " + earlier.line());
            }
        }
        merged.forEach(fields::putIfAbsent);
        return fields;
    }

    private static int line(Node node) {
        return node.getStartMark().getLine() + 1;
    }
}
