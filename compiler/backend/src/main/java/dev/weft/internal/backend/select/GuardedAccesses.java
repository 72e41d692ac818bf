package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.List;

/**
 * Selects a masked load or store of a scalar, as a branch over the plain access. The two stay one instruction, so that
 * their block stays one, and the schedulers move them together.
 */
final class GuardedAccesses {
    private GuardedAccesses() {}

    static boolean isOne(Value value) {
        return (value.is(Op.MASKED_LOAD) || value.is(Op.MASKED_STORE))
                && !value.accessedType().isVector();
    }

    static void select(Selection code, Value access) {
        Value mask = access.operand(access.operandCount() - 1);
        Comparison test = Comparison.ofTruth(mask, code);
        boolean againstZero = test.condition().isEquality() && test.right().isConstant(0);
        int guard = againstZero ? code.extended(test.left(), test.type().bits() >= Integer.SIZE) : code.register(mask);
        Opcode skip = code.selector().skip(!againstZero || test.condition() == Condition.NOT_EQUAL);

        MachineInstruction instruction = unguarded(code, access);
        List<Operand> uses = new ArrayList<>(List.of(instruction.uses()));
        int guardUse = instruction.valueUseCount();
        uses.add(guardUse, new Operand(guard));
        instruction
                .setUses(uses.toArray(Operand[]::new))
                .opcode(instruction.opcode().guardedBy(skip, guardUse));
        instruction
                .access(access)
                .accessBytes(access.accessedType().bytes())
                .ordered(!access.access().isPlain());
        if (access.is(Op.MASKED_LOAD)) {
            // What the pattern recorded about the upper bits of its result is not true of a load that is skipped.
            int result = code.newRegister(access.type());
            instruction.setDefs(new Operand(result));
            code.bind(access, result);
        }
    }

    private static MachineInstruction unguarded(Selection code, Value access) {
        AddressParts parts = AddressParts.withOffset(access.operand(0), code);
        MemoryOperand place = MemoryOperand.based(code.register(parts.base()), 0);
        MachineInstruction instruction = access.is(Op.MASKED_LOAD)
                ? code.selector().load(access.type(), place)
                : code.selector().store(access.accessedType(), code.register(access.operand(1)), place);
        if (code.target().isLegalOffset(instruction, parts.offset())) {
            return instruction.address(Address.based(parts.offset()));
        }
        instruction.uses()[instruction.baseUse()].setRegister(code.register(access.operand(0)));
        return instruction;
    }
}
