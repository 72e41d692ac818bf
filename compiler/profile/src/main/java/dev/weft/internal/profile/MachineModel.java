package dev.weft.internal.profile;

import dev.weft.v1.Architecture;
import dev.weft.v1.Bypass;
import dev.weft.v1.FunctionalUnit;
import dev.weft.v1.InstructionClass;
import dev.weft.v1.InstructionTiming;
import dev.weft.v1.MemorySystem;
import dev.weft.v1.OperandKind;
import dev.weft.v1.Profile;
import dev.weft.v1.UnitGroup;
import dev.weft.v1.UnitUse;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;

/**
 * A profile compiled into arrays, for the passes that ask about it in their inner loops. Immutable.
 *
 * <p>Units and groups are both <em>resources</em>, numbered from 0. A group has as many instances as its units together,
 * and whatever holds a unit also holds every group that contains it, so counting is enough to tell whether a set of
 * instructions fits.
 */
public final class MachineModel {
    private static final int CLASS_COUNT = InstructionClass.values().length;

    /** One instance of a resource, held for some cycles from issue. */
    public record Hold(int resource, int cycles) {}

    /**
     * The cost of a class.
     *
     * @param ordered whether it must not complete before an earlier instruction that is ordered too
     * @param choosesFrom a bit for each group of which it takes whichever unit is free
     * @param pinnedIn a bit for each group of which it needs one particular unit
     */
    public record Timing(int latency, int slots, List<Hold> holds, boolean ordered, long choosesFrom, long pinnedIn) {}

    private final Profile profile;
    private final List<String> resourceNames = new ArrayList<>();
    private final int[] instances;
    private final Timing[] timings = new Timing[CLASS_COUNT];

    /** By kind of operand, then by producer and consumer. */
    private final int[][] latencies = new int[OperandKind.values().length - 1][CLASS_COUNT * CLASS_COUNT];

    private MachineModel(Profile profile) {
        this.profile = profile;
        instances = new int[profile.getUnitsCount() + profile.getGroupsCount()];
        for (FunctionalUnit unit : profile.getUnitsList()) {
            instances[resourceNames.size()] = unit.getCount();
            resourceNames.add(unit.getName());
        }
        for (UnitGroup group : profile.getGroupsList()) {
            for (String unit : group.getUnitsList()) {
                instances[resourceNames.size()] += instances[resourceNames.indexOf(unit)];
            }
            resourceNames.add(group.getName());
        }
        Arrays.fill(timings, new Timing(1, 1, List.of(), false, 0, 0));
        for (InstructionTiming timing : profile.getInstructionsList()) {
            timings[timing.getInstructionClassValue()] = compile(timing);
        }
        Arrays.setAll(latencies[0], pair -> timings[pair / CLASS_COUNT].latency());
        Arrays.setAll(latencies, operand -> latencies[0].clone());
        for (Bypass bypass : profile.getBypassesList()) {
            for (int operand = 0; operand < latencies.length; operand++) {
                if (bypass.getOperandValue() == 0 || bypass.getOperandValue() == operand) {
                    enter(bypass, latencies[operand]);
                }
            }
        }
    }

    private static void enter(Bypass bypass, int[] table) {
        for (int producer : bypass.getProducersValueList()) {
            for (int consumer : bypass.getConsumersValueList()) {
                table[producer * CLASS_COUNT + consumer] = bypass.getLatency();
            }
        }
    }

    /** The profile must be valid: loaded from a file, or passed by {@link ProfileValidator}. */
    public static MachineModel of(Profile profile) {
        return new MachineModel(profile);
    }

    private Timing compile(InstructionTiming timing) {
        List<Hold> holds = new ArrayList<>();
        long choosesFrom = 0;
        long pinnedIn = 0;
        for (UnitUse use : timing.getUsesList()) {
            int resource = resourceNames.indexOf(use.getUnit());
            holds.add(new Hold(resource, use.getCycles()));
            List<String> candidates = List.of(use.getUnit());
            if (resource >= profile.getUnitsCount()) {
                candidates =
                        profile.getGroups(resource - profile.getUnitsCount()).getUnitsList();
                choosesFrom |= 1L << resource;
            }
            for (int group = profile.getUnitsCount(); group < instances.length; group++) {
                List<String> members =
                        profile.getGroups(group - profile.getUnitsCount()).getUnitsList();
                if (group != resource && members.containsAll(candidates)) {
                    holds.add(new Hold(group, use.getCycles()));
                    pinnedIn |= 1L << group;
                }
            }
        }
        boolean ordered = profile.getCore().getInOrderCompletion() && !timing.getCompletesOutOfOrder();
        int slots = Math.min(timing.getSlots(), issueWidth());
        return new Timing(timing.getLatency(), slots, List.copyOf(holds), ordered, choosesFrom, pinnedIn);
    }

    public Profile profile() {
        return profile;
    }

    public Architecture architecture() {
        return profile.getArchitecture();
    }

    public boolean has(String extension) {
        return profile.getExtensionsList().contains(extension);
    }

    public int issueWidth() {
        return profile.getCore().getIssueWidth();
    }

    public boolean inOrder() {
        return profile.getCore().getInOrder();
    }

    public boolean inOrderCompletion() {
        return profile.getCore().getInOrderCompletion();
    }

    public int vectorBits() {
        return profile.getVectorBits();
    }

    public MemorySystem memory() {
        return profile.getMemory();
    }

    /** Whether there is a prefetch instruction, and it is of use on this core. */
    public boolean canPrefetch() {
        boolean exists = architecture() != Architecture.ARCHITECTURE_RISCV64 || has("zicbop");
        return exists && memory().getSimultaneousPrefetches() > 0;
    }

    public int resourceCount() {
        return instances.length;
    }

    public String resourceName(int resource) {
        return resourceNames.get(resource);
    }

    public int instances(int resource) {
        return instances[resource];
    }

    public Timing timing(InstructionClass instructionClass) {
        return timings[instructionClass.getNumber()];
    }

    /** Cycles until a consumer like the producer itself can use its result: the length of one link in a chain. */
    public int latency(InstructionClass instructionClass) {
        return latency(instructionClass, instructionClass);
    }

    /** Cycles from the producer's issue to the consumer's, with bypasses. */
    public int latency(InstructionClass producer, InstructionClass consumer) {
        return latency(producer, consumer, OperandKind.OPERAND_KIND_UNSPECIFIED);
    }

    /** The same, for a result that the consumer reads as a particular kind of operand. */
    public int latency(InstructionClass producer, InstructionClass consumer, OperandKind operand) {
        return latencies[operand.getNumber()][producer.getNumber() * CLASS_COUNT + consumer.getNumber()];
    }

    /** Cycles for each instruction in a long run of independent ones of this class. */
    public double reciprocalThroughput(InstructionClass instructionClass) {
        return cycles(List.of(instructionClass));
    }

    /** The cycles that these instructions take at least, by issue slots and units, if none waits for another. */
    public double cycles(Collection<InstructionClass> instructions) {
        int[] held = new int[instances.length];
        double slots = 0;
        for (InstructionClass instruction : instructions) {
            slots += timing(instruction).slots();
            timing(instruction).holds().forEach(hold -> held[hold.resource()] += hold.cycles());
        }
        double cycles = slots / issueWidth();
        for (int resource = 0; resource < held.length; resource++) {
            cycles = Math.max(cycles, (double) held[resource] / instances[resource]);
        }
        return cycles;
    }
}
