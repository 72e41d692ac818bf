package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Call;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.constant.Evaluator;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.DataModel;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Replaces calls of library functions by what they compute, where that is a constant or a few operators, and decides
 * which of them need the checks of {@code _FORTIFY_SOURCE}.
 *
 * <p>The C library fortifies a function with an inline wrapper that asks for the size of its parameter. The size of an
 * object is known only to the front end, so a call of such a wrapper goes straight to the checking variant when the
 * argument shows its object, and to the plain function when it does not.
 */
final class LibraryCalls {
    private static final Set<String> COUNTED = Set.of("memcpy", "memmove", "mempcpy", "memset", "strncpy", "stpncpy");
    private static final Set<String> UNCOUNTED = Set.of("strcpy", "stpcpy", "strcat", "strncat");

    private final Analyzer analyzer;
    private final Trees trees;

    LibraryCalls(Analyzer analyzer) {
        this.analyzer = analyzer;
        this.trees = analyzer.trees;
    }

    Expression simplify(Function function, Call call) {
        List<Expression> arguments = call.arguments();
        String name = function.name();
        if (arguments.isEmpty() || !call.signature().prototyped()) {
            return call;
        }
        Expression first = arguments.get(0);
        return switch (name) {
            case "abs", "labs", "llabs", "imaxabs" ->
                trees.let(
                        first,
                        x -> trees.choose(
                                trees.compare(Relation.LESS, x, 0), trees.unary(UnaryOperation.NEGATE, x), x));
            case "fabs", "fabsf", "fabsl" -> new FloatBuiltins(analyzer).absolute(first);
            case "copysign", "copysignf", "copysignl" -> new FloatBuiltins(analyzer).copySign(first, arguments.get(1));
            case "creal", "crealf", "creall" -> trees.part(first, false);
            case "cimag", "cimagf", "cimagl" -> trees.part(first, true);
            case "conj", "conjf", "conjl" -> new ComplexArithmetic(trees).negate(first, false);
            case "floor", "ceil", "trunc", "round", "rint", "nearbyint" -> narrowed(name + "f", call);
            case "alloca" -> Builtins.allocateUntilReturn(analyzer, first, DataModel.MAX_SCALAR_ALIGNMENT);
            case "strlen" -> {
                String text = constantString(first);
                yield text == null ? call : trees.constant(call.type(), text.length(), call.at());
            }
            case "strcmp" -> {
                String left = constantString(first);
                String right = constantString(arguments.get(1));
                yield left == null || right == null
                        ? call
                        : trees.constant(call.type(), Integer.signum(left.compareTo(right)), call.at());
            }
            default -> fortify(function, call);
        };
    }

    /** Rounding a float to an integer gives the same in single precision. */
    private Expression narrowed(String single, Call call) {
        Function current = analyzer.frame().function;
        if (call.arguments().get(0) instanceof Convert widened
                && widened.operand().type() == BasicType.FLOAT
                && analyzer.dialect.optimizing()
                && analyzer.dialect.assumesLibrary(single)
                && current != null
                && !current.name().equals(single)) {
            Function function = analyzer.library.require(single, call.at());
            return trees.cast(trees.call(function, call.at(), widened.operand()), call.type());
        }
        return call;
    }

    /** The text, up to its terminator, of a pointer into a string literal; null for any other pointer. */
    static @Nullable String constantString(Expression pointer) {
        Evaluator.Relocatable address = Evaluator.address(pointer);
        if (address != null && address.target() instanceof StringLiteral literal) {
            String bytes = literal.bytes();
            int end = address.addend() < 0 || address.addend() >= bytes.length()
                    ? -1
                    : bytes.indexOf('\0', (int) address.addend());
            return end < 0 ? null : bytes.substring((int) address.addend(), end);
        }
        return null;
    }

    private Expression fortify(Function function, Call call) {
        String name = function.name();
        List<Expression> arguments = call.arguments();
        int last = arguments.size() - 1;
        if (name.startsWith("__") && name.endsWith("_chk")) {
            String plain = name.substring(2, name.length() - 4);
            if (isFortifiable(plain) && arguments.get(last) instanceof IntegerConstant size) {
                return checked(plain, arguments.subList(0, last), size.value(), call.at());
            }
        } else if (isFortifiable(name)
                && function.is(Symbol.Flag.ALWAYS_INLINE)
                && function.is(Symbol.Flag.GNU_INLINE)) {
            return checked(name, arguments, ObjectSizes.remaining(arguments.get(0), false), call.at());
        }
        return call;
    }

    private static boolean isFortifiable(String name) {
        return COUNTED.contains(name) || UNCOUNTED.contains(name);
    }

    /** A call that may write {@code size} bytes to its first argument, or any number if that is -1. */
    private Expression checked(String name, List<Expression> arguments, long size, int at) {
        boolean safe = size == -1
                || (COUNTED.contains(name)
                        && arguments.get(2) instanceof IntegerConstant count
                        && Long.compareUnsigned(count.value(), size) <= 0);
        List<Expression> all = new ArrayList<>(arguments);
        if (!safe) {
            all.add(trees.constant(BasicType.UNSIGNED_LONG, size, at));
        }
        Function callee = analyzer.library.require(safe ? name : "__" + name + "_chk", at);
        return trees.call(callee, at, all.toArray(Expression[]::new));
    }
}
