package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.constant.Evaluator;
import dev.weft.internal.c.type.DataModel;
import java.math.BigInteger;

/**
 * The semantic analysis of one translation unit: its state, and the parts that work on it.
 *
 * <p>Analysis runs in the parser's single pass. An operand comes from the parser <i>raw</i>, perhaps an lvalue, an array
 * or a function; {@link Conversions#value} turns it into a value. A construct that breaks a constraint is reported and
 * abandoned with a {@link Rejection}, from which the parser recovers at the next statement or declaration.
 */
public final class Analyzer {
    public final DataModel model;
    public final Dialect dialect;
    public final Reporter reporter;
    public final Evaluator evaluator = new Evaluator();
    public final Scopes scopes = new Scopes();
    public final Pragmas pragmas = new Pragmas(this);
    public final Trees trees = new Trees(this);
    public final Conversions conversions = new Conversions(this);
    public final Places places = new Places(this);
    public final Operators operators = new Operators(this);
    public final Assignments assignments = new Assignments(this);
    public final Calls calls = new Calls(this);
    public final Builtins builtins = new Builtins(this);
    public final TypeBuilder types = new TypeBuilder(this);
    public final Declarations declarations = new Declarations(this);
    public final FunctionDefinitions functions = new FunctionDefinitions(this);
    public final Definitions definitions = new Definitions(this);
    public final Jumps jumps = new Jumps(this);
    final Atomics atomics = new Atomics(this);
    final Library library = new Library(this);

    private Frame frame = new Frame();

    public Analyzer(DataModel model, Dialect dialect, Reporter reporter) {
        this.model = model;
        this.dialect = dialect;
        this.reporter = reporter;
        types.predeclare();
    }

    /** The frame of the external declaration that is being read. */
    public Frame frame() {
        return frame;
    }

    /** Starts an external declaration, which may turn out to define a function. */
    public void beginExternalDeclaration() {
        frame = new Frame();
    }

    /** Reports an error; the caller throws the result. After a refused construct, the fault may well be ours. */
    public Rejection reject(int at, String message) {
        Frame.Refusal refusal = frame.refusal;
        if (refusal != null) {
            throw reporter.unsupported(refusal.at(), refusal.message());
        }
        reporter.error(at, message);
        return new Rejection();
    }

    public void warn(Warning warning, int at, String message) {
        reporter.warn(warning, at, message);
    }

    /** The value of an integer constant expression; {@code role} names it in the error. */
    public IntegerConstant integerConstant(Expression raw, String role) {
        if (evaluator.reduce(conversions.value(raw)) instanceof IntegerConstant constant
                && constant.type().isInteger()) {
            return constant;
        }
        throw reject(raw.at(), role + " is not an integer constant");
    }

    /** As {@link #integerConstant}, for a value that must lie between two bounds. */
    public long integerConstant(Expression raw, String role, long minimum, long maximum) {
        BigInteger value = integerConstant(raw, role).exact();
        if (value.bitLength() > 63 || value.longValue() < minimum || value.longValue() > maximum) {
            throw reject(raw.at(), role + " is " + value + ", but must be from " + minimum + " to " + maximum);
        }
        return value.longValue();
    }
}
