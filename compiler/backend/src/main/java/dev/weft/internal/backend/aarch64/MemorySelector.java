package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.AddressParts;
import dev.weft.internal.backend.select.MemoryOperand;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Loads, stores, prefetches and atomics, and the addressing modes. */
final class MemorySelector {
    private static final int ACQUIRES = 1;
    private static final int RELEASES = 2;
    private static final int LARGEST_SHIFT = 4;

    /** By locality. */
    private static final List<String> PREFETCH_HINTS = List.of("l1strm", "l3keep", "l2keep", "l1keep");

    /** A base plus a scaled index, which accesses at several offsets share within a block. */
    private record Sum(int block, Value base, Value index, int shift) {}

    private record Page(String symbol) {}

    private final Selection code;
    private final boolean hasLse;
    private final Map<Sum, Integer> sums = new HashMap<>();

    MemorySelector(Selection code, boolean hasLse) {
        this.code = code;
        this.hasLse = hasLse;
    }

    static boolean acquires(MachineInstruction atomic) {
        return (atomic.immediate() & ACQUIRES) != 0;
    }

    static boolean releases(MachineInstruction atomic) {
        return (atomic.immediate() & RELEASES) != 0;
    }

    private static int ordering(Value access) {
        return switch (access.access().ordering()) {
            case PLAIN, RELAXED -> 0;
            case ACQUIRE -> ACQUIRES;
            case RELEASE -> RELEASES;
            case ACQUIRE_RELEASE, SEQUENTIAL -> ACQUIRES | RELEASES;
        };
    }

    private MemoryOperand match(Value pointer, int bytes) {
        AddressParts parts = AddressParts.withIndex(pointer, LARGEST_SHIFT, code);
        Value index = parts.index();
        if (index != null && parts.offset() == 0 && (parts.shift() == 0 || 1 << parts.shift() == bytes)) {
            return indexed(parts.base(), index, parts.shift());
        }
        AddressParts simple = AddressParts.withOffset(pointer, code);
        if (index != null && parts.offset() != simple.offset() && Immediates.isOffset(parts.offset(), bytes)) {
            return MemoryOperand.based(sum(parts.base(), index, parts.shift()), parts.offset());
        }
        return displaced(pointer, simple.base(), simple.offset(), bytes);
    }

    private MemoryOperand indexed(Value base, Value index, int shift) {
        boolean extension =
                (index.is(Op.SEXT) || index.is(Op.ZEXT)) && index.operand(0).type() == Type.I32;
        if (!extension || !code.isInSameLoop(index)) {
            return MemoryOperand.indexed(code.register(base), code.register(index), shift, 0);
        }
        Address.Mode mode = index.is(Op.SEXT) ? Address.Mode.SIGNED_WORD_INDEX : Address.Mode.UNSIGNED_WORD_INDEX;
        return new MemoryOperand(
                Address.indexed(shift, 0).withMode(mode), code.register(base), code.register(index.operand(0)));
    }

    private int sum(Value base, Value index, int shift) {
        Sum key = new Sum(code.block().id(), base, index, shift);
        Integer register = sums.get(key);
        if (register == null) {
            Opcode opcode = shift == 0 ? ArmOpcodes.ADD.plain() : ArmOpcodes.ADD.modified();
            register = code.define(code.newInteger(), opcode, Long.BYTES, code.register(base), code.register(index))
                    .symbol("lsl #" + shift)
                    .defRegister(0);
            sums.put(key, register);
        }
        return register;
    }

    private MemoryOperand displaced(Value pointer, Value base, long offset, int bytes) {
        Address inFrame = code.frameAddress(base);
        if (inFrame != null) {
            return MemoryOperand.of(inFrame.withOffset(inFrame.offset() + offset));
        }
        if (base.is(Op.GLOBAL) && isScalar(base.symbol(), offset, bytes)) {
            String symbol = code.function().reference(base.symbol());
            int page = code.invariant(
                    new Page(symbol),
                    () -> code.define(code.newInteger(), ArmOpcodes.PAGE, Long.BYTES)
                            .symbol(symbol)
                            .defRegister(0));
            return new MemoryOperand(
                    new Address(Address.Mode.PLAIN, true, false, 0, 0, null, ":lo12:" + symbol), page, Register.NONE);
        }
        return Immediates.isOffset(offset, bytes)
                ? MemoryOperand.based(code.register(base), offset)
                : MemoryOperand.based(code.register(pointer), 0);
    }

    /** Whether an access can hold the low bits of a variable's address. The parts of an aggregate share a base instead. */
    private boolean isScalar(Symbol symbol, long offset, int bytes) {
        return code.isLocal(symbol) && offset == 0 && symbol.size() == bytes && symbol.alignment() >= bytes;
    }

