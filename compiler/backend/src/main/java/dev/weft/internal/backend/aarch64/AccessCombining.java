package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.select.MemoryOperand;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/**
 * After allocation and layout: joins two accesses to neighbouring memory into a pair, and an access and the step of its
 * base into one that updates the base. Only nearby instructions are considered, which keeps this linear.
 */
final class AccessCombining {
    private static final int WINDOW = 12;
    private static final Set<Opcode> PAIRABLE = Set.of(
            ArmOpcodes.LDR,
            ArmOpcodes.LDR_FLOAT,
            ArmOpcodes.LDR_VECTOR,
            ArmOpcodes.STR,
            ArmOpcodes.STR_FLOAT,
            ArmOpcodes.STR_VECTOR);

    /** Stands where an instruction was, until the end of the pass. */
    private static final Opcode REMOVED = Opcode.of("");

    private final List<MachineInstruction> code;

    private AccessCombining(List<MachineInstruction> code) {
        this.code = code;
    }

    static void run(List<MachineInstruction> code) {
        AccessCombining pass = new AccessCombining(code);
        for (int i = 0; i < code.size(); i++) {
            MachineInstruction first = code.get(i);
            if (isBased(first)
                    && PAIRABLE.contains(first.opcode())
                    && first.width() >= Integer.BYTES
                    && !first.isOrdered()) {
                pass.findPartner(i);
            }
        }
        for (int i = 0; i < code.size(); i++) {
            MachineInstruction step = code.get(i);
            boolean steps = step.opcode() == ArmOpcodes.ADD_CONSTANT
                    && step.width() == Long.BYTES
                    && step.defRegister(0) == step.useRegister(0);
            if (steps && (pass.foldStep(i, -1) || pass.foldStep(i, 1))) {
                pass.remove(i);
            }
        }
        code.removeIf(instruction -> instruction.opcode() == REMOVED);
    }

    private void remove(int index) {
        code.set(index, new MachineInstruction(REMOVED, 0));
    }

    /** Whether it always accesses memory, at a register plus a constant. */
    private static boolean isBased(MachineInstruction instruction) {
        Address address = instruction.address();
        return address != null
                && (instruction.readsMemory() || instruction.writesMemory())
                && !instruction.is(Trait.GUARDED)
                && address.equals(Address.based(address.offset()));
    }

    private static int base(MachineInstruction access) {
        return access.useRegister(access.baseUse());
    }

    private static long offset(MachineInstruction access) {
        return Objects.requireNonNull(access.address()).offset();
    }

    /** A second load moves up to the first; a first store moves down to the second. */
    private void findPartner(int index) {
        MachineInstruction first = code.get(index);
        long written = first.physicalWrites();
        long read = 0;
        for (int i = index + 1; i < Math.min(code.size(), index + WINDOW); i++) {
            MachineInstruction next = code.get(i);
            if ((written & first.physicalReads()) != 0 || next.isBarrier() || next.isOrdered()) {
                return;
            }
            if (areNeighbours(first, next) && (next.physicalWrites() & (read | written)) == 0) {
                code.set(first.readsMemory() ? index : i, pair(first, next));
                remove(first.readsMemory() ? i : index);
                return;
            }
            if ((next.writesMemory() || (next.readsMemory() && first.writesMemory())) && !isWellApart(first, next)) {
                return;
            }
            written |= next.physicalWrites();
            read |= next.physicalReads();
        }
    }

    private static boolean areNeighbours(MachineInstruction first, MachineInstruction second) {
        return second.opcode() == first.opcode()
                && second.width() == first.width()
                && isBased(second)
                && base(second) == base(first)
                && Math.abs(offset(first) - offset(second)) == first.width()
                && Immediates.isPairOffset(Math.min(offset(first), offset(second)), first.width());
    }

    /** Whether another access touches neither the bytes of the first nor those of a possible partner. */
    private static boolean isWellApart(MachineInstruction first, MachineInstruction other) {
        return isBased(other)
                && base(other) == base(first)
                && (offset(other) >= offset(first) + 2L * first.width()
                        || offset(other) + other.accessBytes() <= offset(first) - first.width());
    }

    private static MachineInstruction pair(MachineInstruction first, MachineInstruction second) {
        MachineInstruction low = offset(first) < offset(second) ? first : second;
        MachineInstruction high = offset(first) < offset(second) ? second : first;
        MachineInstruction pair = first.readsMemory()
                ? new MachineInstruction(ArmOpcodes.LDP, first.width())
                        .def(low.defRegister(0))
                        .def(high.defRegister(0))
                : new MachineInstruction(ArmOpcodes.STP, first.width())
                        .use(low.useRegister(0))
                        .use(high.useRegister(0));
        return MemoryOperand.based(base(first), offset(low))
                .attachTo(pair)
                .accessBytes(2 * first.width())
                .position(first.position());
    }

    /** Lets the nearest instruction in a direction that mentions the stepped register do the step, if it can. */
    private boolean foldStep(int index, int direction) {
        int register = code.get(index).defRegister(0);
        long step = code.get(index).immediate();
        for (int i = index + direction; i >= 0 && i < code.size() && Math.abs(i - index) < WINDOW; i += direction) {
            MachineInstruction other = code.get(i);
            long mentioned = other.physicalReads() | other.physicalWrites();
            if ((mentioned >>> register & 1) != 0) {
                return canUpdate(other, register, step)
                        && update(other, offset(other) + (direction > 0 ? step : 0), step);
            }
        }
        return false;
    }

    private static boolean canUpdate(MachineInstruction access, int register, long step) {
        if (!isBased(access) || base(access) != register || (access.physicalWrites() >>> register & 1) != 0) {
            return false;
        }
        for (int i = 0; i < access.valueUseCount(); i++) {
            if (access.useRegister(i) == register) {
                return false;
            }
        }
        boolean paired = access.opcode() == ArmOpcodes.LDP || access.opcode() == ArmOpcodes.STP;
        return step != 0
                && (paired ? Immediates.isPairOffset(step, access.width()) : Immediates.isUnscaledOffset(step));
    }

    /** The distance is that of the accessed bytes from the base's value before the step. */
    private static boolean update(MachineInstruction access, long distance, long step) {
        if (distance != 0 && distance != step) {
            return false;
        }
        Address.Mode mode = distance == 0 ? Address.Mode.POST_INCREMENT : Address.Mode.PRE_INCREMENT;
        access.def(new Operand(base(access)).tieTo(access.baseUse()))
                .address(Address.based(step).withMode(mode));
        return true;
    }
}
