package dev.weft.internal.backend.riscv64;

import dev.weft.internal.backend.emit.Syntax;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.AssemblyStatement;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Names;
import dev.weft.internal.backend.machine.Register;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** RISC-V assembly, and the placeholders that the opcode table uses. */
final class RiscvSyntax implements Syntax {
    private static final List<String> SIZES = List.of("b", "h", "w", "d");

    private final List<String> extensions;
    private final boolean far;

    /** With {@code far}, jumps and branches take forms that reach any distance. */
    RiscvSyntax(List<String> extensions, boolean far) {
        this.extensions = extensions;
        this.far = far;
    }

    @Override
    public void register(StringBuilder out, int register, int width, String modifier) {
        out.append(RiscvRegisters.name(register));
    }

    @Override
    public void address(StringBuilder out, MachineInstruction instruction) {
        String symbol = Objects.requireNonNull(instruction.address()).symbol();
        if (symbol != null) {
            boolean loadsInteger =
                    instruction.readsMemory() && Register.bank(instruction.defRegister(0)) == Bank.INTEGER;
            out.append(Names.plus(symbol, offset(instruction))).append(loadsInteger ? "" : ", t6");
            return;
        }
        out.append(offset(instruction)).append('(').append(base(instruction)).append(')');
    }

    private static long offset(MachineInstruction instruction) {
        Address address = Objects.requireNonNull(instruction.address());
        return address.offset() + (address.slot() == null ? 0 : address.slot().offset());
    }

    private static String base(MachineInstruction instruction) {
        FrameSlot slot = Objects.requireNonNull(instruction.address()).slot();
        return RiscvRegisters.name(slot == null ? instruction.useRegister(instruction.baseUse()) : slot.base());
    }

    @Override
    public String expand(String placeholder, MachineInstruction instruction) {
        boolean wide = instruction.width() == Long.BYTES;
        return switch (placeholder) {
            case "w" -> wide ? "" : "w";
            case "f" -> wide ? "d" : "s";
            case "z" -> SIZES.get(Integer.numberOfTrailingZeros(instruction.width()));
            case "kept" -> SIZES.get(Long.numberOfTrailingZeros(instruction.immediate() / Byte.SIZE));
            case "rest" -> Long.toString(Long.SIZE - instruction.immediate());
            case "upper" -> Long.toString((instruction.immediate() + 0x800) >> 12 & 0xF_FFFF);
            case "lower" -> Long.toString(instruction.immediate() << 52 >> 52);
            case "sum" -> base(instruction) + ", " + offset(instruction);
            case "not" -> code(instruction.condition().negated());
            case "branch" -> {
                String operands = instruction.uses().length == 1 ? " {u0}, zero, " : " {u0}, {u1}, ";
                yield far
                        ? "b{not}" + operands + "{l}; jump {t}, t6; {l}:"
                        : "b" + code(instruction.condition()) + operands + "{t}";
            }
            default -> throw new IllegalArgumentException("no placeholder is called " + placeholder);
        };
    }

    private static String code(Condition condition) {
        return switch (condition) {
            case EQUAL -> "eq";
            case NOT_EQUAL -> "ne";
            case LESS -> "lt";
            case LESS_EQUAL -> "le";
            case GREATER -> "gt";
            case GREATER_EQUAL -> "ge";
            case BELOW -> "ltu";
            case BELOW_EQUAL -> "leu";
            case ABOVE -> "gtu";
            case ABOVE_EQUAL -> "geu";
            default -> throw new IllegalArgumentException("no branch tests " + condition);
        };
    }

    @Override
    public String jump(String label) {
        return far ? "jump " + label + ", t6" : "j " + label;
    }

    @Override
    public String loopAlignment(int instructions) {
        return ".p2align 2";
    }

    @Override
    public int functionAlignment(boolean forSpeed) {
        return forSpeed ? 4 : 2;
    }

    @Override
    public List<String> openingDirectives() {
        return extensions.isEmpty()
                ? List.of()
                : List.of(".option push", ".option arch, +" + String.join(", +", extensions));
    }

    @Override
    public List<String> closingDirectives() {
        return extensions.isEmpty() ? List.of() : List.of(".option pop");
    }

    @Override
    public @Nullable String assemblyOperand(AssemblyStatement.Argument argument, int register, char modifier) {
        boolean constant = argument.kind() == AssemblyStatement.Kind.CONSTANT;
        if (modifier == 'i') {
            return constant ? "i" : "";
        }
        if (" zca".indexOf(modifier) < 0) {
            return null;
        }
        if (constant) {
            return modifier == 'z' && argument.text().equals("0") ? "zero" : argument.text();
        }
        String name = RiscvRegisters.name(register);
        return argument.kind() == AssemblyStatement.Kind.MEMORY || modifier == 'a' ? "0(" + name + ")" : name;
    }
}
