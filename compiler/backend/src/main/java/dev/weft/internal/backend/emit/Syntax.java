package dev.weft.internal.backend.emit;

import dev.weft.internal.backend.machine.AssemblyStatement;
import dev.weft.internal.backend.machine.MachineInstruction;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How a target spells the parts of an instruction. */
public interface Syntax {
    /**
     * Appends a register.
     *
     * @param width the instruction's, or the operand's own in inline assembly
     * @param modifier what followed the colon in the template, or empty
     */
    void register(StringBuilder out, int register, int width, String modifier);

    /** Appends the instruction's address, with its frame slot, if any, resolved to a base and an offset. */
    void address(StringBuilder out, MachineInstruction instruction);

    /** What a placeholder of the target's own stands for. That is a template again. */
    String expand(String placeholder, MachineInstruction instruction);

    /** The line that jumps to a label. */
    String jump(String label);

    /** The instruction that must begin whatever an indirect call or jump leads to, or empty. */
    default String landingPad(boolean ofFunction) {
        return "";
    }

    /** The directives that align a hot loop of so many instructions. */
    String loopAlignment(int instructions);

    /** The alignment of functions, in bytes. */
    int functionAlignment(boolean forSpeed);

    /** Directives that go before and after the function's code. */
    default List<String> openingDirectives() {
        return List.of();
    }

    default List<String> closingDirectives() {
        return List.of();
    }

    /** Whether braces in inline assembly choose among dialects, of which we write the first. */
    default boolean hasDialects() {
        return false;
    }

    /**
     * An operand of inline assembly, or null if the modifier does not apply to it.
     *
     * @param register that of the operand or of its address; NONE for a constant
     * @param modifier the letter between the percent sign and the number, or a space
     */
    @Nullable
    String assemblyOperand(AssemblyStatement.Argument argument, int register, char modifier);
}
