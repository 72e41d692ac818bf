package dev.weft.internal.backend.riscv64;

import dev.weft.internal.backend.emit.Syntax;
import dev.weft.internal.backend.frame.FrameCode;
import dev.weft.internal.backend.isa.InstructionSet;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.AssemblyStatement;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.select.InstructionSelector;
import dev.weft.internal.backend.select.MemoryOperand;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.backend.target.RegisterFile;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.v1.Profile;
import java.util.List;
import java.util.Set;

/** The description of RV64: its registers, what is legal on it, and the simple instructions that passes build. */
public final class Riscv implements InstructionSet {
    private static final List<String> USED_EXTENSIONS = List.of("zba", "zbb", "zbs", "zicbop");

    /** A jump reaches 1 MiB; no instruction is longer than this on average. */
    private static final int MOST_NEAR_INSTRUCTIONS = (1 << 20) / 16;

    private final Set<String> extensions;

    public Riscv(Profile profile) {
        this.extensions = Set.copyOf(profile.getExtensionsList());
    }

    boolean has(String extension) {
        return extensions.contains(extension);
    }

    static boolean isImmediate(long value) {
        return value >= -2048 && value < 2048;
    }

    @Override
    public InstructionSelector selector(Selection code) {
        return new RiscvSelector(code, this);
    }

    @Override
    public FrameCode frameCode() {
        return new RiscvFrameCode();
    }

    @Override
    public Syntax syntax(MachineFunction function) {
        int size = function.blocks().stream()
                .mapToInt(block -> block.instructions().size())
                .sum();
        boolean far = size > MOST_NEAR_INSTRUCTIONS
                || function.blocks().stream()
                        .flatMap(block -> block.instructions().stream())
                        .anyMatch(instruction ->
                                instruction.detail() instanceof AssemblyStatement statement && statement.mayExpand());
        return new RiscvSyntax(USED_EXTENSIONS.stream().filter(this::has).toList(), far);
    }

    /** Reaches the slots that are too far for an immediate through the scratch register. */
    @Override
    public void finish(MachineFunction function) {
        for (MachineBlock block : function.blocks()) {
            List<MachineInstruction> old = List.copyOf(block.instructions());
            block.instructions().clear();
            for (MachineInstruction instruction : old) {
                Address address = instruction.address();
                FrameSlot slot = address == null ? null : address.slot();
                if (address != null && slot != null && !isImmediate(slot.offset() + address.offset())) {
                    block.instructions()
                            .add(new MachineInstruction(RiscvOpcodes.FAR_BASE, Long.BYTES)
                                    .use(slot.base())
                                    .immediate(slot.offset() + address.offset()));
                    MemoryOperand.based(RiscvRegisters.SCRATCH, 0).attachTo(instruction);
                }
                block.instructions().add(instruction);
            }
        }
    }

    @Override
    public boolean hasRegistersFor(Type vector) {
        return false;
    }

    @Override
    public boolean isLegal(Value instruction) {
        return switch (instruction.op()) {
            case UITOF, FTOUI -> true;
            case ROTR -> has("zbb") && instruction.type().bits() >= Integer.SIZE;
            default -> has("zbb");
        };
    }

    @Override
    public Type widestAccess(int alignment) {
        return Type.integer(Byte.SIZE * Math.min(alignment, Long.BYTES));
    }

    @Override
    public RegisterFile registers(MachineFunction function) {
        return function.has(MachineFunction.Property.FRAME_POINTER)
                ? RiscvRegisters.WITH_FRAME_POINTER
                : RiscvRegisters.ALL;
    }

    @Override
    public Transfers transfers(Bank bank, int width) {
        return bank == Bank.INTEGER
                ? new Transfers(RiscvOpcodes.MV, RiscvOpcodes.LOAD_WORD, RiscvOpcodes.STORE_INTEGER)
                : new Transfers(RiscvOpcodes.FMV, RiscvOpcodes.LOAD_FLOAT, RiscvOpcodes.STORE_FLOAT);
    }

    @Override
    public boolean isLegalOffset(MachineInstruction instruction, long offset) {
        return isImmediate(offset) && (instruction.opcode() != RiscvOpcodes.PREFETCH_LINE || offset % 32 == 0);
    }

    @Override
    public boolean isLegalAddend(long immediate) {
        return isImmediate(immediate);
    }

