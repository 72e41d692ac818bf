package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Comparison;
import dev.weft.internal.backend.select.NarrowIdiom;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import java.util.Objects;

/** Vector arithmetic and comparisons. */
final class NeonSelector {
    private final Selection code;
    private final NeonLanes lanes;
    private final NeonResizing resizing;

    NeonSelector(Selection code) {
        this.code = code;
        this.lanes = new NeonLanes(code);
        this.resizing = new NeonResizing(code, lanes);
    }

    static boolean isLegal(Value value) {
        Type lane = value.type().element();
        return switch (value.op()) {
            case MUL -> lane != Type.I64 || NeonResizing.isLongProduct(value);
            case CLZ, SMULH, UMULH, SMIN, SMAX, UMIN, UMAX -> lane != Type.I64;
            case POPCOUNT -> lane == Type.I8;
            case SUM_LANES ->
                value.type().bytes() == Arrangement.FULL
                        && value.operand(0).type().lanes() == 2 * value.type().lanes();
            case SELECT ->
                !value.operand(0).type().isVector()
                        || value.operand(0).type() == value.type().comparisonType();
            // Going through a double would round twice.
            case SITOF, UITOF -> value.operand(0).type().element().bits() <= lane.bits();
            case FMA, SHL, LSHR, ASHR, ICMP, FCMP, SHUFFLE, TRUNC, SEXT, ZEXT, FEXT, FTRUNC, FTOSI, FTOUI -> true;
            default -> NeonOpcodes.DIRECT.containsKey(value.op());
        };
    }

    int select(Value value) {
        NarrowIdiom idiom = NarrowIdiom.of(value);
        if (idiom != null) {
            return apply(
                    Objects.requireNonNull(NeonOpcodes.IDIOMS.get(idiom.kind())),
                    value.type(),
                    idiom.left(),
                    idiom.right());
        }
        int widening = resizing.longOperation(value);
        if (widening != Register.NONE) {
            return widening;
        }
        return switch (value.op()) {
            case SPLAT, VECTOR -> lanes.build(value);
            case EXTRACT -> lanes.extract(value);
            case INSERT -> lanes.insert(value);
            case SHUFFLE -> {
                int joined = resizing.joinNarrowed(value);
                yield joined == Register.NONE ? lanes.shuffle(value) : joined;
            }
            case TRUNC, SEXT, ZEXT, FEXT, FTRUNC, SITOF, UITOF, FTOSI, FTOUI -> resizing.convert(value);
            case ADD, SUB -> addOrSubtract(value);
            case SMULH, UMULH -> resizing.highProduct(value);
            case AND -> and(value);
            case OR -> or(value);
            case SUM_LANES -> apply(NeonOpcodes.SUM_PAIRS, value.operand(0).type(), value.operand(0));
            case FMA -> fused(value);
            case SHL, LSHR, ASHR -> shift(value);
            case ICMP, FCMP -> compare(Comparison.of(value));
            case SELECT -> choose(value.type(), value.operand(0), value.operand(1), value.operand(2));
            default -> direct(value);
        };
    }

    private static Opcode opcode(Op op) {
        return Objects.requireNonNull(NeonOpcodes.DIRECT.get(op));
    }

    private int direct(Value value) {
        return apply(opcode(value.op()), value.type(), value.operands());
    }

    private int apply(Opcode opcode, Type type, Value... operands) {
        return Arrangement.of(type)
                .apply(
                        code,
                        opcode,
                        Arrays.stream(operands).mapToInt(code::register).toArray());
    }

    /** Overwrites whichever operand is least needed afterwards. */
    private int choose(Type type, Value mask, Value ifSet, Value ifClear) {
        if (ifSet.is(Op.NEG) && ifSet.operand(0) == ifClear && isNegative(mask, ifClear)) {
            return apply(NeonOpcodes.ABS, type, ifClear);
        }
        int best = Math.max(code.overwriting(ifSet), code.overwriting(ifClear));
        if (code.overwriting(mask) >= Math.min(2, best)) {
            return apply(NeonOpcodes.BSL, type, mask, ifSet, ifClear);
        }
        return code.overwriting(ifClear) == best
                ? apply(NeonOpcodes.BIT, type, ifClear, ifSet, mask)
                : apply(NeonOpcodes.BIF, type, ifSet, ifClear, mask);
    }

    private static boolean isNegative(Value test, Value vector) {
        Value bound =
                test.is(Op.ICMP) && test.operand(0) == vector ? test.operand(1).splatted() : null;
        return bound != null && bound.isConstant(0) && test.predicate() == Predicate.SLT;
    }

