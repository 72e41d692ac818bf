package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Builtin;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.BuiltinCall;
import dev.weft.internal.c.ast.Expression.Call;
import dev.weft.internal.c.ast.Expression.Comma;
import dev.weft.internal.c.ast.Expression.Conditional;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.StatementExpression;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Statement;
import dev.weft.internal.c.ast.Statement.Asm;
import dev.weft.internal.c.ast.Statement.Block;
import dev.weft.internal.c.ast.Statement.Evaluate;
import dev.weft.internal.c.ast.Statement.If;
import dev.weft.internal.c.ast.Statement.Initialize;
import dev.weft.internal.c.ast.Statement.Loop;
import dev.weft.internal.c.ast.Statement.Mark;
import dev.weft.internal.c.ast.Statement.Switch;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.constant.Folding;
import java.util.List;

/** Decides whether control can fall off the end of a statement, taking every label that is used as reachable. */
final class Reachability {
    private Reachability() {}

    static boolean fallsThrough(Statement statement) {
        return after(statement, true);
    }

    private static boolean after(Statement statement, boolean reached) {
        if (statement instanceof Block block) {
            return after(block.statements(), reached);
        } else if (statement instanceof Mark mark) {
            return reached || mark.label().isUsed();
        } else if (statement instanceof Evaluate evaluate) {
            return reached && returns(evaluate.expression());
        } else if (statement instanceof If choice) {
            boolean skips = reached && !Folding.isTrue(choice.condition());
            Statement otherwise = choice.otherwise();
            return after(choice.then(), reached && !Folding.isFalse(choice.condition()))
                    || (otherwise == null ? skips : after(otherwise, skips));
        } else if (statement instanceof Loop loop) {
            Expression condition = loop.condition();
            boolean tested = (reached && loop.testsFirst()) || loop.next().isUsed() || after(loop.body(), reached);
            return loop.exit().isUsed() || (tested && condition != null && !Folding.isTrue(condition));
        } else if (statement instanceof Switch choice) {
            return choice.exit().isUsed()
                    || (reached && choice.otherwise() == choice.exit())
                    || after(choice.body(), false);
        }
        return reached && (statement instanceof Initialize || statement instanceof Asm);
    }

    private static boolean after(List<Statement> statements, boolean reached) {
        boolean live = reached;
        for (Statement statement : statements) {
            live = after(statement, live);
        }
        return live;
    }

    private static boolean returns(Expression expression) {
        if (expression instanceof Call call) {
            Function function = call.direct();
            return function == null || !function.is(Symbol.Flag.NO_RETURN);
        } else if (expression instanceof BuiltinCall call) {
            return call.builtin() != Builtin.TRAP && call.builtin() != Builtin.UNREACHABLE;
        } else if (expression instanceof Convert convert) {
            return returns(convert.operand());
        } else if (expression instanceof Comma comma) {
            return returns(comma.first()) && returns(comma.second());
        } else if (expression instanceof Conditional choice) {
            return returns(choice.then()) || returns(choice.otherwise());
        } else if (expression instanceof StatementExpression block) {
            Expression result = block.result();
            return after(block.statements(), true) && (result == null || returns(result));
        }
        return true;
    }
}
