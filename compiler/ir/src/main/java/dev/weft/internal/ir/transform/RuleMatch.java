package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Arithmetic;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.KnownBits;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Matches the rules of the {@link RuleTable} against instructions, one at a time, and builds their results. */
final class RuleMatch {
    private final Function function;
    private final boolean fastMath;
    private final Value[] values = new Value[Term.NAMES];
    /** A bit for each name that has a value. */
    private long bound;

    private Predicate predicate = Predicate.EQ;
    /** Set when a guard or a result turns out to be ill-typed or undefined. */
    private boolean failed;

    RuleMatch(Function function, boolean fastMath) {
        this.function = function;
        this.fastMath = fastMath;
    }

    static boolean commutes(Term term) {
        return term.op.isCommutative()
                || (term.op == Op.ICMP
                        && !term.predicates.contains(Predicate.SLT)
                        && term.predicates.stream().allMatch(Predicate::isEquality));
    }

    /** What the first rule that applies makes of a scalar instruction; new instructions stand before it. */
    @Nullable
    Value rewrite(Value instruction) {
        for (RuleTable.Rule rule : RuleTable.candidates(instruction)) {
            Value result = apply(rule, instruction);
            if (result != null) {
                return result;
            }
        }
        return null;
    }

    @Nullable
    Value apply(RuleTable.Rule rule, Value instruction) {
        bound = 0;
        values[Term.ROOT] = instruction;
        if ((rule.needsFastMath() && !fastMath) || !matches(rule.pattern(), instruction)) {
            return null;
        }
        failed = false;
        for (Term guard : rule.guards()) {
            if (evaluate(guard, Type.I1) == 0 || failed) {
                return null;
            }
        }
        check(rule.result(), instruction.type());
        return failed ? null : build(rule.result(), instruction.type(), Builder.before(instruction));
    }

    // Matching.

    private boolean matches(Term term, Value value) {
        if (term.kind != Term.Kind.VARIABLE && value.op() != term.op) {
            return false;
        }
        if (term.type != null && term.type != value.type()) {
            return false;
        }
        return switch (term.kind) {
            case VARIABLE, CONSTANT -> bind(term.name, value);
            case NUMBER, PROPERTY -> value.immediate() == evaluate(term, value.type());
            case OPERATION -> matchesOperation(term, value);
        };
    }

    private boolean bind(int name, Value value) {
        if ((bound & (1L << name)) != 0) {
            return values[name] == value;
        }
        bound |= 1L << name;
        values[name] = value;
        return !value.type().isVector();
    }

    private boolean matchesOperation(Term term, Value value) {
        if ((value.flags() & term.flags) != term.flags || (term.usedOnce && !value.hasOneUse())) {
            return false;
        }
        if (term.near && value.block() != values[Term.ROOT].block() && isStep(value)) {
            return false;
        }
        boolean commutes = term.op.isCommutative();
        if (term.isComparison()) {
            if (!term.predicates.contains(value.predicate())) {
                return false;
            }
            if (term.predicates.size() > 1) {
                predicate = value.predicate();
            }
            commutes = value.predicate().isEquality();
        }
        long before = bound;
        boolean matched = true;
        for (int i = 0; matched && i < term.operands.length; i++) {
            matched = matches(term.operands[i], value.operand(i));
        }
        if (matched || !commutes) {
            return matched;
        }
        bound = before;
        return matches(term.operands[0], value.operand(1)) && matches(term.operands[1], value.operand(0));
    }

    private static boolean isStep(Value sum) {
        Value counter = sum.operand(0);
        return counter.is(Op.PHI)
                && counter.operandCount() == 2
                && (counter.operand(0) == sum || counter.operand(1) == sum);
    }

    // Types. A term either has one of its own, or takes the one that its context asks for.

    private @Nullable Type ownType(Term term) {
        if (term.kind == Term.Kind.VARIABLE || term.kind == Term.Kind.CONSTANT) {
            return values[term.name].type();
        }
        if (term.type != null || term.typeOfName >= 0) {
            return term.type != null ? term.type : values[term.typeOfName].type();
        }
        if (term.kind == Term.Kind.PROPERTY) {
            return term.property == Term.Property.ZEROS || term.property == Term.Property.ONES
                    ? ownType(term.operands[0])
                    : null;
        }
        return term.isComparison() ? Type.I1 : term.op.isConversion() ? null : operandsType(term);
    }

