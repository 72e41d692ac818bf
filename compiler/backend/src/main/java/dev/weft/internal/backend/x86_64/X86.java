package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.emit.Syntax;
import dev.weft.internal.backend.frame.FrameCode;
import dev.weft.internal.backend.isa.InstructionSet;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.select.InstructionSelector;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.backend.target.RegisterFile;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InlineAssembly;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.Profile;
import java.util.List;
import java.util.Set;

/** The description of x86-64: its registers, what is legal on it, and the simple instructions that passes build. */
public final class X86 implements InstructionSet {
    private final Set<String> extensions;
    private final CodeOptions options;
    private final boolean avx;

    public X86(Profile profile, CodeOptions options) {
        this.extensions = Set.copyOf(profile.getExtensionsList());
        this.options = options;
        this.avx = has("avx");
    }

    boolean has(String extension) {
        return extension.equals("avx512") ? hasAvx512() : extensions.contains(extension);
    }

    boolean hasAvx() {
        return avx;
    }

    /** Whether the profile has the parts of AVX-512 that every core since Skylake has together. */
    boolean hasAvx512() {
        return has("avx512vl") && has("avx512dq") && has("avx512bw");
    }

    Opcode pick(SseOpcodes.Pair pair) {
        return avx ? pair.vex() : pair.legacy();
    }

    static boolean isImmediate(long value) {
        return value == (int) value;
    }

    @Override
    public InstructionSelector selector(Selection code) {
        return new X86Selector(code, this);
    }

    @Override
    public FrameCode frameCode() {
        return new X86FrameCode(!options.getNoRedZone());
    }

    @Override
    public Syntax syntax(MachineFunction function) {
        return new X86Syntax(avx, options.getBranchProtection());
    }

    /** The loader enforces branch tracking and the shadow stack only if every object says that it is fit for them. */
    @Override
    public List<String> fileDirectives() {
        return options.getBranchProtection()
                ? List.of(
                        ".section .note.gnu.property,\"a\"",
                        ".balign 8",
                        ".4byte 4, 16, 5",
                        ".asciz \"GNU\"",
                        ".4byte 0xc0000002, 4, 3, 0")
                : List.of();
    }

    @Override
    public void finish(MachineFunction function) {
        X86Peephole.run(function, this);
    }

    @Override
    public boolean hasRegistersFor(Type vector) {
        return vector.bytes() <= (hasAvx512() ? 64 : avx ? 32 : 16);
    }

    @Override
    public boolean isLegal(Value instruction) {
        if (instruction.accessedType().isVector()) {
            return VectorSelector.isLegal(instruction, this);
        }
        return switch (instruction.op()) {
            case CLZ, CTZ, ROTR -> true;
            case POPCOUNT -> has("popcnt");
            case BSWAP -> instruction.type() != Type.I16;
            default -> false;
        };
    }

    @Override
    public Type widestAccess(int alignment) {
        return Type.V16I8;
    }

    @Override
    public void prepare(Function function) {
        X87Assembly.rewrite(function);
        IntegerSelector.exposeScales(function);
    }

    @Override
    public Value loadStackGuard(Builder code) {
        InlineAssembly.Operand result = new InlineAssembly.Operand("=r", Type.I64, false);
        return code.emit(Op.ASM, Type.I64)
                .setDetail(new InlineAssembly("movq %%fs:40, %0", List.of(result), List.of(), true));
    }

    @Override
    public RegisterFile registers(MachineFunction function) {
        return function.has(MachineFunction.Property.FRAME_POINTER)
                ? X86Registers.WITH_FRAME_POINTER
                : X86Registers.ALL;
    }

    @Override
    public Transfers transfers(Bank bank, int width) {
        if (bank == Bank.INTEGER) {
            return new Transfers(X86Opcodes.MOV, X86Opcodes.MOV_LOAD, X86Opcodes.MOV_STORE);
        }
        return width > Long.BYTES
                ? new Transfers(SseOpcodes.MOVAPS, SseOpcodes.LOAD_PACKED, SseOpcodes.STORE_PACKED)
                : new Transfers(SseOpcodes.MOVAPS, SseOpcodes.LOAD_SCALAR, SseOpcodes.STORE_SCALAR);
    }

    @Override
    public boolean canFoldReload(MachineInstruction instruction, int use) {
        return instruction.is(Trait.FOLDS_LOAD)
                && instruction.address() == null
                && use == instruction.uses().length - 1;
    }

    @Override
    public void foldReload(MachineInstruction instruction, int use, FrameSlot slot) {
        instruction.removeUse(use);
        instruction.address(Address.of(slot, 0));
    }

    @Override
    public boolean isLegalOffset(MachineInstruction instruction, long offset) {
        return Math.abs(offset) < 1 << 29;
    }

    @Override
    public boolean isLegalAddend(long immediate) {
        return isImmediate(immediate);
    }

    @Override
    public int constant(MachineBuilder code, int width, long value) {
        return code.integerWith(
                X86Opcodes.MOV_IMMEDIATE, Long.BYTES, width == Long.BYTES ? value : value & 0xFFFF_FFFFL);
    }

