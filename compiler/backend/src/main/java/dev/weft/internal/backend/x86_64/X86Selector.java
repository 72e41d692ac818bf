package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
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
import dev.weft.internal.ir.Value;
import java.util.List;
import java.util.Locale;

/** The patterns for memory, atomics, calls and addresses. Arithmetic goes to the selectors for its kind of type. */
final class X86Selector extends InstructionSelector {
    private static final List<String> PREFETCH_HINTS = List.of("nta", "t2", "t1", "t0");

    private final X86 target;
    private final X86Addresses addresses;
    private final IntegerSelector integers;
    private final FloatSelector floats;
    private final ConditionSelector conditions;
    private final VectorSelector vectors;

    X86Selector(Selection code, X86 target) {
        super(code, X86Registers.CONVENTION, new X86Constraints(), X86Opcodes.COMMON);
        this.target = target;
        addresses = new X86Addresses(code);
        integers = new IntegerSelector(code, target, addresses);
        floats = new FloatSelector(code, target, addresses);
        conditions = new ConditionSelector(code, addresses, floats);
        vectors = new VectorSelector(code, target, addresses, floats);
    }

    @Override
    protected int select(Value value) {
        return switch (value.op()) {
            case LOAD -> load(value);
            case MASKED_LOAD -> vectors.maskedAccess(value);
            case ATOMIC_SWAP, ATOMIC_ADD, ATOMIC_AND, ATOMIC_OR, ATOMIC_XOR, COMPARE_SWAP -> atomic(value);
            case BITCAST -> reinterpret(value);
            case ADD, PTRADD, SUB -> {
                int withCarry = value.type().isGeneral() ? conditions.addCarry(value) : Register.NONE;
                yield withCarry == Register.NONE ? compute(value) : withCarry;
            }
            case SELECT -> value.operand(0).type().isVector() ? vectors.select(value) : conditions.select(value);
            default -> compute(value);
        };
    }

    private int compute(Value value) {
        Type operands = value.operand(0).type();
        if (value.type().isVector() || operands.isVector()) {
            return vectors.select(value);
        }
        Comparison test = Comparison.madeBy(value, code);
        if (test != null) {
            return conditions.truth(test);
        }
        return value.type().isFloat() || operands.isFloat() ? floats.select(value) : integers.select(value);
    }

    @Override
    protected void perform(Value value) {
        switch (value.op()) {
            case STORE -> store(value);
            case MASKED_STORE -> vectors.maskedAccess(value);
            case PREFETCH -> {
                boolean owning = value.has(Flag.FOR_WRITE) && target.has("prfchw");
                String hint = owning ? "w" : PREFETCH_HINTS.get((int) value.immediate() & 3);
                addresses
                        .match(value.operand(0))
                        .attachTo(code.emit(X86Opcodes.PREFETCH_HINT, 1).symbol(hint));
            }
            default -> code.emit(isSequential(value) ? X86Opcodes.MFENCE : Opcode.COMPILER_FENCE, 0);
        }
    }

    private static boolean isSequential(Value access) {
        return access.access().ordering() == Access.Ordering.SEQUENTIAL;
    }

    /** The hardware orders plain accesses enough for acquire and release; the schedulers must be told. */
    private void keepOrder(Value access) {
        if (access.access().ordering().compareTo(Access.Ordering.RELAXED) > 0) {
            code.emit(Opcode.COMPILER_FENCE, 0);
        }
    }

    private int reinterpret(Value cast) {
        Type from = cast.operand(0).type();
        Type to = cast.type();
        int source = code.register(cast.operand(0));
        if (from.isGeneral() != to.isGeneral()) {
            return code.define(code.newRegister(to), SseOpcodes.MOVD, Math.max(Integer.BYTES, to.bytes()), source)
                    .defRegister(0);
        }
        return Selection.width(from) == Selection.width(to)
                ? source
                : code.floating(SseOpcodes.REINTERPRET, Selection.width(to), source);
    }

    private int load(Value load) {
        MemoryOperand from = addresses.match(load.operand(0));
        int result = load(load.type(), Selection.prefersSignExtension(load), from)
                .access(load)
                .ordered(!load.access().isPlain())
                .defRegister(0);
        keepOrder(load);
        return load.type() == Type.V2I8
                ? code.define(code.newFloat(16), SseOpcodes.MOVD, Integer.BYTES, result)
                        .defRegister(0)
                : result;
    }

