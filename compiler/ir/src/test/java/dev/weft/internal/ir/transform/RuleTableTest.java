package dev.weft.internal.ir.transform;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.ir.Arithmetic;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.text.IrPrinter;
import dev.weft.internal.ir.verify.Verifier;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * Tries every algebraic rule on instances of its own pattern, with types, constants and inputs drawn from the edges of
 * their ranges. Where the pattern has a defined value and keeps its promises, the result must have the same.
 */
class RuleTableTest {
    private static final Type[] INTEGERS = {
        Type.I1, Type.I8, Type.I8, Type.I16, Type.I32, Type.I32, Type.I64, Type.I64, Type.PTR
    };
    private static final Type[] FLOATS = {Type.F32, Type.F64};
    private static final double[] REALS = {
        0, -0.0, 1, -1, 2, 0.5, 3, 0.1, 1e-40, 1e38, Double.NaN, Double.POSITIVE_INFINITY
    };
    private static final int INSTANCES = Integer.getInteger("weft.seeds", 25);
    private static final int ATTEMPTS = 200_000;

    private final Random random = new Random(1);
    private final Map<Integer, Value> names = new HashMap<>();
    private final Map<Value, Long> inputs = new HashMap<>();
    private Builder builder;

    @TestFactory
    Stream<DynamicTest> everyRuleKeepsTheValue() {
        return RuleTable.ALL.stream()
                .filter(rule -> !rule.needsFastMath())
                .map(rule -> DynamicTest.dynamicTest(rule.text(), () -> check(rule)));
    }

    private void check(RuleTable.Rule rule) {
        int applied = 0;
        for (int attempt = 0;
                attempt < ATTEMPTS && applied < INSTANCES && (applied == 0 || attempt < 200 * INSTANCES);
                attempt++) {
            Function function = new Function(Symbol.externalFunction("f"), Signature.of(Type.VOID));
            builder = Builder.atEnd(function.entry());
            names.clear();
            Value root = instance(rule.pattern(), resultType(rule.pattern()));
            Value result = root == null ? null : new RuleMatch(function, false).apply(rule, root);
            if (result == null) {
                continue;
            }
            applied++;
            builder.ret();
            Verifier.verify(function);
            assertEquals(root.type(), result.type());
            for (int run = 0; run < 40; run++) {
                inputs.clear();
                Long expected = evaluate(root);
                if (expected != null) {
                    assertEquals(
                            expected,
                            evaluate(result),
                            () -> rule.text() + " with " + inputs + "\n" + IrPrinter.print(function));
                }
            }
        }
        assertTrue(applied > 0, "never applies: " + rule.text());
    }

    private Type resultType(Term term) {
        if (term.isComparison() || term.type != null) {
            return term.type != null ? term.type : Type.I1;
        }
        return term.op.name().startsWith("F") && term.op != Op.FTOSI
                        || term.op.name().endsWith("TOF")
                ? pick(FLOATS)
                : anyType();
    }

    private Type anyType() {
        return random.nextInt(8) == 0 ? pick(FLOATS) : pick(INTEGERS);
    }

    /** A well-typed instance of a term, or null if the types that were drawn do not fit. */
    private Value instance(Term term, Type type) {
        if (term.kind == Term.Kind.NUMBER) {
            return type.isFloat()
                    ? builder.function().floatConstant(type, term.number)
                    : builder.constant(type, (long) term.number);
        }
        if (term.kind == Term.Kind.PROPERTY) {
            return builder.constant(type, term.property == Term.Property.MIN ? type.minSigned() : type.maxSigned());
        }
        if (term.kind != Term.Kind.OPERATION) {
            Value named = names.computeIfAbsent(
                    term.name,
                    name -> term.kind == Term.Kind.CONSTANT ? builder.constant(type, bits(type)) : input(type));
            return named.type() == type ? named : null;
        }
        Type from = term.op.isConversion() || term.isComparison() ? sourceType(term) : type;
        if (!fits(term.op, type, from)) {
            return null;
        }
        Value[] operands = new Value[term.operands.length];
        for (int i = 0; i < operands.length; i++) {
            operands[i] = instance(
                    term.operands[i],
                    term.op == Op.SELECT && i == 0 ? Type.I1 : term.op == Op.PTRADD && i == 1 ? Type.I64 : from);
            if (operands[i] == null) {
                return null;
            }
        }
        Value value = builder.emit(term.op, type, operands).setFlags(term.flags);
        return term.isComparison() ? value.setDetail(pick(term.predicates.toArray(Predicate[]::new))) : value;
    }

