package dev.weft.internal.backend.frame;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.target.RegisterFile;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;

/**
 * Places prologues, after Chow, "Minimizing Register Usage Penalty at Procedure Calls" (1988), in a simple form: the
 * <em>framed</em> blocks are those that need the frame and all that they reach. Prologues go on the edges into that
 * region, and epilogues before the returns in it, so early exits cost nothing.
 * The allocator keeps saved registers and spills
 * off such paths for this purpose.
 */
public final class ShrinkWrap {
    private static final int MOST_PROLOGUES = 3;
    private static final double HOT_EXIT = 0.3;

    private final MachineFunction function;
    private final long calleeSaved;

    private ShrinkWrap(MachineFunction function, long calleeSaved) {
        this.function = function;
        this.calleeSaved = calleeSaved;
    }

    /** Puts the prologue at the entry, unless shrink-wrapping has placed it already. */
    public static void frameEverything(MachineFunction function) {
        if (function.blocks().stream().noneMatch(ShrinkWrap::startsFrame)) {
            function.blocks().forEach(block -> block.setFramed(true));
            startFrame(function.entry());
        }
    }

    public static void run(MachineFunction function, Frame frame, RegisterFile registers) {
        if (frame.hasFramePointer() || frame.probes() || function.has(MachineFunction.Property.CALLS_RETURNS_TWICE)) {
            return;
        }
        new ShrinkWrap(function, registers.calleeSaved()).placePrologues();
    }

    /** Makes the framed returns, but for hot ones, jump to one copy of a long epilogue. */
    public static void shareEpilogues(MachineFunction function, Frame frame) {
        List<MachineBlock> exits = function.blocks().stream()
                .filter(block -> block.isFramed() || startsFrame(block))
                .filter(block -> block.terminator().is(Trait.RETURNS)
                        && block.terminator().detail() == null)
                .sorted(Comparator.comparingDouble(block -> -block.frequency()))
                .toList();
        if (exits.size() < 2 || frame.saved().size() < 2) {
            return;
        }
        MachineBlock shared = function.newBlock(0);
        shared.setFramed(true);
        shared.instructions().add(exits.get(0).terminator());
        for (MachineBlock exit : exits) {
            if (exit == exits.get(0) || exit.frequency() < HOT_EXIT) {
                MachineInstruction jump = new MachineInstruction(Opcode.JUMP, 0);
                exit.instructions().set(exit.instructions().size() - 1, jump);
                exit.addSuccessor(shared, 1);
                shared.setFrequency(shared.frequency() + exit.frequency());
            }
        }
    }

    private static boolean startsFrame(MachineBlock block) {
        return block.instructions().get(0).opcode() == Opcode.PROLOGUE;
    }

    private static void startFrame(MachineBlock block) {
        block.setFramed(false);
        block.instructions().add(0, new MachineInstruction(Opcode.PROLOGUE, 0));
    }

    private static boolean usesStack(MachineBlock block) {
        for (MachineInstruction instruction : block.instructions()) {
            Address address = instruction.address();
            if ((instruction.isBarrier() && instruction.opcode() != Opcode.ENTRY)
                    || (address != null && address.slot() != null)) {
                return true;
            }
        }
        return false;
    }

    private boolean needsFrame(MachineBlock block) {
        long touched = 0;
        for (MachineInstruction instruction : block.instructions()) {
            touched |= instruction.physicalReads() | instruction.physicalWrites();
        }
        return (touched & calleeSaved) != 0 || usesStack(block);
    }

    private void placePrologues() {
        boolean[] framed = new boolean[function.blockIdLimit()];
        Deque<MachineBlock> pending = new ArrayDeque<>();
        function.blocks().stream().filter(this::needsFrame).forEach(pending::push);
        while (!pending.isEmpty()) {
            MachineBlock block = pending.pop();
            if (!framed[block.id()]) {
                framed[block.id()] = true;
                pending.addAll(block.successors());
            }
        }
        List<MachineBlock> doors = function.blocks().stream()
                .filter(block -> framed[block.id()])
                .filter(block -> block.predecessors().stream().anyMatch(from -> !framed[from.id()]))
                .toList();
        boolean paysOff = function.blocks().stream()
                .anyMatch(block -> !framed[block.id()] && block.terminator().is(Trait.RETURNS));
        if (!paysOff || doors.isEmpty() || doors.size() > MOST_PROLOGUES) {
            return;
        }
        function.blocks().forEach(block -> block.setFramed(framed[block.id()]));
        for (MachineBlock door : doors) {
            MachineBlock prologue = function.newBlock(0);
            for (MachineBlock from : List.copyOf(door.predecessors())) {
                if (from.id() < framed.length && !framed[from.id()]) {
                    int edge = from.successorIndex(door);
                    prologue.setFrequency(prologue.frequency() + from.frequency() * from.probability(edge));
                    from.redirect(edge, prologue);
                }
            }
            new MachineBuilder(function, prologue).jump(door);
            startFrame(prologue);
        }
    }
}
