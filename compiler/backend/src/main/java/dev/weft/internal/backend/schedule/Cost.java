package dev.weft.internal.backend.schedule;

import static dev.weft.v1.OperandKind.OPERAND_KIND_FLAGS;
import static dev.weft.v1.OperandKind.OPERAND_KIND_STORED_VALUE;
import static dev.weft.v1.OperandKind.OPERAND_KIND_UNSPECIFIED;

import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.profile.MachineModel;
import dev.weft.v1.InstructionClass;
import dev.weft.v1.OperandKind;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/**
 * What a machine instruction costs on a core. An instruction has a <em>part</em> for each hardware instruction that it
 * stands for, and each part reads the result of the one before, unless that is a branch. A marker has none.
 */
public final class Cost {
    /** The parts that take the result of the one before as flags. */
    private static final Set<InstructionClass> FLAG_READERS =
            Set.of(Classes.BRANCH, Classes.INT_SELECT, Classes.FLOAT_SELECT);

    /** One hardware instruction. The arrays are parallel, with an entry for each resource held. */
    static final class Part {
        final InstructionClass instructionClass;
        /** Cycles after the first part, if nothing stalls. */
        final int offset;

        final int latency;
        final int slots;
        final boolean ordered;
        final long choosesFrom;
        final long pinnedIn;
        final int[] resources;
        final int[] cycles;

        Part(MachineModel model, InstructionClass instructionClass, int offset) {
            MachineModel.Timing timing = model.timing(instructionClass);
            this.instructionClass = instructionClass;
            this.offset = offset;
            latency = timing.latency();
            slots = timing.slots();
            ordered = timing.ordered();
            choosesFrom = timing.choosesFrom();
            pinnedIn = timing.pinnedIn();
            resources = timing.holds().stream()
                    .mapToInt(MachineModel.Hold::resource)
                    .toArray();
            cycles = timing.holds().stream().mapToInt(MachineModel.Hold::cycles).toArray();
        }
    }

    final Part[] parts;
    private final MachineModel model;
    private final List<InstructionClass> classes;

    Cost(MachineModel model, List<InstructionClass> classes) {
        this.model = model;
        this.classes = classes;
        parts = new Part[classes.size()];
        int offset = 0;
        for (int i = 0; i < parts.length; i++) {
            if (i > 0) {
                InstructionClass before = classes.get(i - 1);
                OperandKind operand =
                        FLAG_READERS.contains(classes.get(i)) ? OPERAND_KIND_FLAGS : OPERAND_KIND_UNSPECIFIED;
                offset += before == Classes.BRANCH ? 1 : model.latency(before, classes.get(i), operand);
            }
            parts[i] = new Part(model, classes.get(i), offset);
        }
    }

    public List<InstructionClass> classes() {
        return classes;
    }

    public boolean isMarker() {
        return parts.length == 0;
    }

    /** Cycles from the issue of the first part to that of a part. */
    public int offset(int part) {
        return parts[part].offset;
    }

    /** Cycles from issue to completion. */
    public int latency() {
        return isMarker() ? 0 : last().offset + last().latency;
    }

    /** Cycles from this instruction's issue to that of one whose first part reads the result. */
    public int latencyTo(Cost consumer) {
        return latencyTo(consumer, 0, OPERAND_KIND_UNSPECIFIED);
    }

    /** The same, where the result is a given use of the instruction that has the other cost. */
    public int latencyTo(Cost consumer, MachineInstruction instruction, int use) {
        int part = partReading(instruction, use);
        boolean stored =
                instruction.is(Trait.STORE) && use < instruction.valueUseCount() && part == consumer.parts.length - 1;
        return latencyTo(consumer, part, stored ? OPERAND_KIND_STORED_VALUE : OPERAND_KIND_UNSPECIFIED);
    }

    /** The same, where the result is the flags. */
    int flagsLatencyTo(Cost consumer) {
        return latencyTo(consumer, 0, OPERAND_KIND_FLAGS);
    }

    private int latencyTo(Cost consumer, int part, OperandKind operand) {
        if (isMarker() || consumer.isMarker()) {
            return 0;
        }
        Part reader = consumer.parts[Math.min(part, consumer.parts.length - 1)];
        int forwarded = model.latency(last().instructionClass, reader.instructionClass, operand);
        return Math.max(0, last().offset + forwarded - reader.offset);
    }

    /** The part that reads a use: a folded load comes first and needs only the address, and a guard only its test. */
    private static int partReading(MachineInstruction instruction, int use) {
        if (instruction.is(Trait.CHOOSES)) {
            return use < 2 ? 1 : 0;
        } else if (instruction.is(Trait.GUARDED)) {
            return use == instruction.valueUseCount() - 1
                    ? 0
                    : instruction.classes().size() - 1;
        }
        boolean folded = instruction.address() != null && instruction.is(Trait.FOLDS_LOAD);
        return folded && use < instruction.valueUseCount() ? 1 : 0;
    }

    /** Whether the other could not follow this in one cycle, for a reason that the opposite order would remove. */
    boolean shadows(Cost other) {
        if (parts.length != 1 || other.parts.length != 1) {
            return false;
        }
        Part first = parts[0];
        Part second = other.parts[0];
        return (first.choosesFrom & second.pinnedIn) != 0
                || (first.ordered && second.ordered && first.latency > second.latency);
    }

    /** Whether the pipeline treats the two alike, whatever their results are good for. */
    public boolean issuesLike(Cost other) {
        boolean alike = parts.length == other.parts.length;
        for (int i = 0; alike && i < parts.length; i++) {
            Part one = parts[i];
            Part two = other.parts[i];
            alike = one.offset == two.offset
                    && one.slots == two.slots
                    && one.ordered == two.ordered
                    && (!one.ordered || one.latency == two.latency)
                    && one.choosesFrom == two.choosesFrom
                    && one.pinnedIn == two.pinnedIn
                    && Arrays.equals(one.resources, two.resources)
                    && Arrays.equals(one.cycles, two.cycles);
        }
        return alike;
    }

    private Part last() {
        return parts[parts.length - 1];
    }
}
