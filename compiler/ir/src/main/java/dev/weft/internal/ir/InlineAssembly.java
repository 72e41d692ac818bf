package dev.weft.internal.ir;

import java.util.List;

/**
 * An inline assembly statement.
 *
 * @param template the text, one byte to a character; operands are numbers, labels are numbered after the operands, and
 *     a literal percent sign is doubled, in basic statements too
 * @param operands outputs, then inputs; a "+r" output is split into "=r" and a matching input at the end, and a
 *     register variable's constraint is the register in braces
 */
public record InlineAssembly(String template, List<Operand> operands, List<String> clobbers, boolean isVolatile)
        implements Detail {

    /** An operand. One in memory is passed by its address, even when it is an output. */
    public record Operand(String constraint, Type type, boolean inMemory) {
        /** Whether the instruction gives this operand's value, rather than taking a value or an address for it. */
        public boolean isResult() {
            return !inMemory && constraint.startsWith("=");
        }
    }

    public InlineAssembly {
        operands = List.copyOf(operands);
        clobbers = List.copyOf(clobbers);
    }

    public List<Type> resultTypes() {
        return operands.stream().filter(Operand::isResult).map(Operand::type).toList();
    }

    /** The type of the instruction. */
    public Type type() {
        List<Type> results = resultTypes();
        return results.isEmpty() ? Type.VOID : results.size() == 1 ? results.get(0) : Type.TUPLE;
    }
}
