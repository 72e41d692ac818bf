package dev.weft.internal.backend.emit;

import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;

/** Fills in the templates that {@link Opcode} describes. */
final class TemplateWriter {
    private final MachineFunction function;
    private final Syntax syntax;
    private final StringBuilder out;
    private String target = "";
    private String privateLabel = "";

    TemplateWriter(MachineFunction function, Syntax syntax, StringBuilder out) {
        this.function = function;
        this.syntax = syntax;
        this.out = out;
    }

    void write(MachineInstruction instruction, String targetLabel) {
        target = targetLabel;
        privateLabel = "";
        out.append('\t');
        fill(instruction.opcode().template(), instruction);
        out.append('\n');
    }

    private void fill(String template, MachineInstruction instruction) {
        int at = 0;
        while (at < template.length()) {
            char c = template.charAt(at++);
            if (c == ';') {
                out.append("\n\t");
                at += template.startsWith(" ", at) ? 1 : 0;
            } else if (c == '\\') {
                out.append(template.charAt(at++));
            } else if (c == '{') {
                int end = template.indexOf('}', at);
                placeholder(template, at, end, instruction);
                at = end + 1;
            } else {
                out.append(c);
            }
        }
    }

    private void placeholder(String template, int start, int end, MachineInstruction instruction) {
        char kind = template.charAt(start);
        int index = template.charAt(start + 1) - '0';
        if ((kind == 'd' || kind == 'u') && index >= 0 && index <= 9) {
            int register = kind == 'd' ? instruction.defRegister(index) : instruction.useRegister(index);
            syntax.register(
                    out, register, instruction.width(), end > start + 2 ? template.substring(start + 3, end) : "");
            return;
        }
        switch (end == start + 1 ? kind : ' ') {
            case 'i' -> out.append(instruction.immediate());
            case 'm' -> syntax.address(out, instruction);
            case 'y' -> out.append(instruction.symbol());
            case 't' -> out.append(target);
            case 'l' -> {
                privateLabel = privateLabel.isEmpty() ? function.newLabel() : privateLabel;
                out.append(privateLabel);
            }
            default -> fill(syntax.expand(template.substring(start, end), instruction), instruction);
        }
    }
}
