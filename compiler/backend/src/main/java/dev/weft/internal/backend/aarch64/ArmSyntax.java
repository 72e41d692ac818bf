package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.emit.Syntax;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.AssemblyStatement;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Register;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * GNU syntax, and the placeholders that the opcode tables of this package use. The assembler turns a negative immediate
 * into the opposite instruction, and an unscaled offset into the unscaled load or store.
 */
final class ArmSyntax implements Syntax {
    private final List<String> architecture;
    private final boolean branchProtection;

    ArmSyntax(List<String> extensions, boolean branchProtection) {
        this.architecture = extensions.isEmpty() ? List.of() : List.of(".arch armv8-a+" + String.join("+", extensions));
        this.branchProtection = branchProtection;
    }

    /** Beside a width, the modifier may be "v" for a vector, or "list" for a list of one vector of bytes. */
    @Override
    public void register(StringBuilder out, int register, int width, String modifier) {
        switch (modifier) {
            case "" -> out.append(ArmRegisters.name(register, width));
            case "v" -> out.append('v').append(Register.number(register));
            case "list" -> out.append("{v").append(Register.number(register)).append(".16b}");
            default -> out.append(ArmRegisters.name(register, Integer.parseInt(modifier)));
        }
    }

    @Override
    public void address(StringBuilder out, MachineInstruction instruction) {
        Address address = addressOf(instruction);
        out.append('[').append(ArmRegisters.name(instruction.useRegister(instruction.baseUse()), Long.BYTES));
        if (address.hasIndex()) {
            index(out, address, instruction.useRegister(instruction.indexUse()));
        } else if (address.symbol() != null) {
            out.append(", ").append(address.symbol()).append(']');
        } else if (address.mode() == Address.Mode.POST_INCREMENT) {
            out.append("], #").append(address.offset());
        } else if (isOutOfReach(instruction)) {
            out.append(", x16]");
        } else {
            out.append(address.offset() == 0 ? "" : ", #" + address.offset())
                    .append(address.updatesBase() ? "]!" : "]");
        }
    }

    private static void index(StringBuilder out, Address address, int register) {
        boolean whole = address.mode() == Address.Mode.PLAIN;
        out.append(", ").append(ArmRegisters.name(register, whole ? Long.BYTES : Integer.BYTES));
        if (!whole || address.shift() > 0) {
            out.append(whole ? ", lsl" : address.mode() == Address.Mode.SIGNED_WORD_INDEX ? ", sxtw" : ", uxtw");
        }
        out.append(address.shift() > 0 ? " #" + address.shift() : "").append(']');
    }

    private static Address addressOf(MachineInstruction instruction) {
        return Objects.requireNonNull(instruction.address());
    }

    /** Only a frame's layout makes offsets that are too large, and never for a pair. */
    private static boolean isOutOfReach(MachineInstruction access) {
        boolean paired = access.opcode() == ArmOpcodes.LDP || access.opcode() == ArmOpcodes.STP;
        return !paired && !Immediates.isOffset(addressOf(access).offset(), access.accessBytes());
    }

    @Override
    public String expand(String placeholder, MachineInstruction instruction) {
        long immediate = instruction.immediate();
        return switch (placeholder) {
            case "reach" ->
                isOutOfReach(instruction) ? toScratch(addressOf(instruction).offset()) + "; " : "";
            case "sum" -> sum(addressOf(instruction).offset());
            case "move0", "move1", "move2", "move3" ->
                Immediates.materialize(immediate, "{d0:8}", "{d0:4}").get(placeholder.charAt("move".length()) - '0');
            case "bits" -> toScratch(immediate);
            case "scratch" -> instruction.width() == Long.BYTES ? "x16" : "w16";
            case "lowBits" -> Long.toString((1L << immediate) - 1);
            case "modified" ->
                (Objects.requireNonNull(instruction.symbol()).startsWith("xt", 1) ? "{u1:4}" : "{u1}") + ", {y}";
            case "source" -> "{u0:" + immediate + "}";
            case "size" -> instruction.width() == 1 ? "b" : instruction.width() == 2 ? "h" : "";
            case "acquire" -> MemorySelector.acquires(instruction) ? "a" : "";
            case "release" -> MemorySelector.releases(instruction) ? "l" : "";
            case "c" -> code(instruction.condition());
            case "branch", "branchOnZero", "branchOnBit", "branchOnSign" -> branch(instruction);
            case "2" -> Arrangement.of(instruction).bytes() == Arrangement.FULL ? "2" : "";
            case "wide" ->
                new Arrangement(
                                Arrangement.FULL,
                                2 * Arrangement.of(instruction).laneBytes())
                        .toString();
            case "bytes" -> Arrangement.of(instruction).bytes() + "b";
            case "lane" -> ArmRegisters.scalarLetter(Arrangement.of(instruction).laneBytes());
            case "scalarResult" -> "{d0:" + Arrangement.of(instruction).laneBytes() + "}";
            case "scalarSource" ->
                "{u" + (instruction.uses().length - 1) + ":"
                        + Arrangement.of(instruction).laneBytes() + "}";
            default -> throw new IllegalArgumentException("no placeholder is called " + placeholder);
        };
    }

