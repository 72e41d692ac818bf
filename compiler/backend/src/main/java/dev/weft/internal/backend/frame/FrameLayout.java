package dev.weft.internal.backend.frame;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.AssemblyStatement;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.target.RegisterFile;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.v1.CodeOptions;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Finds the registers that an allocated function must save, and gives each slot that it uses a place. */
public final class FrameLayout {
    private static final int STACK_ALIGNMENT = 16;
    private static final long LARGEST_FRAME = Integer.MAX_VALUE - (1L << 29);

    private final MachineFunction function;
    private final FrameCode code;
    private final boolean[] used;
    private long written;
    private boolean calls;

    private FrameLayout(MachineFunction function, FrameCode code) {
        this.function = function;
        this.code = code;
        this.used = new boolean[function.slots().size()];
    }

    public static Frame run(MachineFunction function, RegisterFile registers, FrameCode code, CodeOptions options) {
        FrameLayout layout = new FrameLayout(function, code);
        layout.survey();
        return layout.place(layout.savedRegisters(registers), options);
    }

    private void survey() {
        for (MachineBlock block : function.blocks()) {
            for (MachineInstruction instruction : block.instructions()) {
                written |= instruction.physicalWrites();
                // The user's assembly may call too, or name the link register as a clobber.
                calls |= instruction.is(Trait.CALL) || instruction.detail() instanceof AssemblyStatement;
                Address address = instruction.address();
                if (address != null && address.slot() != null) {
                    used[address.slot().id()] = true;
                }
            }
        }
    }

    private List<Integer> savedRegisters(RegisterFile registers) {
        List<Integer> saved = new ArrayList<>();
        boolean framePointer = function.has(MachineFunction.Property.FRAME_POINTER);
        int link = code.linkRegister();
        if (link != Register.NONE && (calls || framePointer || (written & Register.mask(link)) != 0)) {
            saved.add(link);
        }
        if (framePointer) {
            saved.add(code.framePointer());
        }
        for (long rest = written & registers.calleeSaved(); rest != 0; rest &= rest - 1) {
            int register = Long.numberOfTrailingZeros(rest);
            if (!saved.contains(register)) {
                saved.add(register);
            }
        }
        return saved;
    }

    private Frame place(List<Integer> saved, CodeOptions options) {
        FrameSlot arguments = function.savedArguments();
        boolean argumentsOnTop = code.savesArgumentsOnTop() && used[arguments.id()];
        long saveTop = code.entryDepth() + (argumentsOnTop ? arguments.size() : 0);
        long saveBottom = saveTop + (long) saved.size() * Long.BYTES;
        if (code.linkRegister() != Register.NONE) {
            saveBottom = roundUp(saveBottom, STACK_ALIGNMENT);
        }

        List<FrameSlot> locals = new ArrayList<>();
        for (FrameSlot slot : function.slots()) {
            boolean elsewhere = slot.kind() == FrameSlot.Kind.INCOMING
                    || slot.kind() == FrameSlot.Kind.OUTGOING
                    || (slot == arguments && argumentsOnTop);
            if (used[slot.id()] && !elsewhere) {
                locals.add(slot);
            }
        }
        // Small slots get short offsets, and an array that overflows reaches the guard before anything else.
        locals.sort(
                Comparator.comparingLong(slot -> slot.kind() == FrameSlot.Kind.GUARD ? Long.MAX_VALUE : slot.size()));
        long height = function.outgoingArguments().size();
        long[] heights = new long[locals.size()];
        for (int i = 0; i < heights.length; i++) {
            heights[i] = roundUp(height, locals.get(i).alignment());
            height = heights[i] + Math.min(locals.get(i).size(), LARGEST_FRAME);
        }
        if (height >= LARGEST_FRAME) {
            throw new UnsupportedException("the locals of '" + function.name() + "' take more than 1.5 GiB of stack");
        }

        boolean dynamic = function.has(MachineFunction.Property.DYNAMIC_STACK);
        long bottom = calls || dynamic || height > 0 ? roundUp(saveBottom + height, STACK_ALIGNMENT) : saveBottom;
        boolean inRedZone = !calls && !dynamic && bottom - saveBottom <= code.redZone();
        Frame frame = new Frame(
                saved,
                saveTop,
                saveBottom,
                inRedZone ? saveBottom : bottom,
                function.has(MachineFunction.Property.FRAME_POINTER),
                dynamic,
                options.getStackClashProtection() && bottom - saveBottom >= Frame.PAGE);
        for (int i = 0; i < heights.length; i++) {
            placeAtDepth(locals.get(i), bottom - heights[i], frame);
        }
        placeAtDepth(function.incomingArguments(), 0, frame);
        if (argumentsOnTop) {
            placeAtDepth(arguments, arguments.size(), frame);
        }
        function.outgoingArguments().place(code.stackPointer(), 0);
        return frame;
    }

    private void placeAtDepth(FrameSlot slot, long depth, Frame frame) {
        if (frame.isDynamic()) {
            slot.place(code.framePointer(), code.framePointerDepth(frame) - depth);
        } else {
            slot.place(code.stackPointer(), frame.size() - depth);
        }
    }

    private static long roundUp(long bytes, int alignment) {
        return (bytes + alignment - 1) & -alignment;
    }
}
