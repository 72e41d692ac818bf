package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.emit.Syntax;
import dev.weft.internal.backend.frame.FrameCode;
import dev.weft.internal.backend.isa.InstructionSet;
import dev.weft.internal.backend.machine.Address;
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
import dev.weft.v1.CodeOptions;
import dev.weft.v1.Profile;
import java.util.List;
import java.util.Objects;

/** The description of AArch64: its registers, what is legal on it, and the simple instructions that passes build. */
public final class Aarch64 implements InstructionSet {
    private final List<String> extensions;
    private final CodeOptions options;

    public Aarch64(Profile profile, CodeOptions options) {
        this.extensions = List.copyOf(profile.getExtensionsList());
        this.options = options;
    }

    @Override
    public InstructionSelector selector(Selection code) {
        return new ArmSelector(code, extensions.contains("lse"));
    }

    @Override
    public FrameCode frameCode() {
        return new ArmFrameCode();
    }

    @Override
    public Syntax syntax(MachineFunction function) {
        return new ArmSyntax(extensions, options.getBranchProtection());
    }

    @Override
    public void finish(MachineFunction function) {
        for (MachineBlock block : function.blocks()) {
            block.instructions().forEach(Aarch64::resolveSlot);
            if (!block.isPipelined()) {
                AccessCombining.run(block.instructions());
            }
        }
        if (options.getBranchProtection()) {
            function.blocks().forEach(Aarch64::addLandingPads);
        }
        FarBranches.mark(function);
    }

    private static void resolveSlot(MachineInstruction instruction) {
        Address address = instruction.address();
        FrameSlot slot = address == null ? null : address.slot();
        if (address != null && slot != null) {
            MemoryOperand.based(slot.base(), slot.offset() + address.offset()).attachTo(instruction);
        }
    }

    private static void addLandingPads(MachineBlock block) {
        if (block.terminator().opcode() == ArmOpcodes.BR_TABLE) {
            for (MachineBlock target : block.successors()) {
                if (target.instructions().get(0).opcode() != ArmOpcodes.LANDING_PAD) {
                    target.instructions().add(0, new MachineInstruction(ArmOpcodes.LANDING_PAD, 0));
                }
            }
        }
    }

    @Override
    public boolean hasRegistersFor(Type vector) {
        return vector.bytes() <= Arrangement.FULL;
    }

    @Override
    public boolean isLegal(Value instruction) {
        if (instruction.type().isVector()) {
            return NeonSelector.isLegal(instruction);
        }
        return switch (instruction.op()) {
            case CLZ, CTZ, POPCOUNT, BSWAP, UITOF, FTOUI -> true;
            case ROTR -> instruction.type().bits() >= Integer.SIZE;
            default -> false;
        };
    }

    @Override
    public Type widestAccess(int alignment) {
        return Type.V16I8;
    }

    @Override
    public RegisterFile registers(MachineFunction function) {
        return function.has(MachineFunction.Property.FRAME_POINTER)
                ? ArmRegisters.WITH_FRAME_POINTER
                : ArmRegisters.ALL;
    }

    @Override
    public Transfers transfers(Bank bank, int width) {
        Opcode floating = width > Long.BYTES ? NeonOpcodes.MOV : ArmOpcodes.FMOV;
        return new Transfers(
                bank == Bank.INTEGER ? ArmOpcodes.MOV : floating, loadOpcode(bank, width), storeOpcode(bank, width));
    }

    static Opcode storeOpcode(Bank bank, int bytes) {
        return bank == Bank.INTEGER
                ? ArmOpcodes.STR
                : bytes > Long.BYTES ? ArmOpcodes.STR_VECTOR : ArmOpcodes.STR_FLOAT;
    }

    static Opcode loadOpcode(Bank bank, int bytes) {
        return bank == Bank.INTEGER
                ? ArmOpcodes.LDR
                : bytes > Long.BYTES ? ArmOpcodes.LDR_VECTOR : ArmOpcodes.LDR_FLOAT;
    }

    @Override
    public boolean isLegalOffset(MachineInstruction instruction, long offset) {
        Address address = Objects.requireNonNull(instruction.address());
        boolean hasRoom = !address.hasIndex() && address.symbol() == null;
        return hasRoom ? Immediates.isOffset(offset, instruction.accessBytes()) : offset == 0;
    }