    private Type sourceType(Term term) {
        Term operand = term.operands[0];
        Value named = operand.kind == Term.Kind.VARIABLE ? names.get(operand.name) : null;
        return named != null
                ? named.type()
                : operand.type != null ? operand.type : term.op.name().startsWith("F") ? pick(FLOATS) : anyType();
    }

    private static boolean fits(Op op, Type type, Type from) {
        return switch (op) {
            case SELECT -> true;
            case PTRADD -> type == Type.PTR;
            case AND, OR, XOR, NOT -> type.isInteger();
            case ICMP -> type == Type.I1 && from.isGeneral() && from != Type.I1;
            case FCMP -> type == Type.I1;
            case BITCAST -> type != from && type.bits() == from.bits();
            case ZEXT, SEXT -> type.isInteger() && from.isInteger() && type.bits() > from.bits();
            case TRUNC -> type.isInteger() && from.isInteger() && type.bits() < from.bits() && type != Type.I1;
            case FEXT -> type == Type.F64 && from == Type.F32;
            case FTRUNC -> type == Type.F32 && from == Type.F64;
            case SITOF, UITOF -> type.isFloat() && (from == Type.I32 || from == Type.I64);
            case FTOSI -> type == Type.I32 || type == Type.I64;
            default -> op.name().startsWith("F") ? type.isFloat() : type.isInteger() && type != Type.I1;
        };
    }

    /** An unknown value, at times with some bits known. */
    private Value input(Type type) {
        Value unknown = builder.call(
                builder.function().address(Symbol.externalFunction("input")), Signature.of(type), List.of());
        return type.isInteger() && random.nextInt(3) == 0
                ? builder.binary(random.nextInt(4) == 0 ? Op.OR : Op.AND, unknown, bits(type))
                : unknown;
    }

    private long bits(Type type) {
        if (type.isFloat()) {
            return Arithmetic.fromDouble(
                    type, random.nextBoolean() ? REALS[random.nextInt(REALS.length)] : random.nextGaussian());
        }
        long near = pick(new Long[] {
            0L,
            0L,
            0L,
            (long) type.bits(),
            type.bits() / 2L,
            type.minSigned(),
            1L << random.nextInt(type.bits()),
            random.nextLong()
        });
        return type.wrap(near + (random.nextBoolean() ? 0 : random.nextInt(5) - 2));
    }

    /** The bits of a value, with one pattern for all NaNs; null if they are open, or a promise is broken. */
    private Long evaluate(Value value) {
        if (value.isConstant() || value.is(Op.CALL)) {
            return canonical(
                    value.type(),
                    value.isConstant()
                            ? value.immediate()
                            : inputs.computeIfAbsent(value, input -> bits(input.type())));
        }
        List<Long> operands =
                Arrays.stream(value.operands()).map(this::evaluate).toList();
        if (operands.stream().anyMatch(Objects::isNull)) {
            return null;
        }
        long[] bits = operands.stream().mapToLong(Long::longValue).toArray();
        OptionalLong result = Arithmetic.evaluate(value, bits);
        if (result.isEmpty() || !keepsPromises(value, bits, result.getAsLong())) {
            return null;
        }
        boolean makesNan = value.is(Op.BITCAST)
                && value.type().isFloat()
                && Double.isNaN(Arithmetic.toDouble(value.type(), result.getAsLong()));
        return makesNan ? null : (Long) canonical(value.type(), result.getAsLong());
    }

    private static long canonical(Type type, long bits) {
        return type.isFloat() && Double.isNaN(Arithmetic.toDouble(type, bits))
                ? Arithmetic.fromDouble(type, Double.NaN)
                : bits;
    }

    private static boolean keepsPromises(Value value, long[] operands, long result) {
        BigInteger left = BigInteger.valueOf(operands[0]);
        BigInteger right = BigInteger.valueOf(operands[operands.length - 1]);
        if (value.has(Flag.EXACT)) {
            return value.op().isDivision()
                    ? operands[0] % operands[1] == 0
                    : Long.numberOfTrailingZeros(operands[0]) >= operands[1];
        }
        Type type = value.type();
        if (value.has(Flag.NUW) && Long.compareUnsigned(type.unsigned(result), type.unsigned(operands[0])) < 0) {
            return false; // rules ask this only of sums
        }
        return !value.has(Flag.NSW)
                || BigInteger.valueOf(result)
                        .equals(
                                switch (value.op()) {
                                    case ADD -> left.add(right);
                                    case SUB -> left.subtract(right);
                                    case MUL -> left.multiply(right);
                                    case SHL -> left.shiftLeft(right.intValue());
                                    default -> left.negate();
                                });
    }

    private <T> T pick(T[] choices) {
        return choices[random.nextInt(choices.length)];
    }
}