    static String toScratch(long value) {
        return String.join("; ", Immediates.materialize(value, "x16", "w16"));
    }

    private static String sum(long offset) {
        return Immediates.isAddend(offset) ? "add {d0}, {u0}, #" + offset : toScratch(offset) + "; add {d0}, {u0}, x16";
    }

    /** A branch that cannot reach its target skips over a jump instead. */
    private static String branch(MachineInstruction instruction) {
        boolean far = instruction.detail() instanceof FarBranches.Far;
        Condition condition = far ? instruction.condition().negated() : instruction.condition();
        String zero = condition == Condition.EQUAL ? "z" : "nz";
        String start = "b." + code(condition) + " ";
        if (instruction.opcode() == FlagSetter.BRANCH_ON_ZERO) {
            start = "cb" + zero + " {u0}, ";
        } else if (instruction.opcode() == FlagSetter.BRANCH_ON_BIT) {
            start = "tb" + zero + " {u0}, #{i}, ";
        } else if (instruction.opcode() == FlagSetter.BRANCH_ON_SIGN) {
            start = (condition == Condition.LESS ? "tbnz" : "tbz") + " {u0}, #" + (instruction.width() * Byte.SIZE - 1)
                    + ", ";
        }
        return start + (far ? ".+8; b {t}" : "{t}");
    }

    private static String code(Condition condition) {
        return switch (condition) {
            case EQUAL, FLOAT_EQUAL -> "eq";
            case NOT_EQUAL, FLOAT_NOT_EQUAL -> "ne";
            case LESS, FLOAT_NOT_GREATER_EQUAL -> "lt";
            case LESS_EQUAL, FLOAT_NOT_GREATER -> "le";
            case GREATER, FLOAT_GREATER -> "gt";
            case GREATER_EQUAL, FLOAT_GREATER_EQUAL -> "ge";
            case BELOW -> "lo";
            case BELOW_EQUAL, FLOAT_LESS_EQUAL -> "ls";
            case ABOVE, FLOAT_NOT_LESS_EQUAL -> "hi";
            case ABOVE_EQUAL -> "hs";
            case FLOAT_LESS -> "mi";
            case FLOAT_NOT_LESS -> "pl";
            case FLOAT_ORDERED -> "vc";
            case FLOAT_UNORDERED -> "vs";
        };
    }

    @Override
    public String jump(String label) {
        return "b " + label;
    }

    @Override
    public String landingPad(boolean ofFunction) {
        return !branchProtection ? "" : ofFunction ? "hint #34" : ArmOpcodes.LANDING_PAD.template();
    }

    @Override
    public String loopAlignment(int instructions) {
        return ".p2align 3";
    }

    @Override
    public int functionAlignment(boolean forSpeed) {
        return forSpeed ? 16 : 4;
    }

    @Override
    public List<String> openingDirectives() {
        return architecture;
    }

    @Override
    public @Nullable String assemblyOperand(AssemblyStatement.Argument argument, int register, char modifier) {
        if (argument.kind() == AssemblyStatement.Kind.CONSTANT) {
            String text = argument.text();
            return modifier == 'n'
                    ? "-(" + text + ")"
                    : "wx".indexOf(modifier) >= 0 && text.equals("0") ? modifier + "zr" : text;
        }
        if (argument.kind() == AssemblyStatement.Kind.MEMORY || modifier == 'a') {
            return "[" + ArmRegisters.name(register, Long.BYTES) + "]";
        }
        if (Register.bank(register) == Bank.INTEGER) {
            return " xw".indexOf(modifier) < 0
                    ? null
                    : ArmRegisters.name(register, modifier == 'w' ? Integer.BYTES : Long.BYTES);
        }
        return " bhsdq".indexOf(modifier) < 0
                ? null
                : (modifier == ' ' ? "v" : "" + modifier) + Register.number(register);
    }
}
