package dev.weft.internal.profile;

import static dev.weft.internal.profile.Shape.object;

import dev.weft.v1.Bypass;
import dev.weft.v1.Core;
import dev.weft.v1.FunctionalUnit;
import dev.weft.v1.HardwarePrefetcher;
import dev.weft.v1.InstructionTiming;
import dev.weft.v1.MemorySystem;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Profile;
import dev.weft.v1.UnitGroup;
import dev.weft.v1.UnitUse;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Writes a profile as a complete file, which loads as the same message. */
public final class ProfileWriter {
    private static final int LINE_WIDTH = 110;

    private ProfileWriter() {}

    public static String toYaml(Profile profile) {
        StringBuilder out = new StringBuilder();
        document(profile).forEach((name, value) -> write(name, value, "", out));
        return out.toString();
    }

    /** The profile as plain maps, lists and scalars, named as in a file. */
    static Map<String, Object> document(Profile profile) {
        Map<String, Object> document = object("version", profile.getVersion(), "name", profile.getName());
        document.put("description", profile.getDescription());
        document.put("architecture", Names.of(profile.getArchitecture()));
        document.put("extensions", List.copyOf(profile.getExtensionsList()));
        document.put("vector-bits", profile.getVectorBits());
        document.put("core", core(profile.getCore()));
        document.put("units", table(profile.getUnitsList(), FunctionalUnit::getName, FunctionalUnit::getCount));
        document.put("groups", table(profile.getGroupsList(), UnitGroup::getName, UnitGroup::getUnitsList));
        document.put(
                "instructions",
                table(profile.getInstructionsList(), t -> Names.of(t.getInstructionClass()), ProfileWriter::timing));
        document.put(
                "bypasses",
                profile.getBypassesList().stream().map(ProfileWriter::bypass).toList());
        document.put("memory", memory(profile.getMemory()));
        document.put("pipeline", table(profile.getPipelineList(), PassSetting::getName, ProfileWriter::pass));
        return document;
    }

    private static Object core(Core core) {
        return object(
                "issue-width", core.getIssueWidth(),
                "in-order", core.getInOrder(),
                "in-order-completion", core.getInOrderCompletion(),
                "reorder-window", core.getReorderWindow(),
                "mispredict-penalty", core.getMispredictPenalty());
    }

    private static Object timing(InstructionTiming timing) {
        Map<String, Object> fields = object(
                "latency", timing.getLatency(),
                "uses", table(timing.getUsesList(), UnitUse::getUnit, UnitUse::getCycles));
        if (timing.getSlots() != 1) {
            fields.put("slots", timing.getSlots());
        }
        if (timing.getCompletesOutOfOrder()) {
            fields.put("completes-out-of-order", true);
        }
        return fields;
    }

    private static Object bypass(Bypass bypass) {
        Map<String, Object> fields = object(
                "from", bypass.getProducersList().stream().map(Names::of).toList(),
                "to", bypass.getConsumersList().stream().map(Names::of).toList(),
                "latency", bypass.getLatency());
        if (bypass.getOperandValue() != 0) {
            fields.put("operand", Names.of(bypass.getOperand()));
        }
        return fields;
    }

    private static Object memory(MemorySystem memory) {
        HardwarePrefetcher prefetcher = memory.getHardwarePrefetcher();
        Object streams = object(
                "forward", prefetcher.getForward(),
                "backward", prefetcher.getBackward(),
                "max-stride-bytes", prefetcher.getMaxStrideBytes(),
                "streams", prefetcher.getStreams());
        Object caches = memory.getCachesList().stream()
                .map(cache -> object("size-kib", cache.getSizeBytes() / 1024, "latency", cache.getLatency()))
                .toList();
        return object(
                "line-bytes", memory.getLineBytes(),
                "caches", caches,
                "latency", memory.getLatency(),
                "simultaneous-prefetches", memory.getSimultaneousPrefetches(),
                "hardware-prefetcher", streams);
    }

    private static Object pass(PassSetting setting) {
        Map<String, Object> fields = object("mode", Names.of(setting.getMode()));
        fields.putAll(new TreeMap<>(setting.getParametersMap()));
        return fields;
    }

    private static <T> Map<String, Object> table(List<T> rows, Function<T, String> name, Function<T, Object> value) {
        Map<String, Object> table = new LinkedHashMap<>();
        rows.forEach(row -> table.put(name.apply(row), value.apply(row)));
        return table;
    }

    /** On one line if it fits, and otherwise a line for each part. */
    private static void write(String name, Object value, String indent, StringBuilder out) {
        String head = indent + flow(name) + ":";
        boolean fits = head.length() + flow(value).length() < LINE_WIDTH;
        if (value instanceof Map<?, ?> map && !map.isEmpty() && (indent.isEmpty() || !fits)) {
            out.append(head).append('\n');
            map.forEach((field, part) -> write((String) field, part, indent + "  ", out));
        } else if (value instanceof List<?> list && !fits) {
            out.append(head).append('\n');
            list.forEach(
                    item -> out.append(indent).append("  - ").append(flow(item)).append('\n'));
        } else {
            out.append(head).append(' ').append(flow(value)).append('\n');
        }
    }

    private static String flow(Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.entrySet().stream()
                    .map(field -> flow(field.getKey()) + ": " + flow(field.getValue()))
                    .collect(Collectors.joining(", ", "{", "}"));
        }
        if (value instanceof List<?> list) {
            return list.stream().map(ProfileWriter::flow).collect(Collectors.joining(", ", "[", "]"));
        }
        String text = value.toString();
        return text.matches(ProfileSchema.NAME_PATTERN) && !text.equals("off") ? text : quoted(text);
    }

    static String quoted(String text) {
        return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
    }
}
