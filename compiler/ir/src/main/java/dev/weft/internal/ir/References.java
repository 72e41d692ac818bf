package dev.weft.internal.ir;

import java.util.function.Consumer;

/** The symbols that a definition refers to, with repeats, in order of appearance. */
public final class References {
    private References() {}

    /** Visits a function's references; those to callees that are to be inlined, only if asked. */
    public static void forEach(Function function, boolean withInlined, Consumer<Symbol> action) {
        for (Block block : function.blocks()) {
            for (Value instruction : block) {
                if (instruction.detail() instanceof Symbol symbol) {
                    action.accept(symbol);
                }
                for (int i = !withInlined && instruction.has(Flag.INLINE) ? 1 : 0;
                        i < instruction.operandCount();
                        i++) {
                    if (instruction.operand(i).is(Op.GLOBAL)) {
                        action.accept(instruction.operand(i).symbol());
                    }
                }
            }
        }
    }

    public static void forEach(Variable variable, Consumer<Symbol> action) {
        for (Variable.Datum datum : variable.contents()) {
            if (datum instanceof Variable.Address address) {
                action.accept(address.symbol());
            }
        }
    }
}