    private @Nullable Type operandsType(Term term) {
        Type type = null;
        for (int i = term.op == Op.SELECT ? 1 : 0; type == null && i < term.operands.length; i++) {
            type = ownType(term.operands[i]);
        }
        return type;
    }

    private Type operandType(Term term, int index, Type type) {
        if (term.isComparison() || term.op.isConversion()) {
            Type own = operandsType(term);
            return own != null ? own : term.isComparison() ? Type.I64 : type;
        }
        return term.op == Op.SELECT && index == 0 ? Type.I1 : term.op == Op.PTRADD && index == 1 ? Type.I64 : type;
    }

    private void check(Term term, Type type) {
        Type own = ownType(term);
        failed |= own != null && own != type;
        if (term.isStatic) {
            evaluate(term, type);
        } else if (term.kind == Term.Kind.OPERATION) {
            failed |= !accepts(term.op, type, operandType(term, 0, type));
            for (int i = 0; i < term.operands.length; i++) {
                check(term.operands[i], operandType(term, i, type));
            }
        }
    }

    private static boolean accepts(Op op, Type type, Type from) {
        return switch (op) {
            case SELECT, BITCAST, PTRADD -> true;
            case AND, OR, XOR, NOT -> type.isInteger();
            case ICMP -> from.isGeneral() && from != Type.I1;
            case TRUNC, SEXT, ZEXT -> from.isInteger() && type.isInteger() && (type != Type.I1 || from == Type.I1);
            case FCMP, FADD, FSUB, FMUL, FDIV, FNEG, FABS, FSQRT, FEXT, FTRUNC -> from.isFloat() && from != Type.F128;
            case SITOF, UITOF -> from == Type.I32 || from == Type.I64;
            default -> type.isInteger() && type != Type.I1;
        };
    }

    // Results.

    private long evaluate(Term term, Type type) {
        if (!type.hasConstants()) {
            failed = true;
            return 0;
        }
        return switch (term.kind) {
            case VARIABLE, CONSTANT -> values[term.name].immediate();
            case NUMBER -> type.isFloat() ? Arithmetic.fromDouble(type, term.number) : type.wrap((long) term.number);
            case PROPERTY -> type.wrap(property(term, type));
            case OPERATION -> fold(term, type);
        };
    }

    private long property(Term term, Type type) {
        Value subject = values[term.operands.length == 0 ? Term.ROOT : term.operands[0].name];
        Type measured = term.operands.length == 0 ? type : subject.type();
        return switch (term.property) {
            case MIN -> measured.minSigned();
            case MAX -> measured.maxSigned();
            case WIDTH -> measured.bits();
            case ZEROS -> KnownBits.of(subject).zeros();
            case ONES -> KnownBits.of(subject).ones();
            case NONNEG -> KnownBits.of(subject).isNonNegative() ? 1 : 0;
        };
    }

    private long fold(Term term, Type type) {
        long[] operands = new long[term.operands.length];
        for (int i = 0; i < operands.length; i++) {
            operands[i] = evaluate(term.operands[i], operandType(term, i, type));
        }
        Type from = operandType(term, 0, type);
        failed |= !term.isComparison() && !term.op.isConversion() && type.isFloat() && !accepts(term.op, type, from);
        if (failed) {
            return 0;
        }
        if (term.isComparison()) {
            return predicateOf(term).test(from, operands[0], operands[1]) ? 1 : 0;
        }
        OptionalLong result = Arithmetic.evaluate(term.op, type, from, operands);
        failed = result.isEmpty();
        return result.orElse(0);
    }

    private Predicate predicateOf(Term term) {
        return term.predicates.size() > 1
                ? term.turn.apply(predicate)
                : term.predicates.iterator().next();
    }

    private Value build(Term term, Type type, Builder builder) {
        if (term.isStatic) {
            return function.constant(type, evaluate(term, type));
        }
        if (term.kind == Term.Kind.VARIABLE) {
            return values[term.name];
        }
        Value[] operands = new Value[term.operands.length];
        for (int i = 0; i < operands.length; i++) {
            operands[i] = build(term.operands[i], operandType(term, i, type), builder);
        }
        return switch (term.op) {
            case ICMP, FCMP -> builder.compare(predicateOf(term), operands[0], operands[1]);
            case TRUNC, SEXT, ZEXT -> builder.resize(operands[0], type, term.op == Op.SEXT);
            case BITCAST, FEXT -> operands[0].type() == type ? operands[0] : builder.emit(term.op, type, operands);
            default -> builder.emit(term.op, type, operands).setFlags(term.flags);
        };
    }
}