    @Override
    protected MachineInstruction load(Type type, MemoryOperand from) {
        return load(type == Type.V2I8 ? Type.V4I8 : type, false, from);
    }

    private MachineInstruction load(Type type, boolean signed, MemoryOperand from) {
        int bytes = type.bytes();
        if (!type.isGeneral() && bytes >= Integer.BYTES) {
            Opcode opcode = bytes > Long.BYTES ? SseOpcodes.LOAD_PACKED : SseOpcodes.LOAD_SCALAR;
            return from.attachTo(code.emit(opcode, bytes).def(code.newRegister(type)));
        }
        Opcode opcode = switch (bytes) {
            case 1 -> signed ? X86Opcodes.MOVSB_LOAD : X86Opcodes.MOVZB_LOAD;
            case 2 -> signed ? X86Opcodes.MOVSW_LOAD : X86Opcodes.MOVZW_LOAD;
            case 4 -> signed ? X86Opcodes.MOVSL_LOAD : X86Opcodes.MOV_LOAD;
            default -> X86Opcodes.MOV_LOAD;
        };
        int result = code.newInteger();
        if (signed) {
            code.known().signAbove(result, bytes * Byte.SIZE);
        } else {
            code.known().zeroAbove(result, bytes * Byte.SIZE);
        }
        return from.attachTo(code.emit(opcode, signed ? Long.BYTES : Math.max(Integer.BYTES, bytes))
                        .def(result))
                .accessBytes(bytes);
    }

    private void store(Value store) {
        Value data = store.operand(1);
        Type type = data.type();
        keepOrder(store);
        if (store.access().isPlain() && !store.has(Flag.NON_TEMPORAL) && update(store)) {
            return;
        }
        MemoryOperand to = addresses.match(store.operand(0));
        boolean streams = store.has(Flag.NON_TEMPORAL)
                && (type.isGeneral()
                        ? type.bytes() >= Integer.BYTES
                        : store.access().alignment() >= Math.max(16, type.bytes()) && type.bytes() >= 16);
        if (isSequential(store) && type.isGeneral()) {
            to.attachTo(code.define(code.newInteger(), X86Opcodes.XCHG, type.bytes(), code.register(data)), store);
            return;
        }
        if (streams) {
            Opcode opcode = type.isGeneral() ? X86Opcodes.MOVNTI : SseOpcodes.STORE_STREAMING;
            to.attachTo(code.emit(opcode, type.bytes()).use(code.register(data)), store);
        } else if (data.isConstant() && X86.isImmediate(type.signed(data.immediate()))) {
            to.attachTo(
                    code.emit(X86Opcodes.MOV_STORE_IMMEDIATE, type.bytes()).immediate(type.signed(data.immediate())),
                    store);
        } else {
            store(type, code.register(data), to)
                    .access(store)
                    .ordered(!store.access().isPlain());
        }
        if (isSequential(store)) {
            code.emit(X86Opcodes.MFENCE, 0);
        }
    }

    @Override
    protected MachineInstruction store(Type type, int source, MemoryOperand to) {
        if (type == Type.V2I8) {
            return store(Type.I16, transfer(source, Integer.BYTES), to);
        }
        Opcode floating = type.bytes() > Long.BYTES ? SseOpcodes.STORE_PACKED : SseOpcodes.STORE_SCALAR;
        return to.attachTo(code.emit(type.isGeneral() ? X86Opcodes.MOV_STORE : floating, type.bytes())
                .use(source));
    }

    /** Selects {@code *p = *p op x} as one instruction, if the store is of that form. */
    private boolean update(Value store) {
        Value data = store.operand(1);
        Arithmetic operation = IntegerSelector.updatingOperation(data.op());
        if (operation == null || !data.type().isGeneral() || !data.hasOneUse()) {
            return false;
        }
        for (int side = 0; side < (data.op().isCommutative() ? 2 : 1); side++) {
            Value old = data.operand(side);
            Value change = data.operand(1 - side);
            if (code.isFoldableLoad(old) && old.operand(0) == store.operand(0)) {
                X86Opcodes.Binary forms = X86.binary(operation);
                MemoryOperand place = addresses.match(store.operand(0));
                int width = data.type().bytes();
                place.attachTo(
                        IntegerSelector.isImmediate(change)
                                ? code.emit(forms.updateImmediate(), width).immediate(change.immediate())
                                : code.emit(forms.update(), width).use(code.register(change)),
                        store);
                return true;
            }
        }
        return false;
    }

