package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.frame.Frame;
import dev.weft.internal.backend.frame.FrameCode;
import dev.weft.internal.backend.machine.AssemblyText;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Register;
import java.util.ArrayList;
import java.util.List;

/**
 * Prologues and epilogues. Registers are saved in pairs, the lowest pair moving the stack pointer, which then drops
 * again for everything else. The frame pointer and the link register make the frame record at the top.
 */
final class ArmFrameCode extends FrameCode {
    private static final int FIRST_FLOAT_DWARF_NUMBER = 64;
    private static final int RECORD_BYTES = 16;

    /** The saved registers with the indexes from {@code first} to {@code last}: one, or a pair. */
    private record Group(int first, int last) {}

    ArmFrameCode() {
        super(ArmRegisters.STACK_POINTER, ArmRegisters.FRAME_POINTER, ArmRegisters.LINK);
    }

    /** The groups from the lowest address up. */
    private static List<Group> groups(Frame frame) {
        List<Integer> saved = frame.saved();
        List<Group> groups = new ArrayList<>();
        for (int last = saved.size() - 1; last >= 0; ) {
            boolean paired = last > 0 && Register.bank(saved.get(last)) == Register.bank(saved.get(last - 1));
            groups.add(new Group(paired ? last - 1 : last, last));
            last -= paired ? 2 : 1;
        }
        return groups;
    }

    /** With an odd number of registers the lowest word is padding, and no store can move the stack pointer there. */
    private static boolean isPadded(Frame frame) {
        return frame.saved().size() % 2 == 1;
    }

    @Override
    public void prologue(AssemblyText out, Frame frame) {
        long first = firstStep(frame);
        boolean moved = first == 0 || !movesWithTransfer(frame);
        if (moved) {
            adjust(out, -first, first);
        }
        for (Group group : groups(frame)) {
            out.line(transfer("st", frame, group, moved) + (moved ? "" : "[sp, #" + -first + "]!"));
            if (!moved) {
                out.line(".cfi_def_cfa_offset " + first);
            }
            moved = true;
            for (int index = group.first(); index <= group.last(); index++) {
                describeSave(out, frame, index);
            }
        }
        if (frame.hasFramePointer()) {
            out.line("add x29, sp, #" + (first - RECORD_BYTES));
            describeBase(out, ArmRegisters.FRAME_POINTER, RECORD_BYTES);
        }
        if (frame.probes()) {
            probe(out, frame.size() - first);
        }
        adjust(out, first - frame.size(), frame.hasFramePointer() ? -1 : frame.size());
    }

    /** How far the stack pointer drops before the registers are saved: all the way, if their offsets then fit. */
    private static long firstStep(Frame frame) {
        return Immediates.isPairOffset(frame.size(), Long.BYTES) ? frame.size() : frame.saveBottom();
    }

    private static boolean movesWithTransfer(Frame frame) {
        return firstStep(frame) == frame.saveBottom()
                && (!isPadded(frame) || frame.saved().equals(List.of(ArmRegisters.LINK)));
    }

    /** Reads each page of the bytes below the stack pointer. This happens at the entry, where X17 is free. */
    private static void probe(AssemblyText out, long bytes) {
        Immediates.materialize(bytes, "x16", "w16").forEach(out::line);
        out.line("sub x16, sp, x16");
        out.line("mov x17, sp");
        out.label("1");
        out.line("ldr xzr, [x17]");
        out.line("sub x17, x17, #" + Frame.PAGE);
        out.line("cmp x17, x16");
        out.line("b.hi 1b");
        out.line("ldr xzr, [x16]");
    }

    @Override
    public void epilogue(AssemblyText out, Frame frame) {
        long first = firstStep(frame);
        if (frame.isDynamic()) {
            out.line("sub sp, x29, #" + (first - RECORD_BYTES));
        } else {
            adjust(out, frame.size() - first, frame.hasFramePointer() ? -1 : first);
        }
        if (frame.hasFramePointer()) {
            describeBase(out, ArmRegisters.STACK_POINTER, first);
        }
        List<Group> groups = groups(frame);
        boolean moves = !groups.isEmpty() && movesWithTransfer(frame);
        for (int i = groups.size() - 1; i >= 0; i--) {
            boolean moving = moves && i == 0;
            out.line(transfer("ld", frame, groups.get(i), !moving) + (moving ? "[sp], #" + first : ""));
        }
        describeRestores(out, frame);
        if (moves) {
            out.line(".cfi_def_cfa_offset 0");
        } else {
            adjust(out, first, 0);
        }
    }

    /** A load or store of a group. Without an address it is at the bottom, where the zero register fills any padding. */
    private static String transfer(String direction, Frame frame, Group group, boolean withAddress) {
        String registers = name(frame, group.last());
        boolean padding = !withAddress && isPadded(frame);
        if (padding) {
            registers = "xzr, " + registers;
        } else if (group.first() != group.last()) {
            registers += ", " + name(frame, group.first());
        }
        String address = withAddress ? "[sp, #" + (firstStep(frame) - frame.depth(group.last())) + "]" : "";
        return direction + (padding || group.first() != group.last() ? "p " : "r ") + registers + ", " + address;
    }

    private static String name(Frame frame, int index) {
        return ArmRegisters.name(frame.saved().get(index), Long.BYTES);
    }

    /** Moves the stack pointer and, unless it is negative, states the depth that it is then at. */
    private static void adjust(AssemblyText out, long bytes, long depth) {
        if (bytes == 0) {
            return;
        }
        String amount = "#" + Math.abs(bytes);
        if (!Immediates.isAddend(bytes)) {
            Immediates.materialize(Math.abs(bytes), "x16", "w16").forEach(out::line);
            amount = "x16";
        }
        out.line((bytes < 0 ? "sub" : "add") + " sp, sp, " + amount);
        if (depth >= 0) {
            out.line(".cfi_def_cfa_offset " + depth);
        }
    }

    @Override
    protected int dwarfNumber(int register) {
        return Register.bank(register) == Bank.INTEGER
                ? register
                : FIRST_FLOAT_DWARF_NUMBER + Register.number(register);
    }

    @Override
    protected long framePointerDepth(Frame frame) {
        return RECORD_BYTES;
    }
}
