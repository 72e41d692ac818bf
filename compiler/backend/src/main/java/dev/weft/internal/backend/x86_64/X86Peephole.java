package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * What can only be decided once registers and order are final: sums become two-operand instructions where they
 * overwrite a source, tests go where the flags already hold their answer, and the upper halves of the vector registers
 * are cleared before code that may not be VEX-encoded runs.
 */
final class X86Peephole {
    private static final int WIDE_VECTOR = 32;

    private static final Set<Opcode> LOGIC = Set.of(
            X86Opcodes.AND.register(),
            X86Opcodes.AND.immediate(),
            X86Opcodes.OR.register(),
            X86Opcodes.OR.immediate(),
            X86Opcodes.XOR.register(),
            X86Opcodes.XOR.immediate());
    private static final Set<Opcode> SUMS =
            Set.of(X86Opcodes.ADD.register(), X86Opcodes.ADD.immediate(), X86Opcodes.SUB.register(), X86Opcodes.NEG);
    private static final Set<Opcode> KEEP_FLAGS = Set.of(
            X86Opcodes.MOV,
            X86Opcodes.MOV_LOAD,
            X86Opcodes.MOV_STORE,
            X86Opcodes.MOV_STORE_IMMEDIATE,
            X86Opcodes.MOVZB_LOAD,
            X86Opcodes.MOVZW_LOAD,
            X86Opcodes.MOVZL,
            X86Opcodes.MOVSL,
            X86Opcodes.LEA,
            X86Opcodes.LEA_SCALED,
            X86Opcodes.SUM,
            X86Opcodes.SUM_IMMEDIATE,
            SseOpcodes.MOVAPS,
            SseOpcodes.STORE_SCALAR,
            SseOpcodes.STORE_PACKED);

    private X86Peephole() {}

    static void run(MachineFunction function, X86 target) {
        boolean dirtiesUpperHalves = false;
        for (int register = Register.FIRST_VIRTUAL;
                target.hasAvx() && register < function.registerLimit();
                register++) {
            dirtiesUpperHalves |= function.width(register) >= WIDE_VECTOR;
        }
        for (MachineBlock block : function.blocks()) {
            List<MachineInstruction> rewritten =
                    new ArrayList<>(block.instructions().size());
            for (MachineInstruction instruction : block.instructions()) {
                if (dirtiesUpperHalves && leaves(instruction) && instruction.width() < WIDE_VECTOR) {
                    rewritten.add(new MachineInstruction(SseOpcodes.VZEROUPPER, 0));
                }
                if (shorten(instruction, rewritten, target)) {
                    rewritten.add(instruction);
                }
            }
            reuseFlags(rewritten);
            block.instructions().clear();
            block.instructions().addAll(rewritten);
        }
    }

    private static boolean leaves(MachineInstruction instruction) {
        return instruction.is(Trait.CALL) || instruction.is(Trait.RETURNS);
    }

    /** Returns whether the instruction is still needed. */
    private static boolean shorten(MachineInstruction instruction, List<MachineInstruction> before, X86 target) {
        Opcode opcode = instruction.opcode();
        if (!instruction.is(Trait.PREFERS_TIE)) {
            return true;
        }
        int result = instruction.defRegister(0);
        if (opcode == X86Opcodes.SUM && instruction.address() != null && result != instruction.useRegister(0)) {
            before.add(target.move(Bank.INTEGER, Long.BYTES, result, instruction.useRegister(0)));
            instruction.uses()[0].setRegister(result);
        } else if (opcode == X86Opcodes.SUM && instruction.address() == null && result == instruction.useRegister(1)) {
            instruction.setUses(instruction.uses()[1], instruction.uses()[0]);
        }
        if (result != instruction.useRegister(0)) {
            return true;
        }
        if (opcode == X86Opcodes.SUM) {
            instruction.opcode(X86Opcodes.ADD.register());
        } else if (opcode == X86Opcodes.SUM_IMMEDIATE) {
            instruction.opcode(X86Opcodes.ADD.immediate());
        } else if (opcode == X86Opcodes.SCALE) {
            instruction.opcode(X86Opcodes.SHL.immediate());
        }
        return opcode != SseOpcodes.REINTERPRET;
    }

    private static void reuseFlags(List<MachineInstruction> instructions) {
        MachineInstruction setter = null;
        long changed = 0;
        for (MachineInstruction instruction : instructions) {
            FlagTest.Form form = FlagTest.formOf(instruction.opcode());
            if (form != null
                    && setter != null
                    && form.reader() != FlagTest.Reader.SET
                    && instruction.address() == null
                    && (testedRegisters(instruction, form) & changed) == 0
                    && answers(setter, instruction, form)) {
                instruction.opcode(FlagTest.INHERITED.opcode(form.reader()));
            } else if (!keepsFlags(instruction)) {
                setter = instruction;
                changed = 0;
                if (form == null) {
                    continue;
                }
            }
            changed |= instruction.physicalWrites();
            if (form != null && form.reader().changesFlags()) {
                setter = null;
            }
        }
    }

    private static boolean keepsFlags(MachineInstruction instruction) {
        return KEEP_FLAGS.contains(instruction.opcode())
                || (instruction.opcode() == X86Opcodes.MOV_IMMEDIATE && instruction.immediate() != 0);
    }

    private static long testedRegisters(MachineInstruction instruction, FlagTest.Form form) {
        long mask = 0;
        for (int i = form.reader().uses; i < instruction.uses().length; i++) {
            mask |= Register.mask(instruction.useRegister(i));
        }
        return mask;
    }

    /** Whether the flags that one instruction leaves are those that a test would make, as far as it reads them. */
    private static boolean answers(MachineInstruction setter, MachineInstruction test, FlagTest.Form form) {
        if (setter.width() != test.width()) {
            return false;
        }
        int first = test.useRegister(form.reader().uses);
        FlagTest.Form earlier = FlagTest.formOf(setter.opcode());
        if (earlier != null) {
            return earlier.test() == form.test()
                    && setter.address() == null
                    && setter.immediate() == test.immediate()
                    && setter.useRegister(earlier.reader().uses) == first
                    && setter.useRegister(setter.uses().length - 1) == test.useRegister(test.uses().length - 1);
        }
        return form.test() == FlagTest.COMPARE_IMMEDIATE
                && test.immediate() == 0
                && (LOGIC.contains(setter.opcode())
                        || (SUMS.contains(setter.opcode()) && test.condition().isEquality()))
                && setter.defRegister(0) == first;
    }
}
