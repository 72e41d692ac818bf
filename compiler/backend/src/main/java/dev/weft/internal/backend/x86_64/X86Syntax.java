package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.emit.Syntax;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.AssemblyStatement;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Names;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** AT&amp;T syntax, and the placeholders that the opcode tables of this package use. */
final class X86Syntax implements Syntax {
    private static final List<String> SUFFIXES = List.of("b", "w", "l", "q");
    private static final List<String> USES = List.of("{u0}", "{u1}", "{u2}", "{u3}");

    private static final double USUAL_INSTRUCTION_BYTES = 4.5;
    private static final int LONGEST_IN_LINE = 16;

    private final boolean avx;
    private final boolean branchProtection;

    X86Syntax(boolean avx, boolean branchProtection) {
        this.avx = avx;
        this.branchProtection = branchProtection;
    }

    @Override
    public void register(StringBuilder out, int register, int width, String modifier) {
        out.append('%').append(X86Registers.name(register, modifier.isEmpty() ? width : Integer.parseInt(modifier)));
    }

    @Override
    public void address(StringBuilder out, MachineInstruction instruction) {
        Address address = Objects.requireNonNull(instruction.address());
        FrameSlot slot = address.slot();
        if (address.symbol() != null) {
            String sum = Names.plus(address.symbol(), address.offset());
            out.append(address.mode() == Address.Mode.THREAD ? "%fs:" + sum : sum + "(%rip)");
            return;
        }
        long offset = address.offset() + (slot == null ? 0 : slot.offset());
        if (offset != 0) {
            out.append(offset);
        }
        out.append('(');
        if (slot != null || address.hasBase()) {
            register(out, slot == null ? instruction.useRegister(instruction.baseUse()) : slot.base(), Long.BYTES, "");
        }
        if (address.hasIndex()) {
            register(out.append(','), instruction.useRegister(instruction.indexUse()), Long.BYTES, "");
            if (address.shift() > 0) {
                out.append(',').append(1 << address.shift());
            }
        }
        out.append(')');
    }

    @Override
    public String expand(String placeholder, MachineInstruction instruction) {
        boolean wide = instruction.width() >= Long.BYTES;
        Condition condition = instruction.condition();
        boolean inMemory = instruction.address() != null;
        return switch (placeholder) {
            case "s" -> suffix(instruction.width());
            case "x" -> inMemory ? "{m}" : USES.get(instruction.uses().length - 1);
            case "x:1", "x:2", "x:4" -> inMemory ? "{m}" : "{u0" + placeholder.substring(1) + "}";
            case "c" -> code(condition);
            case "v" -> avx ? "v" : "";
            case "f" -> wide ? "sd" : "ss";
            case "dq" -> wide ? "q" : "d";
            case "real" -> wide ? "l" : "s";
            case "dd" -> avx ? "{d0:16}, {d0:16}" : "{d0:16}";
            case "constant" -> constant(instruction.immediate());
            case "scaled" ->
                instruction.immediate() == 1 ? "({u0:8},{u0:8})" : "(,{u0:8}," + (1 << instruction.immediate()) + ")";
            case "e" -> instruction.width() == 64 ? "d" : "";
            case "laneBits" -> String.valueOf(Byte.SIZE << "bwdq".indexOf(String.valueOf(instruction.detail())));
            case "lane" -> String.valueOf(instruction.detail());
            case "narrowSource" -> "{u0:" + Math.max(16, instruction.immediate()) + "}";
            case "narrowResult" -> "{d0:" + Math.max(16, instruction.immediate()) + "}";
            case "signToRdx" -> wide ? "cqto" : "cltd";
            case "notrack" -> branchProtection ? "notrack " : "";
            case "compareImmediate" ->
                instruction.immediate() == 0 && !inMemory ? "test{s} {x}, {x}" : "cmp{s} ${i}, {x}";
            case "branch" -> condition == Condition.FLOAT_EQUAL ? "jp {l}; je {t}; {l}:" : jumpIf(condition, "{t}");
            case "increment" -> condition == Condition.BELOW ? "adcq $0, {d0:8}" : "sbbq $-1, {d0:8}";
            case "decrement" -> condition == Condition.BELOW ? "sbbq $0, {d0:8}" : "adcq $-1, {d0:8}";
            case "skip" -> jumpIf(condition.negated(), "{l}");
            case "select" ->
                "cmov{c} {u1:8}, {d0:8}" + (condition == Condition.FLOAT_NOT_EQUAL ? "; cmovp {u1:8}, {d0:8}" : "");
            default -> throw new IllegalArgumentException("no placeholder is called " + placeholder);
        };
    }