    int load(Value load) {
        Type type = load.type();
        if (ordering(load) != 0 && type.isGeneral()) {
            return code.known()
                    .zeroAbove(
                            code.integer(ArmOpcodes.LDAR, type.bytes(), code.register(load.operand(0))), type.bits());
        }
        int result = load(type, Selection.prefersSignExtension(load), match(load.operand(0), type.bytes()))
                .access(load)
                .ordered(!load.access().isPlain())
                .defRegister(0);
        fenceAround(load);
        return result;
    }

    /** Only integers have ordered accesses of their own. */
    private void fenceAround(Value access) {
        if (ordering(access) != 0) {
            code.emit(ArmOpcodes.DMB, 0).symbol("ish");
        }
    }

    MachineInstruction load(Type type, boolean signed, MemoryOperand from) {
        int bytes = type.bytes();
        int result = code.newRegister(type);
        Opcode opcode = Aarch64.loadOpcode(code.function().bank(result), bytes);
        if (type.isGeneral() && bytes < Long.BYTES) {
            opcode = switch (bytes) {
                case 1 -> signed ? ArmOpcodes.LDRSB : ArmOpcodes.LDRB;
                case 2 -> signed ? ArmOpcodes.LDRSH : ArmOpcodes.LDRH;
                default -> signed ? ArmOpcodes.LDRSW : ArmOpcodes.LDR;
            };
            if (signed) {
                code.known().signAbove(result, bytes * Byte.SIZE);
            } else {
                code.known().zeroAbove(result, bytes * Byte.SIZE);
            }
        }
        return from.attachTo(code.emit(opcode, bytes).def(result));
    }

    void store(Value store) {
        Value data = store.operand(1);
        int bytes = data.type().bytes();
        int source = data.isConstant() && data.immediate() == 0 ? ArmRegisters.ZERO : code.register(data);
        if (ordering(store) != 0 && data.type().isGeneral()) {
            int address = code.register(store.operand(0));
            code.emit(ArmOpcodes.STLR, bytes).use(address).use(source);
            return;
        }
        fenceAround(store);
        store(bytes, source, match(store.operand(0), bytes))
                .access(store)
                .ordered(!store.access().isPlain());
        fenceAround(store);
    }

    MachineInstruction store(int bytes, int source, MemoryOperand to) {
        return to.attachTo(code.emit(Aarch64.storeOpcode(code.function().bank(source), bytes), bytes)
                .use(source));
    }

    void prefetch(Value prefetch) {
        String hint =
                (prefetch.has(Flag.FOR_WRITE) ? "pst" : "pld") + PREFETCH_HINTS.get((int) prefetch.immediate() & 3);
        match(prefetch.operand(0), Long.BYTES)
                .attachTo(code.emit(ArmOpcodes.PRFM, Long.BYTES).symbol(hint));
    }

    void fence(Value fence) {
        int ordering = ordering(fence);
        code.emit(ordering == 0 ? Opcode.COMPILER_FENCE : ArmOpcodes.DMB, 0)
                .symbol(ordering == ACQUIRES ? "ishld" : "ish");
    }

    int atomic(Value value) {
        ArmOpcodes.Update forms = switch (value.op()) {
            case ATOMIC_SWAP -> ArmOpcodes.SWAP;
            case ATOMIC_ADD -> ArmOpcodes.FETCH_ADD;
            case ATOMIC_AND -> ArmOpcodes.FETCH_CLEAR;
            case ATOMIC_OR -> ArmOpcodes.FETCH_OR;
            case ATOMIC_XOR -> ArmOpcodes.FETCH_XOR;
            default -> ArmOpcodes.COMPARE_SWAP;
        };
        boolean compares = value.is(Op.COMPARE_SWAP);
        int operand = compares ? code.extended(value.operand(1), false) : code.register(value.operand(1));
        if (value.is(Op.ATOMIC_AND)) {
            operand = code.integer(ArmOpcodes.MVN, Long.BYTES, operand);
        }
        Operand old = new Operand(code.newInteger());
        MachineInstruction instruction = code.make(
                        hasLse ? forms.single() : forms.loop(), value.type().bytes())
                .immediate(ordering(value))
                .def(!hasLse ? old.early() : compares ? old.tieTo(1) : old)
                .use(code.register(value.operand(0)))
                .use(operand);
        if (compares) {
            instruction.use(code.register(value.operand(2)));
        } else if (!hasLse) {
            instruction.def(new Operand(code.newInteger()).early());
        }
        return code.known()
                .zeroAbove(code.add(instruction).defRegister(0), value.type().bits());
    }
}
