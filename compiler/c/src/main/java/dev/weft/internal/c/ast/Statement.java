package dev.weft.internal.c.ast;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A checked statement. {@code break}, {@code continue} and cases are resolved to labels. A jump may enter any nested
 * statement, so code that follows a jump or is under a constant condition may still be reached through a {@link Mark}.
 * Conditions are those of {@link Expression}.
 */
public sealed interface Statement {
    /** The source location. */
    int at();

    /** Statements in order. The cleanups that run when control falls off the end are among them. */
    record Block(List<Statement> statements, int at) implements Statement {}

    /** Evaluates a value and drops it. */
    record Evaluate(Expression expression, int at) implements Statement {}

    /** Gives an automatic variable its initial value. */
    record Initialize(Variable variable, Initializer initializer, int at) implements Statement {}

    /** A choice of two. */
    record If(
            Expression condition, Statement then, @Nullable Statement otherwise, int at) implements Statement {}

    /**
     * Any of the three loops. It places its own two labels: {@code next} after the body and before the step, and {@code
     * exit} after the loop.
     *
     * @param condition null for ever
     * @param testsFirst false for {@code do}
     */
    record Loop(
            @Nullable Expression condition,
            boolean testsFirst,
            Statement body,
            @Nullable Expression step,
            Label next,
            Label exit,
            int at)
            implements Statement {}

    /** The values from {@code low} to {@code high}, both included and extended as the switch's type is. */
    record Case(long low, long high, Label label) {}

    /**
     * Jumps to the label of the matching case, or else to {@code otherwise}. The labels are marked in the body, but for
     * {@code exit}, which the switch places after itself and which is {@code otherwise} if there is no default.
     *
     * @param value an integer of 32 or 64 bits
     * @param cases disjoint, in ascending order
     */
    record Switch(Expression value, List<Case> cases, Label otherwise, Statement body, Label exit, int at)
            implements Statement {}

    /** The place of a label. */
    record Mark(Label label, int at) implements Statement {}

    /** Evaluates {@link #cleanups()}, then jumps. */
    record Goto(Label label, @Nullable Cleanup pending, int at) implements Statement {
        public List<Expression> cleanups() {
            return Cleanup.between(pending, label.pending());
        }
    }

    /** Jumps to one of {@link Function.Body#addressedLabels()}. */
    record ComputedGoto(Expression address, int at) implements Statement {}

    /**
     * Evaluates the value, then the cleanups (which may change what the value was loaded from), then returns.
     *
     * @param value of the function's result type; null if that is void, or if the result is left undefined
     */
    record Return(@Nullable Expression value, List<Expression> cleanups, int at) implements Statement {}

    /**
     * An operand of inline assembly. An output is an lvalue. An input is an lvalue if its constraint allows memory and
     * no register, else a value, folded to a constant where it is one.
     *
     * @param name the name in brackets
     */
    record AsmOperand(@Nullable String name, String constraint, Expression expression) {}

    /**
     * Inline assembly, with its template as written.
     *
     * @param basic whether it has no colons, so that {@code %} means nothing in the template
     * @param isVolatile also true if there are no outputs
     * @param labels the targets of {@code asm goto}
     */
    record Asm(
            String template,
            boolean basic,
            boolean isVolatile,
            List<AsmOperand> outputs,
            List<AsmOperand> inputs,
            List<String> clobbers,
            List<Label> labels,
            int at)
            implements Statement {}
}