    @Override
    public int constant(MachineBuilder code, int width, long given) {
        long value = width == Long.BYTES ? given : (int) given;
        if (isImmediate(value) || (value == (int) value && (value & 0xFFF) == 0)) {
            return code.integerWith(RiscvOpcodes.LI, Long.BYTES, value);
        }
        long significant = value >> Long.numberOfTrailingZeros(value);
        if (significant == (int) significant || (value & (value + 1)) == 0) {
            return code.integerWith(
                    value == (int) value ? RiscvOpcodes.LI_WORD : RiscvOpcodes.LI_LONG, Long.BYTES, value);
        }
        return code.define(code.newInteger(), RiscvOpcodes.LI_POOLED, Long.BYTES)
                .immediate(value)
                .symbol(code.function().literal(value))
                .defRegister(0);
    }

    @Override
    public int arithmetic(MachineBuilder code, Arithmetic operation, int width, int left, int right) {
        Opcode opcode = switch (operation) {
            case SUBTRACT -> RiscvOpcodes.SUB;
            case MULTIPLY -> RiscvOpcodes.MUL;
            case DIVIDE_UNSIGNED -> RiscvOpcodes.DIVU;
            default -> forms(operation).register();
        };
        return code.integer(opcode, width, left, right);
    }

    @Override
    public int arithmeticImmediate(MachineBuilder code, Arithmetic operation, int width, int left, long right) {
        long value = width == Long.BYTES ? right : (int) right;
        return switch (operation) {
            case SUBTRACT -> arithmeticImmediate(code, Arithmetic.ADD, width, left, -value);
            case SHIFT_LEFT, SHIFT_RIGHT_UNSIGNED, SHIFT_RIGHT_SIGNED ->
                code.integerWith(forms(operation).immediate(), width, value & (width * 8L - 1), left);
            default ->
                isImmediate(value) && operation != Arithmetic.MULTIPLY && operation != Arithmetic.DIVIDE_UNSIGNED
                        ? code.integerWith(forms(operation).immediate(), width, value, left)
                        : arithmetic(code, operation, width, left, constant(code, width, value));
        };
    }

    private static RiscvOpcodes.Binary forms(Arithmetic operation) {
        return switch (operation) {
            case ADD -> RiscvOpcodes.ADD;
            case AND -> RiscvOpcodes.AND;
            case OR -> RiscvOpcodes.OR;
            case XOR -> RiscvOpcodes.XOR;
            case SHIFT_LEFT -> RiscvOpcodes.SLL;
            case SHIFT_RIGHT_UNSIGNED -> RiscvOpcodes.SRL;
            case SHIFT_RIGHT_SIGNED -> RiscvOpcodes.SRA;
            case SUBTRACT, MULTIPLY, DIVIDE_UNSIGNED -> throw new IllegalArgumentException(operation + " has one form");
        };
    }

    /** The hardware compares whole registers, so words must be sign-extended, even for unsigned conditions. */
    private int comparable(MachineBuilder code, int width, int register) {
        return width == Long.BYTES ? register : extend(code, register, Integer.SIZE, true);
    }

    @Override
    public void branch(MachineBuilder code, Condition condition, int width, int left, int right) {
        branchOn(code, condition, width, comparable(code, width, left), comparable(code, width, right));
    }

    @Override
    public void branchImmediate(MachineBuilder code, Condition condition, int width, int left, long right) {
        int extended = comparable(code, width, left);
        branchOn(code, condition, width, extended, right == 0 ? RiscvRegisters.ZERO : constant(code, width, right));
    }

    /** Appends a branch on operands that are extended already. The zero register on the right counts as an immediate. */
    static void branchOn(MachineBuilder code, Condition condition, int width, int left, int right) {
        MachineInstruction branch = code.emit(RiscvOpcodes.BRANCH_ON_REGISTERS, width)
                .condition(condition)
                .use(left);
        if (right != RiscvRegisters.ZERO) {
            branch.use(right);
        }
    }

    @Override
    public int extend(MachineBuilder code, int source, int bits, boolean signed) {
        Opcode opcode;
        if (signed) {
            opcode = bits == Integer.SIZE
                    ? RiscvOpcodes.SEXT_W
                    : bits > 1 && has("zbb") ? RiscvOpcodes.SEXT : RiscvOpcodes.SEXT_BY_SHIFTS;
        } else if (bits == Byte.SIZE) {
            opcode = RiscvOpcodes.ZEXT_B;
        } else {
            opcode = bits > 1 && has(bits == Integer.SIZE ? "zba" : "zbb")
                    ? RiscvOpcodes.ZEXT
                    : RiscvOpcodes.ZEXT_BY_SHIFTS;
        }
        return code.integerWith(opcode, Long.BYTES, bits, source);
    }
}