    private static String suffix(int width) {
        return SUFFIXES.get(Integer.numberOfTrailingZeros(width));
    }

    private static String constant(long value) {
        if (value == 0) {
            return "xorl {d0:4}, {d0:4}";
        }
        return value >>> Integer.SIZE == 0
                ? "movl ${i}, {d0:4}"
                : X86.isImmediate(value) ? "movq ${i}, {d0}" : "movabsq ${i}, {d0}";
    }

    private static String jumpIf(Condition condition, String label) {
        return "j" + code(condition) + " " + label + (condition == Condition.FLOAT_NOT_EQUAL ? "; jp " + label : "");
    }

    /** Unordered operands set the flags as "below and equal", so selection turns each "less" into a "greater". */
    private static String code(Condition condition) {
        return switch (condition) {
            case EQUAL -> "e";
            case NOT_EQUAL, FLOAT_NOT_EQUAL -> "ne";
            case LESS -> "l";
            case LESS_EQUAL -> "le";
            case GREATER -> "g";
            case GREATER_EQUAL -> "ge";
            case BELOW, FLOAT_NOT_GREATER_EQUAL -> "b";
            case BELOW_EQUAL, FLOAT_NOT_GREATER -> "be";
            case ABOVE, FLOAT_GREATER -> "a";
            case ABOVE_EQUAL, FLOAT_GREATER_EQUAL -> "ae";
            case FLOAT_ORDERED -> "np";
            case FLOAT_UNORDERED -> "p";
            default -> throw new IllegalArgumentException(condition + " has no condition code");
        };
    }

    @Override
    public String jump(String label) {
        return "jmp " + label;
    }

    @Override
    public String landingPad(boolean ofFunction) {
        return branchProtection ? "endbr64" : "";
    }

    /** A core fetches from one cache line in a cycle, so a short loop moves to the next line rather than span two. */
    @Override
    public String loopAlignment(int instructions) {
        int bytes = (int) (instructions * USUAL_INSTRUCTION_BYTES);
        return instructions > LONGEST_IN_LINE ? ".p2align 4" : ".p2align 4\n\t.p2align 6,," + (bytes - 1);
    }

    @Override
    public int functionAlignment(boolean forSpeed) {
        return forSpeed ? 16 : 1;
    }

    @Override
    public boolean hasDialects() {
        return true;
    }

    @Override
    public @Nullable String assemblyOperand(AssemblyStatement.Argument argument, int register, char modifier) {
        if (modifier == 'z') {
            return argument.width() <= Long.BYTES ? suffix(argument.width()) : null;
        }
        if (argument.kind() == AssemblyStatement.Kind.CONSTANT) {
            String text = argument.text();
            return modifier == 'n' ? "-(" + text + ")" : "cPpa".indexOf(modifier) >= 0 ? text : "$" + text;
        }
        if (argument.kind() == AssemblyStatement.Kind.MEMORY || modifier == 'a') {
            return (modifier == 'H' ? "8" : "") + "(%" + X86Registers.name(register, Long.BYTES) + ")";
        }
        int size = "bwkqxtg".indexOf(modifier);
        return switch (modifier) {
            case ' ', 'P' -> "%" + X86Registers.name(register, argument.width());
            case 'V' -> X86Registers.name(register, Long.BYTES);
            case 'h' ->
                register <= X86Registers.RBX
                        ? "%" + X86Registers.name(register, 1).replace('l', 'h')
                        : null;
            default -> size < 0 ? null : "%" + X86Registers.name(register, 1 << size);
        };
    }
}
