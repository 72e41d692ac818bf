package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Names;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Comparison;
import dev.weft.internal.backend.select.InstructionSelector;
import dev.weft.internal.backend.select.MemoryOperand;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/** The patterns for calls, addresses and the stack. Everything else goes to the selector for its kind of operation. */
final class ArmSelector extends InstructionSelector {
    private final MemorySelector memory;
    private final ScalarSelector integers;
    private final RealSelector floats;
    private final FlagSelector conditions;
    private final NeonSelector vectors;

    ArmSelector(Selection code, boolean hasLse) {
        super(code, ArmRegisters.CONVENTION, new ArmConstraints(), ArmOpcodes.COMMON);
        memory = new MemorySelector(code, hasLse);
        integers = new ScalarSelector(code);
        floats = new RealSelector(code);
        conditions = new FlagSelector(code);
        vectors = new NeonSelector(code);
    }

    @Override
    protected int select(Value value) {
        return switch (value.op()) {
            case LOAD -> memory.load(value);
            case ATOMIC_SWAP, ATOMIC_ADD, ATOMIC_AND, ATOMIC_OR, ATOMIC_XOR, COMPARE_SWAP -> memory.atomic(value);
            case BITCAST -> reinterpret(value.operand(0), value.type());
            case SELECT -> value.operand(0).type().isVector() ? vectors.select(value) : conditions.select(value);
            default -> compute(value);
        };
    }

    @Override
    protected void perform(Value value) {
        switch (value.op()) {
            case STORE -> memory.store(value);
            case PREFETCH -> memory.prefetch(value);
            default -> memory.fence(value);
        }
    }

    private int compute(Value value) {
        Type operands = value.operand(0).type();
        if (value.type().isVector() || operands.isVector()) {
            return vectors.select(value);
        }
        if (operands.bytes() > Long.BYTES || value.type().bytes() > Long.BYTES) {
            return Register.NONE;
        }
        Comparison test = Comparison.madeBy(value, code);
        if (test != null) {
            return conditions.truth(test);
        }
        int incremented = conditions.increment(value);
        if (incremented != Register.NONE) {
            return incremented;
        }
        return value.type().isFloat() || operands.isFloat() ? floats.select(value) : integers.select(value);
    }

    private int reinterpret(Value source, Type to) {
        int register = code.register(source);
        if (source.type().isGeneral() != to.isGeneral()) {
            return code.define(
                            code.newRegister(to), ArmOpcodes.FMOV_ACROSS, Math.max(Integer.BYTES, to.bytes()), register)
                    .defRegister(0);
        }
        return Selection.width(source.type()) == Selection.width(to)
                ? register
                : code.floating(NeonOpcodes.REINTERPRET, Selection.width(to), register);
    }

    @Override
    protected void branch(Comparison test) {
        conditions.branch(test);
    }

    @Override
    protected Opcode skip(boolean ifZero) {
        return Opcode.of((ifZero ? "cbz" : "cbnz") + " {u0:8}, {l}", Classes.BRANCH);
    }

    @Override
    protected MachineInstruction jumpThroughTable(int index) {
        return code.define(code.newInteger(), ArmOpcodes.BR_TABLE, Long.BYTES, index);
    }

    @Override
    protected int floatConstant(Type type, long bits) {
        return floats.constant(type, bits);
    }

    @Override
    protected int addressOf(Symbol symbol, long offset) {
        return code.define(
                        code.newInteger(),
                        code.isLocal(symbol) ? ArmOpcodes.ADDRESS : ArmOpcodes.ADDRESS_FROM_TABLE,
                        Long.BYTES)
                .symbol(Names.plus(code.function().reference(symbol), offset))
                .defRegister(0);
    }

    @Override
    protected int addressOf(Address inFrame) {
        return code.define(code.newInteger(), ArmOpcodes.ADDRESS_IN_FRAME, Long.BYTES)
                .address(inFrame)
                .defRegister(0);
    }

    @Override
    protected MachineInstruction load(Type type, MemoryOperand from) {
        return memory.load(type, false, from);
    }

    @Override
    protected MachineInstruction store(Type type, int source, MemoryOperand to) {
        return memory.store(type.bytes(), source, to);
    }

    @Override
    protected int transfer(int source, int bytes) {
        int result = code.function().bank(source) == Bank.INTEGER ? code.newFloat(bytes) : code.newInteger();
        return code.define(result, ArmOpcodes.FMOV_ACROSS, Math.min(bytes, Long.BYTES), source)
                .defRegister(0);
    }
}
