package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Assign;
import dev.weft.internal.c.ast.Expression.Member;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Expression.Temporary;
import dev.weft.internal.c.ast.Expression.Update;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import java.util.function.UnaryOperator;

/** Simple and compound assignment, increment and decrement. */
public final class Assignments {
    private final Analyzer analyzer;

    Assignments(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    public Expression assign(Expression place, Expression raw, int at) {
        requireModifiable(place, "assignment", at);
        Expression value = analyzer.conversions.assigned(raw, place.type(), () -> "assignment");
        analyzer.frame().usage.write(place);
        return place.type().has(Type.ATOMIC)
                ? analyzer.atomics.write(place, value)
                : new Assign(place.type().bare(), place, value, at);
    }

    /** {@code place op= raw}. The right side is evaluated first, so that a call in it cannot split load from store. */
    public Expression compound(Operation operation, Expression place, Expression raw, int at) {
        requireModifiable(place, "assignment", at);
        Expression value = analyzer.conversions.promoted(raw);
        analyzer.conversions.requireNonVoid(value);
        return analyzer.trees.let(value, operand -> update(operation, place, operand, false, at));
    }

    public Expression step(Expression place, boolean up, boolean postfix, int at) {
        requireModifiable(place, up ? "increment" : "decrement", at);
        return update(up ? Operation.ADD : Operation.SUBTRACT, place, Integers.truth(true, at), postfix, at);
    }

    private Expression update(Operation operation, Expression place, Expression operand, boolean givesOld, int at) {
        Type type = place.type().bare();
        Frame frame = analyzer.frame();
        if (frame.isEvaluated()) {
            frame.usage.read(place, analyzer.jumps.mayRepeat());
        }
        frame.usage.write(place);
        Type promoted =
                analyzer.conversions.promoted(analyzer.trees.load(place)).type();
        UnaryOperator<Expression> compute = old -> analyzer.conversions.assigned(
                analyzer.operators.binary(operation, analyzer.trees.cast(old, promoted), operand, at),
                type,
                () -> "assignment");
        if (place.type().has(Type.ATOMIC)) {
            return analyzer.atomics.update(place, operation, operand, compute, givesOld);
        }
        Temporary old = analyzer.trees.temporary(type, at);
        return new Update(type, place, old, compute.apply(old), givesOld, at);
    }

    /** Checks that a place may be stored to; {@code action} names the store in the error. */
    public void requireModifiable(Expression place, String action, int at) {
        Type type = place.type();
        if (!Places.isProgramLvalue(place) || type.isFunction()) {
            throw analyzer.reject(at, "lvalue required as operand of " + action);
        }
        if (type.isArray()) {
            throw analyzer.reject(at, action + " of an expression with array type");
        }
        if (!type.isComplete()) {
            throw analyzer.reject(at, "invalid use of incomplete type '" + type + "'");
        }
        if (type.has(Type.CONST) || (type.bare() instanceof StructType struct && struct.hasConstMember())) {
            String what = place instanceof Reference reference
                    ? "variable '" + reference.symbol() + "'"
                    : place instanceof Member member
                            ? "member '" + member.field().name() + "'"
                            : "location";
            throw analyzer.reject(at, action + " of read-only " + what);
        }
    }
}
