package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.select.AddressParts;
import dev.weft.internal.backend.select.MemoryOperand;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/** Matches pointers against {@code base + index * scale + displacement}, and folds loads into instructions. */
final class X86Addresses {
    static final int LARGEST_SHIFT = 3;

    private final Selection code;

    X86Addresses(Selection code) {
        this.code = code;
    }

    /** Whether a symbol can be reached relative to the instruction pointer, rather than through the offset table. */
    boolean isDirect(Symbol symbol) {
        // An executable gets its own copy of a shared object's variable.
        return code.isLocal(symbol)
                || (!code.isShared() && symbol.kind() == Symbol.Kind.DATA && symbol.linkage() != Symbol.Linkage.WEAK);
    }

    MemoryOperand match(Value pointer) {
        return operand(AddressParts.withIndex(pointer, LARGEST_SHIFT, code));
    }

    MemoryOperand operand(AddressParts parts) {
        Value base = parts.base();
        Value index = parts.index();
        Address inFrame = code.frameAddress(base);
        if (inFrame != null) {
            long offset = inFrame.offset() + parts.offset();
            Address address =
                    new Address(Address.Mode.PLAIN, false, index != null, parts.shift(), offset, inFrame.slot(), null);
            return new MemoryOperand(address, Register.NONE, index == null ? Register.NONE : code.register(index));
        }
        if (index != null) {
            return MemoryOperand.indexed(code.register(base), code.register(index), parts.shift(), parts.offset());
        }
        if (base.is(Op.GLOBAL) && isDirect(base.symbol())) {
            return MemoryOperand.of(Address.of(code.function().reference(base.symbol()), parts.offset()));
        }
        if (base.is(Op.THREAD_ADDRESS) && code.isInExecutable(base.symbol())) {
            String distance = code.function().reference(base.symbol()) + "@tpoff";
            return MemoryOperand.of(Address.of(distance, parts.offset()).withMode(Address.Mode.THREAD));
        }
        return MemoryOperand.based(code.register(base), parts.offset());
    }

    /** Whether an instruction that reads {@code width} bytes may read this value from memory itself. */
    boolean canFold(Value value, int width) {
        return code.isFoldableLoad(value) && value.type().bytes() >= width;
    }

    /** How good a last source a value makes: a load can be folded now, and a loop's invariant once it is spilled. */
    int memoryRank(Value value, int width) {
        return canFold(value, width) ? 2 : code.isInSameLoop(value) ? 0 : 1;
    }

    /** Gives an instruction its last source, from memory if possible, and appends it. */
    MachineInstruction finish(MachineInstruction instruction, Value last) {
        if (instruction.is(Trait.FOLDS_LOAD) && canFold(last, instruction.width())) {
            match(last.operand(0)).attachTo(instruction, last);
        } else if (instruction.is(Trait.FOLDS_LOAD) && isPooledOnce(last)) {
            instruction.address(literal(last.immediate())).invariant();
        } else {
            instruction.use(code.register(last));
        }
        return code.add(instruction);
    }

    /** Whether a value is a floating-point constant that would be loaded here. In a loop it waits in a register. */
    private boolean isPooledOnce(Value value) {
        return value.isConstant()
                && value.type().isFloat()
                && value.immediate() != 0
                && code.block().loopDepth() == 0;
    }

    /** Appends an instruction that computes a value of a type from two sources, and returns its register. */
    int binary(Opcode opcode, Type type, Value left, Value right) {
        int width = Selection.width(type);
        boolean exchange = opcode.is(Trait.COMMUTATIVE) && memoryRank(left, width) > memoryRank(right, width);
        Value first = exchange ? right : left;
        MachineInstruction instruction = code.make(opcode, width)
                .def(code.newRegister(type))
                .use(opcode.is(Trait.TWO_ADDRESS) ? code.overwritten(first) : code.register(first));
        return finish(instruction, exchange ? left : right).defRegister(0);
    }

    /** The operand for a read-only constant of up to eight words. */
    Address literal(long... words) {
        return Address.of(code.function().literal(words), 0);
    }
}