    private int atomic(Value value) {
        MemoryOperand place = addresses.match(value.operand(0));
        int width = value.type().bytes();
        int operand = code.register(value.operand(1));
        int old = code.newInteger();
        Arithmetic operation = switch (value.op()) {
            case ATOMIC_AND -> Arithmetic.AND;
            case ATOMIC_OR -> Arithmetic.OR;
            case ATOMIC_XOR -> Arithmetic.XOR;
            default -> Arithmetic.ADD;
        };
        MachineInstruction instruction;
        if (value.is(Op.COMPARE_SWAP)) {
            instruction = code.emit(X86Opcodes.CMPXCHG, width)
                    .def(new Operand(old).fixTo(X86Registers.RAX))
                    .use(new Operand(operand).fixTo(X86Registers.RAX))
                    .use(code.register(value.operand(2)));
        } else if (value.is(Op.ATOMIC_SWAP)) {
            instruction = code.define(old, X86Opcodes.XCHG, width, operand);
        } else if (value.isUnused()) {
            instruction = code.emit(X86.binary(operation).locked(), width).use(operand);
        } else if (value.is(Op.ATOMIC_ADD)) {
            instruction = code.define(old, X86Opcodes.XADD, width, operand);
        } else {
            instruction = code.emit(X86Opcodes.FETCH_LOOP, width)
                    .symbol(operation.name().toLowerCase(Locale.ROOT))
                    .def(new Operand(old).fixTo(X86Registers.RAX).early())
                    .def(new Operand(code.newInteger()).early())
                    .use(operand);
        }
        place.attachTo(instruction);
        return old;
    }

    @Override
    protected void branch(Comparison test) {
        conditions.branch(test);
    }

    @Override
    protected void branchOnBit(int bits, int number) {
        code.emit(FlagTest.BIT.opcode(FlagTest.Reader.BRANCH), Long.BYTES)
                .condition(Condition.BELOW)
                .use(bits)
                .use(number);
    }

    @Override
    protected Opcode skip(boolean ifZero) {
        return Opcode.of("testq {u0:8}, {u0:8}; " + (ifZero ? "je" : "jne") + " {l}", Classes.INT_ALU, Classes.BRANCH);
    }

    @Override
    protected MachineInstruction jumpThroughTable(int index) {
        return code.emit(X86Opcodes.JMP_TABLE, Long.BYTES)
                .def(new Operand(code.newInteger()).early())
                .def(code.newInteger())
                .use(index);
    }

    @Override
    protected int floatConstant(Type type, long bits) {
        return bits == 0
                ? code.floating(SseOpcodes.ZERO, type.bytes())
                : load(type, MemoryOperand.of(addresses.literal(bits)))
                        .invariant()
                        .defRegister(0);
    }

    @Override
    protected int addressOf(Symbol symbol, long offset) {
        String name = code.function().reference(symbol);
        return addresses.isDirect(symbol)
                ? addressOf(Address.of(name, offset))
                : load(Type.PTR, MemoryOperand.of(Address.of(name + "@GOTPCREL", 0)))
                        .invariant()
                        .defRegister(0);
    }

    @Override
    protected int addressOf(Address address) {
        return code.define(code.newInteger(), X86Opcodes.LEA, Long.BYTES)
                .address(address)
                .defRegister(0);
    }

    @Override
    protected int transfer(int source, int bytes) {
        boolean toFloat = code.function().bank(source) == Bank.INTEGER;
        return code.define(
                        toFloat ? code.newFloat(bytes) : code.newInteger(),
                        SseOpcodes.MOVD,
                        Math.min(bytes, Long.BYTES),
                        source)
                .defRegister(0);
    }

    @Override
    protected int receiveResult(Type type) {
        return type == Type.F80
                ? floats.viaX87(SseOpcodes.X87_RECEIVE, type, 16).defRegister(0)
                : super.receiveResult(type);
    }

    @Override
    protected void sendResult(Type type, int value) {
        if (type == Type.F80) {
            code.emit(SseOpcodes.X87_SEND, 16).use(value).address(floats.scratch());
        } else {
            super.sendResult(type, value);
        }
    }
}
