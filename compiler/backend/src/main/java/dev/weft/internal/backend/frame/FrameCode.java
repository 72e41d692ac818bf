package dev.weft.internal.backend.frame;

import dev.weft.internal.backend.machine.AssemblyText;
import dev.weft.internal.backend.machine.Register;

/** A target's prologues and epilogues, with the call-frame information that follows each of their steps. */
public abstract class FrameCode {
    private final int stackPointer;
    private final int framePointer;
    private final int linkRegister;

    /** Without a link register (NONE), calls push the return address. */
    protected FrameCode(int stackPointer, int framePointer, int linkRegister) {
        this.stackPointer = stackPointer;
        this.framePointer = framePointer;
        this.linkRegister = linkRegister;
    }

    /** Writes a prologue. It may run in the middle of a function, so it must leave allocatable registers alone. */
    public abstract void prologue(AssemblyText out, Frame frame);

    /** Writes an epilogue, up to but without the return or the tail call. */
    public abstract void epilogue(AssemblyText out, Frame frame);

    /** A register's number in call-frame information. */
    protected abstract int dwarfNumber(int register);

    /** The depth that the frame pointer points at. */
    protected abstract long framePointerDepth(Frame frame);

    /** The bytes below the stack pointer that a function which makes no calls may use. */
    protected int redZone() {
        return 0;
    }

    /** Whether saved argument registers must lie directly below the arguments on the stack. */
    protected boolean savesArgumentsOnTop() {
        return false;
    }

    int stackPointer() {
        return stackPointer;
    }

    int framePointer() {
        return framePointer;
    }

    int linkRegister() {
        return linkRegister;
    }

    /** The depth of the stack pointer on entry. */
    int entryDepth() {
        return linkRegister == Register.NONE ? Long.BYTES : 0;
    }

    /** Says that a register now points at a depth. */
    protected final void describeBase(AssemblyText out, int register, long depth) {
        out.line(".cfi_def_cfa " + dwarfNumber(register) + ", " + depth);
    }

    /** Says that the saved register with this index is now in its place. */
    protected final void describeSave(AssemblyText out, Frame frame, int index) {
        out.line(".cfi_offset " + dwarfNumber(frame.saved().get(index)) + ", " + -frame.depth(index));
    }

    /** Says that every saved register holds the caller's value again. */
    protected final void describeRestores(AssemblyText out, Frame frame) {
        for (int register : frame.saved()) {
            out.line(".cfi_restore " + dwarfNumber(register));
        }
    }

    /** Describes from scratch the state after the prologue, or that on entry. */
    public final void describe(AssemblyText out, Frame frame, boolean framed) {
        if (!framed) {
            describeBase(out, stackPointer, entryDepth());
            describeRestores(out, frame);
            return;
        }
        if (frame.hasFramePointer()) {
            describeBase(out, framePointer, framePointerDepth(frame));
        } else {
            describeBase(out, stackPointer, frame.size());
        }
        for (int i = 0; i < frame.saved().size(); i++) {
            describeSave(out, frame, i);
        }
    }
}
