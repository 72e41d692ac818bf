package dev.weft.internal.backend.riscv64;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Names;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.AddressParts;
import dev.weft.internal.backend.select.Comparison;
import dev.weft.internal.backend.select.InstructionSelector;
import dev.weft.internal.backend.select.MemoryOperand;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.ir.Value;

/** The patterns for memory, atomics, calls and addresses. */
final class RiscvSelector extends InstructionSelector {
    private static final int PREFETCH_GRANULE = 32;

    private record FarBase(int base, long offset) {}

    private final Riscv target;
    private final ArithmeticSelector arithmetic;
    private final ComparisonSelector comparisons;

    RiscvSelector(Selection code, Riscv target) {
        super(code, RiscvRegisters.CONVENTION, new RiscvConstraints(), RiscvOpcodes.COMMON);
        this.target = target;
        arithmetic = new ArithmeticSelector(code, target);
        comparisons = new ComparisonSelector(code, target);
    }

    @Override
    protected int select(Value value) {
        for (int i = 0; i <= value.operandCount(); i++) {
            if ((i == 0 ? value : value.operand(i - 1)).type().bytes() > Long.BYTES) {
                return Register.NONE;
            }
        }
        return switch (value.op()) {
            case LOAD -> load(value);
            case ATOMIC_SWAP, ATOMIC_ADD, ATOMIC_AND, ATOMIC_OR, ATOMIC_XOR, COMPARE_SWAP -> atomic(value);
            case BITCAST ->
                transfer(code.register(value.operand(0)), value.type().bytes());
            case ICMP, FCMP -> comparisons.truth(Comparison.of(value));
            case SELECT -> comparisons.select(value);
            default -> arithmetic.select(value);
        };
    }

    private MemoryOperand address(Value pointer) {
        AddressParts parts = AddressParts.withOffset(pointer, code);
        Address inFrame = code.frameAddress(parts.base());
        if (inFrame != null) {
            return MemoryOperand.of(inFrame.withOffset(inFrame.offset() + parts.offset()));
        }
        if (isWorthNaming(parts.base())) {
            return MemoryOperand.of(
                    Address.of(code.function().reference(parts.base().symbol()), parts.offset()));
        }
        if (Riscv.isImmediate(parts.offset())) {
            return MemoryOperand.based(code.register(parts.base()), parts.offset());
        }
        // Neighbouring fields share the upper part of their offset.
        long low = parts.offset() << 52 >> 52;
        long high = parts.offset() - low;
        int base = code.register(parts.base());
        int far = code.derived(
                new FarBase(base, high),
                parts.base(),
                () -> target.arithmeticImmediate(code, Arithmetic.ADD, Long.BYTES, base, high));
        return MemoryOperand.based(far, low);
    }

    /** An access that names its symbol takes two instructions; an address in a register takes two, and is reused. */
    private boolean isWorthNaming(Value base) {
        return base.is(Op.GLOBAL)
                && code.isLocal(base.symbol())
                && code.block().loopDepth() == 0
                && base.userCount() <= 2;
    }

    @Override
    protected void perform(Value value) {
        switch (value.op()) {
            case STORE -> {
                Value data = value.operand(1);
                if (data.type().bytes() > Long.BYTES) {
                    throw new UnsupportedException("the target has no instruction for 'store' on " + data.type());
                }
                boolean zero = data.isConstant() && data.immediate() == 0;
                Type type = zero ? Type.integer(data.type().bits()) : data.type();
                fence(value, Access.Ordering.RELEASE, "rw, w");
                store(type, zero ? RiscvRegisters.ZERO : code.register(data), address(value.operand(0)))
                        .access(value)
                        .ordered(!value.access().isPlain());
                fence(value, Access.Ordering.SEQUENTIAL, "rw, rw");
            }
            case PREFETCH -> prefetch(value);
            default -> {
                code.emit(Opcode.COMPILER_FENCE, 0);
                fence(value, Access.Ordering.ACQUIRE, "rw, rw");
            }
        }
    }

    private void fence(Value access, Access.Ordering from, String sets) {
        if (access.access().ordering().compareTo(from) >= 0) {
            code.emit(RiscvOpcodes.FENCE, 0).symbol(sets);
        }
    }

    private void prefetch(Value prefetch) {
        if (target.has("zicbop")) {
            AddressParts parts = AddressParts.withOffset(prefetch.operand(0), code);
            MemoryOperand line = Riscv.isImmediate(parts.offset()) && parts.offset() % PREFETCH_GRANULE == 0
                    ? MemoryOperand.based(code.register(parts.base()), parts.offset())
                    : MemoryOperand.based(code.register(prefetch.operand(0)), 0);
            line.attachTo(code.emit(RiscvOpcodes.PREFETCH_LINE, 1).symbol(prefetch.has(Flag.FOR_WRITE) ? "w" : "r"));
        }
    }

    private int load(Value load) {
        Type type = load.type();
        // Words are compared and passed with their sign, so that is the default for them.
        boolean signed = Selection.signVotes(load) > (type == Type.I32 ? -load.userCount() : 0);
        fence(load, Access.Ordering.SEQUENTIAL, "rw, rw");
        int result = load(type, signed, address(load.operand(0)))
                .access(load)
                .ordered(!load.access().isPlain())
                .defRegister(0);
        fence(load, Access.Ordering.ACQUIRE, "r, rw");
        return result;
    }

    @Override
    protected MachineInstruction load(Type type, MemoryOperand from) {
        return load(type, type == Type.I32, from);
    }

