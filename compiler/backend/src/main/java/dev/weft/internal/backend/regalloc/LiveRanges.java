package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.liveness.Liveness;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import org.jspecify.annotations.Nullable;

/** Finds the positions at which each virtual register needs a location, in one backward pass. */
final class LiveRanges {
    private static final int DEAD = 0;

    /** By register: its bounds so far, in descending order. */
    private final @Nullable IntList[] bounds;

    /** By register: the end of the range whose start the scan has not reached yet. */
    private final int[] openUntil;

    private LiveRanges(int registerLimit) {
        bounds = new IntList[registerLimit];
        openUntil = new int[registerLimit];
    }

    /** The ranges by register: null for one that never needs a location. */
    static @Nullable Ranges[] of(MachineFunction function, Timeline timeline, Liveness liveness) {
        LiveRanges scan = new LiveRanges(function.registerLimit());
        for (int i = timeline.blocks().size() - 1; i >= 0; i--) {
            scan.scan(timeline.blocks().get(i), timeline, liveness);
        }
        @Nullable Ranges[] ranges = new Ranges[scan.bounds.length];
        for (int register = Register.FIRST_VIRTUAL; register < ranges.length; register++) {
            IntList descending = scan.bounds[register];
            ranges[register] = descending == null ? null : Ranges.ofDescending(descending);
        }
        return ranges;
    }

    private void scan(MachineBlock block, Timeline timeline, Liveness liveness) {
        int position = timeline.end(block);
        for (int register : liveness.liveOut(block)) {
            open(register, position);
        }
        for (int i = block.instructions().size() - 1; i >= 0; i--) {
            position -= Timeline.STRIDE;
            scan(block.instructions().get(i), position);
        }
        for (MachineInstruction phi : block.phis()) {
            open(phi.defRegister(0), position + Timeline.READ);
            close(phi.defRegister(0), position);
        }
        for (int register : liveness.liveIn(block)) {
            close(register, position);
        }
    }

    private void scan(MachineInstruction instruction, int position) {
        int next = position + Timeline.STRIDE;
        for (Operand def : instruction.defs()) {
            if (def.fixed() != Register.NONE) {
                close(def.register(), next);
            } else {
                open(def.register(), next);
                close(def.register(), position + Constraints.start(instruction, def));
            }
        }
        Operand[] uses = instruction.uses();
        for (int i = 0; i < uses.length; i++) {
            if (uses[i].fixed() == Register.NONE && Constraints.carrier(instruction, i) == null) {
                open(uses[i].register(), position + Timeline.CLOBBER);
            }
        }
        for (Operand use : uses) {
            open(use.register(), position + Timeline.READ);
        }
    }

    private void open(int register, int end) {
        if (Register.isVirtual(register) && openUntil[register] == DEAD) {
            openUntil[register] = end;
        }
    }

    private void close(int register, int start) {
        int end = openUntil[register];
        openUntil[register] = DEAD;
        if (end <= start) {
            return;
        }
        IntList list = bounds[register];
        if (list == null) {
            list = new IntList();
            bounds[register] = list;
        }
        if (list.endsWith(end)) {
            list.removeLast();
        } else {
            list.add(end);
        }
        list.add(start);
    }
}
