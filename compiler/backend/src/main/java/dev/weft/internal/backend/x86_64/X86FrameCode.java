package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.frame.Frame;
import dev.weft.internal.backend.frame.FrameCode;
import dev.weft.internal.backend.machine.AssemblyText;
import dev.weft.internal.backend.machine.Register;
import java.util.List;

/** Prologues and epilogues: registers are pushed, and the stack pointer then drops once for everything else. */
final class X86FrameCode extends FrameCode {
    private static final List<Integer> DWARF_NUMBERS = List.of(0, 2, 1, 3, 7, 6, 4, 5);
    private static final int RED_ZONE = 128;

    private final boolean hasRedZone;

    X86FrameCode(boolean hasRedZone) {
        super(X86Registers.RSP, X86Registers.RBP, Register.NONE);
        this.hasRedZone = hasRedZone;
    }

    @Override
    public void prologue(AssemblyText out, Frame frame) {
        for (int i = 0; i < frame.saved().size(); i++) {
            out.line("pushq %" + X86Registers.name(frame.saved().get(i), Long.BYTES));
            if (i == 0 || !frame.hasFramePointer()) {
                out.line(".cfi_def_cfa_offset " + frame.depth(i));
            }
            describeSave(out, frame, i);
            if (i == 0 && frame.hasFramePointer()) {
                out.line("movq %rsp, %rbp");
                describeBase(out, X86Registers.RBP, framePointerDepth(frame));
            }
        }
        if (frame.probes()) {
            probe(out, frame);
        } else if (frame.localBytes() > 0) {
            out.line("subq $" + frame.localBytes() + ", %rsp");
            if (!frame.hasFramePointer()) {
                out.line(".cfi_def_cfa_offset " + frame.size());
            }
        }
    }

    /** A frame that probes is set up at the entry, where R11 is free. */
    private void probe(AssemblyText out, Frame frame) {
        out.line("leaq " + -frame.localBytes() + "(%rsp), %r11");
        if (!frame.hasFramePointer()) {
            describeBase(out, X86Registers.R11, frame.size());
        }
        out.label("1");
        out.line("orq $0, -8(%rsp)");
        out.line("subq $" + Frame.PAGE + ", %rsp");
        out.line("cmpq %r11, %rsp");
        out.line("ja 1b");
        out.line("movq %r11, %rsp");
        if (!frame.hasFramePointer()) {
            describeBase(out, X86Registers.RSP, frame.size());
        }
        out.line("orq $0, (%rsp)");
    }

    @Override
    public void epilogue(AssemblyText out, Frame frame) {
        if (frame.isDynamic()) {
            out.line("leaq " + (framePointerDepth(frame) - frame.saveBottom()) + "(%rbp), %rsp");
        } else if (frame.localBytes() > 0) {
            out.line("addq $" + frame.localBytes() + ", %rsp");
            if (!frame.hasFramePointer()) {
                out.line(".cfi_def_cfa_offset " + frame.saveBottom());
            }
        }
        for (int i = frame.saved().size() - 1; i >= 0; i--) {
            out.line("popq %" + X86Registers.name(frame.saved().get(i), Long.BYTES));
            if (i == 0 || !frame.hasFramePointer()) {
                describeBase(out, X86Registers.RSP, frame.depth(i - 1));
            }
        }
        describeRestores(out, frame);
    }

    @Override
    protected int dwarfNumber(int register) {
        return register < DWARF_NUMBERS.size() ? DWARF_NUMBERS.get(register) : register;
    }

    @Override
    protected long framePointerDepth(Frame frame) {
        return frame.depth(0);
    }

    @Override
    protected int redZone() {
        return hasRedZone ? RED_ZONE : 0;
    }
}