    @Override
    public int arithmetic(MachineBuilder code, Arithmetic operation, int width, int left, int right) {
        return switch (operation) {
            case ADD -> code.integer(X86Opcodes.SUM, width, left, right);
            case MULTIPLY -> code.integer(X86Opcodes.IMUL, width, left, right);
            case DIVIDE_UNSIGNED ->
                inAccumulator(code, X86Opcodes.DIV, width, left, right).defRegister(0);
            case SUBTRACT, AND, OR, XOR -> code.integer(binary(operation).register(), width, left, right);
            case SHIFT_LEFT, SHIFT_RIGHT_UNSIGNED, SHIFT_RIGHT_SIGNED ->
                has("bmi2")
                        ? code.integer(shift(operation).byAny(), width, left, right)
                        : shiftByCl(code, shift(operation), width, left, right);
        };
    }

    static int shiftByCl(MachineBuilder code, X86Opcodes.Shift shift, int width, int value, int count) {
        return code.define(code.newInteger(), shift.byCl(), width, value)
                .use(new Operand(count).fixTo(X86Registers.RCX))
                .defRegister(0);
    }

    /** A division or a wide multiplication, which reads RAX and defines RAX and RDX. */
    static MachineInstruction inAccumulator(MachineBuilder code, Opcode opcode, int width, int left, int right) {
        Operand high = new Operand(code.newInteger()).fixTo(X86Registers.RDX);
        return code.emit(opcode, width)
                .def(new Operand(code.newInteger()).fixTo(X86Registers.RAX))
                .def(opcode.is(Trait.MAY_TRAP) ? high.early() : high)
                .use(new Operand(left).fixTo(X86Registers.RAX))
                .use(right);
    }

    @Override
    public int arithmeticImmediate(MachineBuilder code, Arithmetic operation, int width, int left, long right) {
        long value = width == Long.BYTES ? right : (int) right;
        if (operation == Arithmetic.DIVIDE_UNSIGNED || (!isImmediate(value) && !isShift(operation))) {
            return arithmetic(code, operation, width, left, constant(code, width, value));
        }
        if (isShift(operation)) {
            long count = value & (width * 8L - 1);
            boolean scales = operation == Arithmetic.SHIFT_LEFT && count >= 1 && count <= 3;
            return code.integerWith(scales ? X86Opcodes.SCALE : shift(operation).immediate(), width, count, left);
        }
        return switch (operation) {
            case ADD -> code.integerWith(X86Opcodes.SUM_IMMEDIATE, width, value, left);
            case SUBTRACT -> arithmeticImmediate(code, Arithmetic.ADD, width, left, -value);
            case MULTIPLY -> code.integerWith(X86Opcodes.IMUL_IMMEDIATE, width, value, left);
            default -> code.integerWith(binary(operation).immediate(), width, value, left);
        };
    }

    private static boolean isShift(Arithmetic operation) {
        return operation.compareTo(Arithmetic.SHIFT_LEFT) >= 0;
    }

    static X86Opcodes.Binary binary(Arithmetic operation) {
        return switch (operation) {
            case ADD -> X86Opcodes.ADD;
            case SUBTRACT -> X86Opcodes.SUB;
            case AND -> X86Opcodes.AND;
            case OR -> X86Opcodes.OR;
            case XOR -> X86Opcodes.XOR;
            default -> throw new IllegalArgumentException(operation + " has no two-operand forms");
        };
    }

    private static X86Opcodes.Shift shift(Arithmetic operation) {
        return switch (operation) {
            case SHIFT_LEFT -> X86Opcodes.SHL;
            case SHIFT_RIGHT_UNSIGNED -> X86Opcodes.SHR;
            default -> X86Opcodes.SAR;
        };
    }

    @Override
    public void branch(MachineBuilder code, Condition condition, int width, int left, int right) {
        code.emit(FlagTest.BRANCH_ON_REGISTERS, width)
                .condition(condition)
                .use(left)
                .use(right);
    }

    @Override
    public void branchImmediate(MachineBuilder code, Condition condition, int width, int left, long right) {
        long value = width == Long.BYTES ? right : (int) right;
        if (isImmediate(value)) {
            code.emit(FlagTest.BRANCH_ON_IMMEDIATE, width)
                    .condition(condition)
                    .use(left)
                    .immediate(value);
        } else {
            branch(code, condition, width, left, constant(code, width, value));
        }
    }

    @Override
    public int extend(MachineBuilder code, int source, int bits, boolean signed) {
        if (bits == 1) {
            int bit = code.integerWith(X86Opcodes.AND.immediate(), Integer.BYTES, 1, source);
            return signed ? code.integer(X86Opcodes.NEG, Long.BYTES, bit) : bit;
        }
        Opcode opcode = switch (bits) {
            case Byte.SIZE -> signed ? X86Opcodes.MOVSB : X86Opcodes.MOVZB;
            case Short.SIZE -> signed ? X86Opcodes.MOVSW : X86Opcodes.MOVZW;
            default -> signed ? X86Opcodes.MOVSL : X86Opcodes.MOVZL;
        };
        return code.integerWith(opcode, Long.BYTES, bits, source);
    }
}
