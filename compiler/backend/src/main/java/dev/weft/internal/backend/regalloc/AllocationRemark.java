package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.pass.PassContext;

/** Says what an allocation added to a function, and points at the spill code that runs most often. */
public final class AllocationRemark {
    private int stores;
    private int reloads;
    private int moves;
    private double executed;
    private double spilling;
    private double hottest;
    private Position position = Position.NONE;

    private AllocationRemark() {}

    public static void report(MachineFunction allocated, PassContext context) {
        AllocationRemark remark = new AllocationRemark();
        allocated.blocks().forEach(remark::count);
        if (remark.stores + remark.reloads == 0) {
            context.applied(Position.NONE, "allocated with no spills and " + remark.moves + " moves");
            return;
        }
        context.missed(
                remark.position,
                "allocated with " + remark.stores + " spills, " + remark.reloads + " reloads and " + remark.moves
                        + " moves; about " + Math.round(100 * remark.spilling / remark.executed)
                        + "% of the instructions that run touch a spill slot, most often here; "
                        + "fewer values that are live at once, or across calls, would help");
    }

    private void count(MachineBlock block) {
        double frequency = Timeline.frequency(block);
        for (MachineInstruction instruction : block.instructions()) {
            Address address = instruction.address();
            FrameSlot slot = address == null ? null : address.slot();
            executed += frequency;
            moves += instruction.is(Trait.MOVE) ? 1 : 0;
            if (slot != null && slot.kind() == FrameSlot.Kind.SPILL) {
                stores += instruction.writesMemory() ? 1 : 0;
                reloads += instruction.readsMemory() ? 1 : 0;
                spilling += frequency;
                if (frequency > hottest) {
                    hottest = frequency;
                    position = block.terminator().position();
                }
            }
        }
    }
}
