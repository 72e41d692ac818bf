package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Assign;
import dev.weft.internal.c.ast.Expression.Binary;
import dev.weft.internal.c.ast.Expression.Call;
import dev.weft.internal.c.ast.Expression.Compare;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Load;
import dev.weft.internal.c.ast.Expression.Member;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Expression.StatementExpression;
import dev.weft.internal.c.ast.Expression.Unary;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Statement;
import dev.weft.internal.c.ast.Statement.Asm;
import dev.weft.internal.c.ast.Statement.AsmOperand;
import dev.weft.internal.c.ast.Statement.Evaluate;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The checks of the statements that are no jumps: expression statements, statement expressions and assembly. */
public final class Statements {
    private static final int MAX_ASM_OPERANDS = 30;
    private final Analyzer analyzer;

    public Statements(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    /** An expression that is evaluated for its effects. */
    public Expression forEffect(Expression raw) {
        Expression value = analyzer.conversions.discarded(raw);
        if (value instanceof Assign assign) {
            analyzer.frame().usage.onlyStore(assign.place());
        } else if (value instanceof Call call) {
            Function function = call.direct();
            if (function != null
                    && function.is(Symbol.Flag.WARN_UNUSED_RESULT)
                    && !call.type().isVoid()) {
                analyzer.warn(Warning.UNUSED_RESULT, raw.at(), "ignoring return value of '" + function + "'");
            }
        } else if (value instanceof Binary || value instanceof Compare || value instanceof Unary) {
            analyzer.warn(Warning.UNUSED_VALUE, raw.at(), "value computed is not used");
        } else if (value instanceof Load
                && raw instanceof Reference
                && !raw.type().has(Type.VOLATILE)) {
            analyzer.warn(Warning.UNUSED_VALUE, raw.at(), "statement with no effect");
        }
        return value;
    }

    /**
     * Completes a statement expression.
     *
     * @param last the value of its last statement, if that is an expression
     * @param cleanups what runs after that
     */
    public Expression statementExpression(
            List<Statement> code, @Nullable Expression last, List<Statement> cleanups, int at) {
        Trees trees = analyzer.trees;
        Expression result = last;
        if (last != null && last.type().isVoid()) {
            code.add(new Evaluate(last, last.at()));
            result = null;
        } else if (last != null && !cleanups.isEmpty()) {
            Expression saved = trees.hidden(last.type(), at);
            code.add(new Evaluate(trees.assign(saved, last), last.at()));
            result = trees.load(saved);
        }
        code.addAll(cleanups);
        return new StatementExpression(result == null ? BasicType.VOID : result.type(), code, result, at);
    }

    public AsmOperand output(@Nullable String name, String constraint, Expression raw) {
        if (!constraint.contains("=") && !constraint.contains("+")) {
            throw analyzer.reject(raw.at(), "output operand constraint lacks '='");
        }
        if (!raw.type().isArray() || !analyzer.model.allowsOnlyMemory(constraint)) {
            analyzer.assignments.requireModifiable(raw, "'asm' output", raw.at());
        }
        requireAddressable(constraint, raw);
        analyzer.frame().usage.write(raw);
        return new AsmOperand(name, constraint, raw);
    }

    public AsmOperand input(@Nullable String name, String constraint, Expression raw) {
        if (constraint.contains("=") || constraint.contains("+")) {
            throw analyzer.reject(raw.at(), "input operand constraint contains '=' or '+'");
        }
        if (!raw.isLvalue() || !analyzer.model.allowsOnlyMemory(constraint)) {
            analyzer.conversions.requireNonVoid(raw);
        }
        if (analyzer.model.allowsOnlyMemory(constraint)) {
            requireAddressable(constraint, raw);
            return new AsmOperand(name, constraint, raw.isLvalue() ? raw : analyzer.trees.materialize(raw));
        }
        Expression value = analyzer.conversions.value(raw);
        Expression reduced = analyzer.evaluator.reduce(value);
        return new AsmOperand(name, constraint, reduced instanceof IntegerConstant ? reduced : value);
    }

    private void requireAddressable(String constraint, Expression raw) {
        if (analyzer.model.allowsOnlyMemory(constraint)
                && raw instanceof Member member
                && member.field().isBitField()) {
            throw analyzer.reject(raw.at(), "a bit-field cannot be a memory operand");
        }
    }

    public Asm checked(Asm statement) {
        if (statement.outputs().size()
                        + statement.inputs().size()
                        + statement.labels().size()
                > MAX_ASM_OPERANDS) {
            throw analyzer.reject(statement.at(), "more than " + MAX_ASM_OPERANDS + " operands in 'asm'");
        }
        return statement;
    }
}