    private int addOrSubtract(Value value) {
        for (int side = 1; side >= (value.is(Op.ADD) ? 0 : 1); side--) {
            Value term = value.operand(side);
            Value other = value.operand(1 - side);
            if (code.isFoldable(term, Op.MUL) && term.type().element() != Type.I64) {
                Opcode opcode = value.is(Op.ADD) ? NeonOpcodes.MLA : NeonOpcodes.MLS;
                return apply(opcode, value.type(), other, term.operand(0), term.operand(1));
            }
            boolean shifted = code.isFoldable(term, Op.ASHR) || code.isFoldable(term, Op.LSHR);
            if (value.is(Op.ADD) && shifted && term.constantCount() > 0 && code.overwriting(other) >= 2) {
                Opcode opcode = NeonOpcodes.SHIFT_RIGHT_AND_ADD.of(term.is(Op.ASHR));
                return Arrangement.of(value.type())
                        .applyWith(
                                code,
                                opcode,
                                term.constantCount(),
                                code.register(other),
                                code.register(term.operand(0)));
            }
        }
        return direct(value);
    }

    private int and(Value value) {
        for (int side = 0; side < 2; side++) {
            if (code.isFoldable(value.operand(side), Op.NOT)) {
                return apply(
                        NeonOpcodes.BIC,
                        value.type(),
                        value.operand(1 - side),
                        value.operand(side).operand(0));
            }
        }
        return direct(value);
    }

    /** Two shifts that fill a lane between them, as a rotation's do, need no or. */
    private int or(Value value) {
        for (int side = 0; side < 2; side++) {
            Value right = value.operand(side);
            Value left = value.operand(1 - side);
            if (code.isFoldable(right, Op.LSHR) && left.is(Op.SHL)) {
                long count = right.constantCount();
                if (count > 0
                        && count + left.constantCount()
                                == value.type().element().bits()) {
                    return Arrangement.of(value.type())
                            .applyWith(
                                    code,
                                    NeonOpcodes.SHIFT_AND_INSERT,
                                    count,
                                    code.register(left),
                                    code.register(right.operand(0)));
                }
            }
        }
        return direct(value);
    }

    private int fused(Value value) {
        Value left = value.operand(0);
        Value right = value.operand(1);
        Opcode opcode = left.is(Op.FNEG) != right.is(Op.FNEG) ? NeonOpcodes.FMLS : NeonOpcodes.FMLA;
        return apply(
                opcode,
                value.type(),
                value.operand(2),
                Patterns.withoutNegation(left),
                Patterns.withoutNegation(right));
    }

    private int shift(Value value) {
        Arrangement arrangement = Arrangement.of(value.type());
        int source = code.register(value.operand(0));
        long count = value.constantCount();
        boolean signed = value.is(Op.ASHR);
        if (count > 0) {
            return arrangement.applyWith(
                    code, value.is(Op.SHL) ? NeonOpcodes.SHL : NeonOpcodes.SHIFT_RIGHT.of(signed), count, source);
        }
        int counts = value.is(Op.SHL)
                ? code.register(value.operand(1))
                : apply(opcode(Op.NEG), value.type(), value.operand(1));
        return arrangement.apply(code, NeonOpcodes.SHIFT.of(signed), source, counts);
    }

    private int compare(Comparison test) {
        Type type = test.type();
        Arrangement arrangement = Arrangement.of(type);
        return switch (test.condition()) {
            case EQUAL -> apply(NeonOpcodes.CMEQ, type, test.left(), test.right());
            case GREATER -> apply(NeonOpcodes.CMGT, type, test.left(), test.right());
            case GREATER_EQUAL -> apply(NeonOpcodes.CMGE, type, test.left(), test.right());
            case ABOVE -> apply(NeonOpcodes.CMHI, type, test.left(), test.right());
            case ABOVE_EQUAL -> apply(NeonOpcodes.CMHS, type, test.left(), test.right());
            case FLOAT_EQUAL -> apply(NeonOpcodes.FCMEQ, type, test.left(), test.right());
            case FLOAT_GREATER -> apply(NeonOpcodes.FCMGT, type, test.left(), test.right());
            case FLOAT_GREATER_EQUAL -> apply(NeonOpcodes.FCMGE, type, test.left(), test.right());
            case LESS, LESS_EQUAL, BELOW, BELOW_EQUAL, FLOAT_LESS, FLOAT_LESS_EQUAL -> compare(test.swapped());
            case FLOAT_ORDERED ->
                arrangement.apply(
                        code,
                        opcode(Op.OR),
                        apply(NeonOpcodes.FCMGE, type, test.left(), test.right()),
                        apply(NeonOpcodes.FCMGT, type, test.right(), test.left()));
            default -> arrangement.apply(code, opcode(Op.NOT), compare(test.negated()));
        };
    }
}
