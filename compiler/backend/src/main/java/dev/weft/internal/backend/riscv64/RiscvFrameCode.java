package dev.weft.internal.backend.riscv64;

import dev.weft.internal.backend.frame.Frame;
import dev.weft.internal.backend.frame.FrameCode;
import dev.weft.internal.backend.machine.AssemblyText;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Register;

/**
 * Prologues and epilogues. A small frame takes one step of the stack pointer. A large one takes two, the first just far
 * enough for the saved registers, so that their offsets fit.
 */
final class RiscvFrameCode extends FrameCode {
    RiscvFrameCode() {
        super(RiscvRegisters.SP, RiscvRegisters.S0, RiscvRegisters.RA);
    }

    private static long firstStep(Frame frame) {
        return Riscv.isImmediate(frame.size()) ? frame.size() : frame.saveBottom();
    }

    @Override
    public void prologue(AssemblyText out, Frame frame) {
        long first = firstStep(frame);
        if (first > 0) {
            out.line("addi sp, sp, " + -first);
            out.line(".cfi_def_cfa_offset " + first);
        }
        for (int i = 0; i < frame.saved().size(); i++) {
            transfer(out, "sd", frame, i);
            describeSave(out, frame, i);
        }
        if (frame.hasFramePointer()) {
            out.line("addi s0, sp, " + (first - framePointerDepth(frame)));
            describeBase(out, RiscvRegisters.S0, framePointerDepth(frame));
        }
        if (first == frame.size()) {
            return;
        }
        out.line("li t6, " + (frame.size() - first));
        if (frame.probes()) {
            probe(out);
        }
        out.line("sub sp, sp, t6");
        if (!frame.hasFramePointer()) {
            out.line(".cfi_def_cfa_offset " + frame.size());
        }
    }

    /** Reads each page of the T6 bytes below the stack pointer. This happens at the entry, where T0 to T2 are free. */
    private static void probe(AssemblyText out) {
        out.line("sub t0, sp, t6");
        out.line("addi t1, sp, -8");
        out.line("li t2, " + Frame.PAGE);
        out.label("1");
        out.line("ld zero, 0(t1)");
        out.line("sub t1, t1, t2");
        out.line("bgtu t1, t0, 1b");
        out.line("ld zero, 0(t0)");
    }

    @Override
    public void epilogue(AssemblyText out, Frame frame) {
        long first = firstStep(frame);
        if (frame.isDynamic()) {
            out.line("addi sp, s0, " + (framePointerDepth(frame) - first));
        } else if (first != frame.size()) {
            out.line("li t6, " + (frame.size() - first));
            out.line("add sp, sp, t6");
        }
        if (frame.hasFramePointer() || first != frame.size()) {
            describeBase(out, RiscvRegisters.SP, first);
        }
        for (int i = 0; i < frame.saved().size(); i++) {
            transfer(out, "ld", frame, i);
        }
        describeRestores(out, frame);
        if (first > 0) {
            out.line("addi sp, sp, " + first);
            out.line(".cfi_def_cfa_offset 0");
        }
    }

    private static void transfer(AssemblyText out, String mnemonic, Frame frame, int index) {
        int register = frame.saved().get(index);
        out.line((Register.bank(register) == Bank.FLOAT ? "f" : "") + mnemonic + " " + RiscvRegisters.name(register)
                + ", " + (firstStep(frame) - frame.depth(index)) + "(sp)");
    }

    @Override
    protected int dwarfNumber(int register) {
        return register;
    }

    @Override
    protected long framePointerDepth(Frame frame) {
        return frame.saveTop();
    }

    @Override
    protected boolean savesArgumentsOnTop() {
        return true;
    }
}
