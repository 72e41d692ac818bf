package dev.weft.internal.profile;

import dev.weft.internal.profile.Shape.Choice;
import dev.weft.internal.profile.Shape.Field;
import dev.weft.internal.profile.Shape.Fields;
import dev.weft.internal.profile.Shape.Flag;
import dev.weft.internal.profile.Shape.ListOf;
import dev.weft.internal.profile.Shape.Range;
import dev.weft.internal.profile.Shape.Table;
import dev.weft.internal.profile.Shape.Text;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The format of profile files: every field, its limits and its meaning. The published JSON Schema is made from it. */
public final class ProfileSchema {
    /** The version of the format that this build reads and writes. */
    public static final int VERSION = 1;

    static final String NAME_PATTERN = "[A-Za-z0-9][A-Za-z0-9._+-]{0,63}";

    private static final Shape NAME = new Text(NAME_PATTERN, "a name of up to 64 letters, digits, '.', '_', '+', '-'");
    private static final Shape FLAG = new Flag();
    private static final Shape CLASS = new Choice("instruction class", Names.CLASSES.keySet());
    private static final Shape CLASSES = new ListOf(CLASS, 1, Names.CLASSES.size());

    private static final Shape CORE = new Fields(
            new Field("issue-width", new Range(1, 16), "Issue slots in each cycle."),
            new Field("in-order", FLAG, "Whether a stalled instruction holds up all that follow it."),
            new Field("in-order-completion", FLAG, "Whether a short instruction waits after a long one."),
            new Field("reorder-window", new Range(0, 4096), "Instructions that an out-of-order core looks ahead."),
            new Field("mispredict-penalty", new Range(0, 200), "Cycles lost to a mispredicted branch."));

    private static final Shape TIMING = new Fields(
            new Field("latency", new Range(0, 500), "Cycles from issue to completion."),
            new Field("uses", new Table(NAME, new Range(1, 500), 8), "Cycles for which it holds each unit or group."),
            new Field("slots", new Range(1, 16), "Issue slots that it takes; 1 unless given."),
            new Field("completes-out-of-order", FLAG, "Whether it is exempt from in-order completion."));

    private static final Shape BYPASS = new Fields(
            new Field("from", CLASSES, "The classes that produce the value."),
            new Field("to", CLASSES, "The classes that read it."),
            new Field(
                    "operand",
                    new Choice("operand", Names.OPERANDS.keySet()),
                    "What they read it as; anything unless given."),
            new Field("latency", new Range(0, 500), "Cycles from the producer's issue to the consumer's."));

    private static final Shape CACHE = new Fields(
            new Field("size-kib", new Range(1, 1 << 22), "The capacity."),
            new Field("latency", new Range(1, 1000), "Cycles for a load that hits here."));

    private static final Shape PREFETCHER = new Fields(
            new Field("forward", FLAG, "Whether it follows rising addresses."),
            new Field("backward", FLAG, "Whether it follows falling addresses."),
            new Field("max-stride-bytes", new Range(0, 1 << 20), "The largest constant stride that it follows."),
            new Field("streams", new Range(0, 256), "How many streams it follows at once."));

    private static final Shape MEMORY = new Fields(
            new Field("line-bytes", new Range(8, 1024), "The size of a cache line; a power of two."),
            new Field("caches", new ListOf(CACHE, 1, 4), "The data caches, nearest first."),
            new Field("latency", new Range(1, 10_000), "Cycles for a load that misses every cache."),
            new Field("simultaneous-prefetches", new Range(0, 256), "Software prefetches that can be in flight."),
            new Field("hardware-prefetcher", PREFETCHER, "The streams that the core fetches ahead by itself."));

    static final Shape PROFILE = new Fields(
            new Field("version", new Range(VERSION, VERSION), "The version of this format."),
            new Field("name", NAME, "The profile's name; that of its file unless given."),
            new Field("description", new Text("[^\\x00-\\x1f\\x7f-\\x9f]{0,200}", "one short line"), "For listings."),
            new Field("extends", NAME, "The profile that gives whatever this one leaves out."),
            new Field("architecture", new Choice("architecture", Names.ARCHITECTURES.keySet()), "The instruction set."),
            new Field(
                    "extensions",
                    new ListOf(new Choice("extension", Extensions.all()), 0, 64),
                    "Extensions of the instruction set, added to those inherited."),
            new Field("vector-bits", new Range(0, 512), "The widest vectors to use: 0, 128, 256 or 512."),
            new Field("core", CORE, "How the core issues and completes instructions."),
            new Field("units", new Table(NAME, new Range(1, 16), 32), "How many the core has of each unit."),
            new Field(
                    "groups", new Table(NAME, new ListOf(NAME, 1, 32), 16), "Sets of units of which any one will do."),
            new Field("instructions", new Table(CLASS, TIMING, Names.CLASSES.size()), "The cost of each class."),
            new Field("bypasses", new ListOf(BYPASS, 0, 128), "Latencies between given classes. The last match wins."),
            new Field("memory", MEMORY, "Caches, memory and prefetchers."),
            new Field("pipeline", PipelineSchema.PASSES, "Passes that this core turns off, forces or tunes."));

    private ProfileSchema() {}

    /** The JSON Schema of profile files. */
    public static String json() {
        Map<String, Object> schema = Shape.object(
                "$schema", "https://json-schema.org/draft/2020-12/schema",
                "title", "Weft hardware profile",
                "required", List.of("version"));
        schema.putAll(PROFILE.schema());
        return json(schema, "") + "\n";
    }

    private static String json(Object value, String indent) {
        if (value instanceof Map<?, ?> map) {
            String inner = indent + "  ";
            return map.entrySet().stream()
                    .map(field -> inner + json(field.getKey(), inner) + ": " + json(field.getValue(), inner))
                    .collect(Collectors.joining(",\n", "{\n", "\n" + indent + "}"));
        }
        if (value instanceof List<?> list) {
            return list.stream().map(item -> json(item, indent)).collect(Collectors.joining(", ", "[", "]"));
        }
        return value instanceof String text ? ProfileWriter.quoted(text) : value.toString();
    }
}
