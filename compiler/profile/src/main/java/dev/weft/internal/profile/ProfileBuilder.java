package dev.weft.internal.profile;

import dev.weft.v1.Architecture;
import dev.weft.v1.Bypass;
import dev.weft.v1.CacheLevel;
import dev.weft.v1.Core;
import dev.weft.v1.FunctionalUnit;
import dev.weft.v1.HardwarePrefetcher;
import dev.weft.v1.InstructionTiming;
import dev.weft.v1.MemorySystem;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Profile;
import dev.weft.v1.UnitGroup;
import dev.weft.v1.UnitUse;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Makes the message from entries that have the right shapes, and checks what shapes cannot: that nothing is missing,
 * and that the parts agree. Tables come out sorted, so the order in which a file lists them never changes a cache key.
 */
final class ProfileBuilder {
    private final Entry root;
    private final Profile.Builder profile = Profile.newBuilder();

    private ProfileBuilder(Entry root) {
        this.root = root;
    }

    static Profile build(Entry root) {
        ProfileBuilder builder = new ProfileBuilder(root);
        builder.identity();
        builder.core(root.get("core"));
        builder.units();
        builder.instructions(root.get("instructions"));
        root.list("bypasses").forEach(builder::bypass);
        builder.memory(root.get("memory"));
        new TreeMap<>(root.table("pipeline")).forEach(builder::pass);
        return builder.profile.build();
    }

    private void identity() {
        Architecture architecture =
                named(Names.ARCHITECTURES, root.get("architecture").text());
        profile.setVersion(root.integer("version"))
                .setName(root.get("name").text())
                .setArchitecture(architecture);
        if (root.has("description")) {
            profile.setDescription(root.get("description").text());
        }
        Shape extension = new Shape.Choice(Names.of(architecture) + " extension", Extensions.of(architecture));
        root.list("extensions").forEach(extension::check);
        List<String> extensions = Extensions.closure(texts(root.list("extensions")));
        int widest = Extensions.vectorBits(architecture, extensions);
        int bits = root.integer("vector-bits", widest);
        if (bits % 128 != 0 || Integer.bitCount(bits) > 1 || bits > widest) {
            throw root.get("vector-bits")
                    .error("must be 0, 128, 256 or 512, and with these extensions at most " + widest);
        }
        profile.addAllExtensions(extensions).setVectorBits(bits);
    }

    private void core(Entry core) {
        if (core.flag("in-order-completion") && !core.flag("in-order")) {
            Entry written = core.has("in-order") && core.get("in-order").line() > 0 ? core.get("in-order") : core;
            throw written.error("only an in-order core can have 'in-order-completion: true'");
        }
        profile.setCore(Core.newBuilder()
                .setIssueWidth(core.integer("issue-width"))
                .setInOrder(core.flag("in-order"))
                .setInOrderCompletion(core.flag("in-order-completion"))
                .setReorderWindow(core.integer("reorder-window", 0))
                .setMispredictPenalty(core.integer("mispredict-penalty", 0)));
    }

    private void units() {
        Map<String, Entry> units = new TreeMap<>(root.table("units"));
        units.forEach((name, count) ->
                profile.addUnits(FunctionalUnit.newBuilder().setName(name).setCount((int) count.number())));
        new TreeMap<>(root.table("groups")).forEach((name, group) -> {
            if (units.containsKey(name)) {
                throw group.error("a unit has this name already");
            }
            group.items().forEach(new Shape.Choice("unit", units.keySet())::check);
            profile.addGroups(UnitGroup.newBuilder().setName(name).addAllUnits(new TreeSet<>(texts(group.items()))));
        });
    }

    private void instructions(Entry instructions) {
        Set<String> resources = new TreeSet<>(root.table("units").keySet());
        resources.addAll(root.table("groups").keySet());
        Names.CLASSES.forEach((name, instructionClass) -> {
            if (!instructions.has(name) && name.startsWith("vector-") && profile.getVectorBits() == 0) {
                return;
            }
            Entry entry = instructions.get(name);
            InstructionTiming.Builder timing = InstructionTiming.newBuilder()
                    .setInstructionClass(instructionClass)
                    .setLatency(entry.integer("latency"))
                    .setSlots(entry.integer("slots", 1))
                    .setCompletesOutOfOrder(entry.flag("completes-out-of-order"));
            new TreeMap<>(entry.table("uses")).forEach((unit, cycles) -> {
                new Shape.Choice("unit", resources).check(cycles.with(unit));
                timing.addUses(UnitUse.newBuilder().setUnit(unit).setCycles((int) cycles.number()));
            });
            profile.addInstructions(timing);
        });
    }

    private void bypass(Entry entry) {
        Bypass.Builder bypass = Bypass.newBuilder().setLatency(entry.integer("latency"));
        entry.get("from").items().forEach(name -> bypass.addProducers(named(Names.CLASSES, name.text())));
        entry.get("to").items().forEach(name -> bypass.addConsumers(named(Names.CLASSES, name.text())));
        if (entry.has("operand")) {
            bypass.setOperand(named(Names.OPERANDS, entry.get("operand").text()));
        }
        profile.addBypasses(bypass);
    }

    private void memory(Entry entry) {
        MemorySystem.Builder memory = MemorySystem.newBuilder()
                .setLineBytes(entry.integer("line-bytes"))
                .setLatency(entry.integer("latency"))
                .setSimultaneousPrefetches(entry.integer("simultaneous-prefetches", 0));
        if (Integer.bitCount(memory.getLineBytes()) != 1) {
            throw entry.get("line-bytes").error(memory.getLineBytes() + " is not a power of two");
        }
        long nearer = 0;
        for (Entry cache : entry.get("caches").items()) {
            long bytes = cache.get("size-kib").number() * 1024;
            if (bytes < nearer) {
                throw cache.get("size-kib").error("smaller than the cache before it; list the nearest first");
            }
            memory.addCaches(CacheLevel.newBuilder().setSizeBytes(bytes).setLatency(cache.integer("latency")));
            nearer = bytes;
        }
        Entry prefetcher = entry.with(entry.table("hardware-prefetcher"));
        profile.setMemory(memory.setHardwarePrefetcher(HardwarePrefetcher.newBuilder()
                .setForward(prefetcher.flag("forward"))
                .setBackward(prefetcher.flag("backward"))
                .setMaxStrideBytes(prefetcher.integer("max-stride-bytes", 0))
                .setStreams(prefetcher.integer("streams", 0))));
    }

    private void pass(String name, Entry entry) {
        PassSetting.Builder setting = PassSetting.newBuilder().setName(name);
        new TreeMap<>(entry.fields()).forEach((parameter, value) -> {
            if (parameter.equals("mode")) {
                setting.setMode(named(Names.MODES, value.text()));
            } else {
                setting.putParameters(parameter, value.number());
            }
        });
        profile.addPipeline(setting);
    }

    private static List<String> texts(List<Entry> items) {
        return items.stream().map(Entry::text).toList();
    }

    private static <T> T named(Map<String, T> values, String checkedName) {
        return Objects.requireNonNull(values.get(checkedName));
    }
}