    @Override
    public boolean isLegalAddend(long immediate) {
        return Immediates.isAddend(immediate);
    }

    @Override
    public int constant(MachineBuilder code, int width, long value) {
        long bits = width == Long.BYTES ? value : value & 0xFFFF_FFFFL;
        return code.integerWith(ArmOpcodes.CONSTANTS.get(Immediates.steps(bits) - 1), Long.BYTES, bits);
    }

    @Override
    public int arithmetic(MachineBuilder code, Arithmetic operation, int width, int left, int right) {
        Opcode opcode = switch (operation) {
            case ADD -> ArmOpcodes.ADD.plain();
            case SUBTRACT -> ArmOpcodes.SUB.plain();
            case MULTIPLY -> ArmOpcodes.MUL.alone();
            case DIVIDE_UNSIGNED -> ArmOpcodes.UDIV;
            case AND, OR, XOR -> logic(operation).direct().plain();
            case SHIFT_LEFT, SHIFT_RIGHT_UNSIGNED, SHIFT_RIGHT_SIGNED ->
                shift(operation).variable();
        };
        return code.integer(opcode, width, left, right);
    }

    @Override
    public int arithmeticImmediate(MachineBuilder code, Arithmetic operation, int width, int left, long right) {
        long value = width == Long.BYTES ? right : (int) right;
        Opcode opcode = switch (operation) {
            case ADD, SUBTRACT -> Immediates.isAddend(value) ? ArmOpcodes.ADD_CONSTANT : null;
            case AND, OR, XOR ->
                Immediates.isMask(value, width) ? logic(operation).immediate() : null;
            case SHIFT_LEFT, SHIFT_RIGHT_UNSIGNED, SHIFT_RIGHT_SIGNED -> {
                value &= width * 8L - 1;
                yield shift(operation).immediate();
            }
            case MULTIPLY, DIVIDE_UNSIGNED -> null;
        };
        return opcode == null
                ? arithmetic(code, operation, width, left, constant(code, width, value))
                : code.integerWith(opcode, width, operation == Arithmetic.SUBTRACT ? -value : value, left);
    }

    private static ArmOpcodes.Logic logic(Arithmetic operation) {
        return operation == Arithmetic.AND
                ? ArmOpcodes.AND
                : operation == Arithmetic.OR ? ArmOpcodes.ORR : ArmOpcodes.EOR;
    }

    private static ArmOpcodes.Shift shift(Arithmetic operation) {
        return switch (operation) {
            case SHIFT_LEFT -> ArmOpcodes.LSL;
            case SHIFT_RIGHT_UNSIGNED -> ArmOpcodes.LSR;
            default -> ArmOpcodes.ASR;
        };
    }

    @Override
    public void branch(MachineBuilder code, Condition condition, int width, int left, int right) {
        code.emit(FlagSetter.COMPARE.with(FlagSetter.Reader.BRANCH), width)
                .condition(condition)
                .use(left)
                .use(right);
    }

    @Override
    public void branchImmediate(MachineBuilder code, Condition condition, int width, int left, long right) {
        long value = width == Long.BYTES ? right : (int) right;
        if (!Immediates.isAddend(value)) {
            branch(code, condition, width, left, constant(code, width, value));
            return;
        }
        Opcode opcode = switch (condition) {
            case EQUAL, NOT_EQUAL -> FlagSetter.BRANCH_ON_ZERO;
            case LESS, GREATER_EQUAL -> FlagSetter.BRANCH_ON_SIGN;
            default -> null;
        };
        if (opcode == null || value != 0) {
            opcode = FlagSetter.COMPARE_IMMEDIATE.with(FlagSetter.Reader.BRANCH);
        }
        code.emit(opcode, width).condition(condition).use(left).immediate(value);
    }

    @Override
    public boolean branchesOnSign() {
        return true;
    }

    @Override
    public List<MachineInstruction> splitComparison(MachineInstruction instruction) {
        return FlagSetter.split(instruction);
    }

    @Override
    public int extend(MachineBuilder code, int source, int bits, boolean signed) {
        Opcode unsigned = bits == Integer.SIZE ? ArmOpcodes.ZERO_EXTEND_WORD : ArmOpcodes.ZERO_EXTEND_NARROW;
        return code.integerWith(signed ? ArmOpcodes.SIGN_EXTEND_ANY : unsigned, Long.BYTES, bits, source);
    }
}