    private MachineInstruction load(Type type, boolean signed, MemoryOperand from) {
        int result = code.newRegister(type);
        Opcode opcode = type.isGeneral() ? RiscvOpcodes.LOAD_WORD : RiscvOpcodes.LOAD_FLOAT;
        if (type.isGeneral() && type.bytes() < Long.BYTES) {
            if (signed) {
                code.known().signAbove(result, type.bytes() * Byte.SIZE);
                opcode = type == Type.I32 ? opcode : RiscvOpcodes.LOAD_SHORT;
            } else {
                code.known().zeroAbove(result, type.bytes() * Byte.SIZE);
                opcode = type == Type.I32 ? RiscvOpcodes.LOAD_WORD_UNSIGNED : RiscvOpcodes.LOAD_SHORT_UNSIGNED;
            }
        }
        return from.attachTo(code.emit(opcode, type.bytes()).def(result));
    }

    @Override
    protected MachineInstruction store(Type type, int source, MemoryOperand to) {
        return to.attachTo(
                code.emit(type.isGeneral() ? RiscvOpcodes.STORE_INTEGER : RiscvOpcodes.STORE_FLOAT, type.bytes())
                        .use(source));
    }

    /** A byte or a halfword is updated within its aligned word, by a loop. */
    private int atomic(Value value) {
        Type type = value.type();
        int pointer = code.register(value.operand(0));
        String operation = value.op().toString().replace("atomic_", "");
        if (type.bytes() >= Integer.BYTES) {
            return value.is(Op.COMPARE_SWAP)
                    ? loop(
                                    RiscvOpcodes.COMPARE_SWAP,
                                    type.bytes(),
                                    pointer,
                                    code.extended(value.operand(1), true),
                                    code.register(value.operand(2)),
                                    code.constant(-1))
                            .defRegister(0)
                    : code.define(
                                    code.newInteger(),
                                    RiscvOpcodes.AMO,
                                    type.bytes(),
                                    pointer,
                                    code.register(value.operand(1)))
                            .symbol(operation)
                            .defRegister(0);
        }
        int word = target.arithmeticImmediate(code, Arithmetic.AND, Long.BYTES, pointer, -Integer.BYTES);
        int shift = target.arithmeticImmediate(code, Arithmetic.SHIFT_LEFT, Integer.BYTES, pointer, 3);
        int mask = raise(code.constant(type.unsigned(-1)), shift);
        int operand = raise(code.extended(value.operand(1), false), shift);
        MachineInstruction loop = value.is(Op.COMPARE_SWAP)
                ? loop(
                        RiscvOpcodes.COMPARE_SWAP,
                        Integer.BYTES,
                        word,
                        operand,
                        raise(code.extended(value.operand(2), false), shift),
                        mask)
                : loop(
                        value.is(Op.ATOMIC_SWAP) ? RiscvOpcodes.MASKED_SWAP : RiscvOpcodes.MASKED_AMO,
                        Integer.BYTES,
                        word,
                        operand,
                        mask);
        return target.arithmetic(
                code,
                Arithmetic.SHIFT_RIGHT_UNSIGNED,
                Integer.BYTES,
                loop.symbol(operation).defRegister(0),
                shift);
    }

    private int raise(int value, int shift) {
        return target.arithmetic(code, Arithmetic.SHIFT_LEFT, Integer.BYTES, value, shift);
    }

    private MachineInstruction loop(Opcode opcode, int width, int... uses) {
        MachineInstruction loop =
                code.define(code.newInteger(), opcode, width, uses).def(new Operand(code.newInteger()).early());
        loop.defs()[0].early();
        return loop;
    }

    @Override
    protected void branch(Comparison test) {
        comparisons.branch(test);
    }

    @Override
    protected Opcode skip(boolean ifZero) {
        return Opcode.of((ifZero ? "beqz" : "bnez") + " {u0}, {l}", Classes.BRANCH);
    }

    @Override
    protected MachineInstruction jumpThroughTable(int index) {
        return code.define(code.newInteger(), RiscvOpcodes.JUMP_TABLE, Long.BYTES, index);
    }

    @Override
    protected int floatConstant(Type type, long bits) {
        if (bits == 0) {
            return code.floating(RiscvOpcodes.FLOAT_ZERO, type.bytes());
        }
        return code.define(code.newRegister(type), RiscvOpcodes.FLOAT_POOLED, type.bytes())
                .symbol(code.function().literal(bits))
                .defRegister(0);
    }

    @Override
    protected int addressOf(Symbol symbol, long offset) {
        return code.define(code.newInteger(), code.isLocal(symbol) ? RiscvOpcodes.LLA : RiscvOpcodes.LA_GOT, Long.BYTES)
                .symbol(Names.plus(code.function().reference(symbol), offset))
                .defRegister(0);
    }

    @Override
    protected int addressOf(Address inFrame) {
        return code.define(code.newInteger(), RiscvOpcodes.ADDRESS, Long.BYTES)
                .address(inFrame)
                .defRegister(0);
    }

    @Override
    protected int transfer(int source, int bytes) {
        return code.function().bank(source) == Bank.INTEGER
                ? code.floating(RiscvOpcodes.TO_FLOAT_BANK, bytes, source)
                : code.integer(RiscvOpcodes.TO_INTEGER_BANK, bytes, source);
    }

    @Override
    protected void combine() {
        ExtensionFusion.run(code.function());
        SelectFusion.run(code.function());
    }
}
