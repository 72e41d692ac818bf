package dev.weft.internal.backend.emit;

import dev.weft.internal.backend.machine.AssemblyStatement;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.ir.UnsupportedException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.zip.CRC32;

/** Substitutes the operands of an inline assembly statement into its text. */
final class StatementWriter {
    private final MachineInstruction instruction;
    private final List<AssemblyStatement.Argument> arguments;
    private final String template;
    private final Syntax syntax;
    private final List<String> labels;
    private final StringBuilder out = new StringBuilder();
    private int at;

    StatementWriter(MachineInstruction instruction, AssemblyStatement statement, Syntax syntax, List<String> labels) {
        this.instruction = instruction;
        this.arguments = statement.arguments();
        this.template = statement.template();
        this.syntax = syntax;
        this.labels = labels;
    }

    /** The text. {@code %=} becomes a number that is derived from a label which is unique in the file. */
    String write(String uniqueLabel) {
        boolean inChoice = false;
        while (at < template.length()) {
            char c = template.charAt(at++);
            if (c == '%') {
                escape(uniqueLabel);
            } else if (syntax.hasDialects() && (c == '{' || (inChoice && c == '}'))) {
                inChoice = c == '{';
            } else if (inChoice && c == '|') {
                at = template.indexOf('}', at) < 0 ? template.length() : template.indexOf('}', at);
            } else {
                out.append(c);
            }
        }
        return out.toString();
    }

    private void escape(String uniqueLabel) {
        char c = at < template.length() ? template.charAt(at) : ' ';
        if ("%{}|=".indexOf(c) >= 0) {
            out.append(c == '=' ? numberOf(uniqueLabel) : c);
            at++;
            return;
        }
        char modifier = Character.isLetter(c) ? template.charAt(at++) : ' ';
        int start = at;
        while (at < template.length() && at < start + 3 && Character.isDigit(template.charAt(at))) {
            at++;
        }
        int number = at == start ? Integer.MAX_VALUE : Integer.parseInt(template.substring(start, at));
        String text = null;
        if (number < arguments.size()) {
            text = syntax.assemblyOperand(arguments.get(number), register(arguments.get(number)), modifier);
        } else if (number - arguments.size() < labels.size()) {
            text = labels.get(number - arguments.size());
        }
        if (text == null) {
            throw new UnsupportedException("'%" + (modifier + template.substring(start, at)).strip()
                    + "' is no valid operand of its 'asm' statement");
        }
        out.append(text);
    }

    /** A checksum, since the hash codes of short names collide. It must fit an int to serve as a numeric label. */
    private static String numberOf(String label) {
        CRC32 checksum = new CRC32();
        checksum.update(label.getBytes(StandardCharsets.ISO_8859_1));
        return Long.toString(checksum.getValue() & Integer.MAX_VALUE);
    }

    private int register(AssemblyStatement.Argument argument) {
        return switch (argument.kind()) {
            case DEFINITION -> instruction.defRegister(argument.index());
            case USE, MEMORY -> instruction.useRegister(argument.index());
            case CONSTANT -> Register.NONE;
        };
    }
}
