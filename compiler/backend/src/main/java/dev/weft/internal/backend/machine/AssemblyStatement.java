package dev.weft.internal.backend.machine;

import java.util.List;

/** The detail of inline assembly: its text, and what each numbered operand stands for. */
public record AssemblyStatement(String template, List<Argument> arguments) {
    /** What an operand is. */
    public enum Kind {
        /** The register of the definition with the index. */
        DEFINITION,
        /** The register of the use with the index. */
        USE,
        /** The memory that the use with the index points to. */
        MEMORY,
        /** The number or symbol in the text. */
        CONSTANT
    }

    /** An operand, with the bytes of its value. */
    public record Argument(Kind kind, int index, int width, String text) {}

    /** Whether the text has a directive that can stand for any amount of code. */
    public boolean mayExpand() {
        return template.matches("(?s).*\\.(rept|irp|space|skip|fill|zero|incbin).*");
    }
}
