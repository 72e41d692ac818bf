package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.loop.form.Reduction;
import dev.weft.v1.Architecture;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The fewest bits in which a loop's integers can be computed. C widens bytes and halfwords to int before it touches
 * them, which would waste most of each vector.
 *
 * <p>All integers that are wider than the result are cut to it. Sums, products and logic do not mind, as their low bits
 * depend on no higher ones. What reads high bits needs its operands whole, or as far as it reads: comparisons, right
 * shifts, and all that leaves the vectors. One pass forwards finds each value's {@link Interval}, and one backwards how
 * many of its bits are read.
 */
final class LaneWidth {
    private static final int MAX_INVARIANT_DEPTH = 4;

    private final VectorPlan plan;
    private final Map<Value, Interval> ranges = new HashMap<>();
    private final Map<Value, Integer> bitsRead = new HashMap<>();
    private final Map<Value, Idiom> idioms = new HashMap<>();
    private final Map<Value, WideningSum> sums = new HashMap<>();
    private int needed = Byte.SIZE;

    /** Finds the width for a plan that knows the form of each value, and which of them must be whole vectors. */
    LaneWidth(VectorPlan plan, Collection<Value> whole) {
        this.plan = plan;
        List<Value> body = plan.counted().loop().instructions();
        body.stream().filter(value -> value.type().isInteger()).forEach(this::range);
        plan.recurrences().reductions().values().forEach(this::findSum);
        whole.stream()
                .filter(value -> !sums.containsKey(value) && !sums.containsKey(accumulated(value)))
                .forEach(this::readWhole);
        for (int i = body.size() - 1; i >= 0; i--) {
            if (bitsRead.containsKey(body.get(i))) {
                visit(body.get(i));
            }
        }
    }

    /** The bits of the widest lanes. */
    int bits() {
        return Integer.highestOneBit(2 * needed - 1);
    }

    /** The lanes that hold values of a type. */
    Type laneOf(Type type) {
        return type.isInteger() && type.bits() > bits() ? Type.integer(bits()) : type;
    }

    /** The idiom that computes a value in these lanes, or null. */
    @Nullable
    Idiom idiom(Value value) {
        Idiom idiom = idioms.get(value);
        return idiom != null && idiom.suits(bits()) ? idiom : null;
    }

    /** The sum that a phi accumulates, if its terms have narrower lanes than it has. */
    @Nullable
    WideningSum sum(Value phi) {
        return phi.type().bits() > bits() ? sums.get(phi) : null;
    }

    /** Whether a sum takes two of its terms at once, as products of signed halfwords. */
    boolean isDotProduct(WideningSum sum) {
        return bits() <= Short.SIZE && multipliesHalfwords(sum);
    }

    /** Whether the operands of a comparison, minimum or maximum keep their order only as unsigned lanes. */
    boolean comparesUnsigned(Value value) {
        return isCut(value.operand(0)) && operands(value).signedBits() > bits();
    }

    /** Whether a right shift by a constant must bring in zeros. */
    boolean shiftsUnsigned(Value shift) {
        return isCut(shift) && range(shift.operand(0)).signedBits() > bits();
    }

    Interval range(Value value) {
        return range(value, MAX_INVARIANT_DEPTH);
    }

    private boolean isCut(Value value) {
        return laneOf(value.type()) != value.type();
    }

    private Interval range(Value value, int depth) {
        Interval known = ranges.get(value);
        if (known == null) {
            if (value.type() == Type.I1 || !value.type().isInteger() || (depth == 0 && !value.isConstant())) {
                known = Interval.of(value.type());
            } else {
                known = Interval.of(value, index -> range(value.operand(index), depth - 1));
            }
            Idiom idiom = plan.counted().loop().contains(value) ? Idiom.of(value, this::range) : null;
            if (idiom != null) {
                idioms.put(value, idiom);
                known = known.intersection(idiom.range());
            }
            ranges.put(value, known);
        }
        return known;
    }

    private Interval operands(Value value) {
        return range(value.operand(0)).union(range(value.operand(1)));
    }

    /** The phi of the reduction that a value is the next value of; otherwise the value. */
    private Value accumulated(Value value) {
        return plan.recurrences().reductions().keySet().stream()
                .filter(phi -> plan.recurrences().next(phi) == value)
                .findFirst()
                .orElse(value);
    }

    private void findSum(Reduction reduction) {
        WideningSum sum = WideningSum.of(reduction, plan.recurrences().next(reduction.phi()));
        if (sum == null) {
            return;
        } else if (multipliesHalfwords(sum)) {
            need(Short.SIZE);
        } else if (range(sum.term()).isNatural()) {
            need(Math.min(range(sum.term()).unsignedBits(), sum.term().type().bits()));
        } else if (range(sum.term()).signedBits() <= Short.SIZE) {
            need(range(sum.term()).signedBits());
        } else {
            return;
        }
        sums.put(reduction.phi(), sum);
        read(sum.term(), Long.SIZE);
        if (sum.guard() != null) {
            read(sum.guard().operand(0), 1);
        }
    }

    /** A term that is a signed halfword itself counts as a product with 1. */
    private boolean multipliesHalfwords(WideningSum sum) {
        Value term = sum.term();
        return plan.machine().is(Architecture.ARCHITECTURE_X86_64)
                && term.type() == Type.I32
                && (plan.isProduct(term)
                        ? operands(term).signedBits() <= Short.SIZE
                        : range(term).signedBits() <= Short.SIZE && range(term).unsignedBits() > Byte.SIZE);
    }

    private void need(int bits) {
        needed = Math.max(needed, bits);
    }

    private void read(Value value, int bits) {
        bitsRead.merge(value, Math.min(bits, value.type().bits()), Math::max);
    }

    private void readWhole(Value value) {
        need(value.type().bits());
        read(value, Long.SIZE);
    }

    private void visit(Value value) {
        int read = Objects.requireNonNull(bitsRead.get(value));
        Idiom idiom = idioms.get(value);
        if (plan.isSource(value) || value.type().isFloat()) {
            need(value.type().bits());
        }
        if (plan.isSource(value)) {
            return;
        } else if (idiom != null) {
            need(idiom.bits());
            idiom.operands().forEach(operand -> read(operand, Long.SIZE));
            return;
        }
        int operandBits = switch (value.op()) {
            case ADD, SUB, AND, OR, XOR, NOT, NEG, TRUNC, SEXT, ZEXT, SELECT, PHI -> read;
            case MUL -> {
                need(leastToMultiply(value));
                yield read;
            }
            case SHL, LSHR, ASHR -> visitShift(value, read);
            case ICMP, SMIN, SMAX, UMIN, UMAX -> {
                need(Math.min(operands(value).bits(), value.operand(0).type().bits()));
                yield Long.SIZE;
            }
            default -> {
                need(value.type().bits());
                Arrays.stream(value.operands()).forEach(this::readWhole);
                yield Long.SIZE;
            }
        };
        Arrays.stream(value.operands()).forEach(operand -> read(operand, operandBits));
    }

    /** Returns how many bits of its operands a shift reads. */
    private int visitShift(Value shift, int read) {
        int count = (int) shift.constantCount();
        int bits = shift.type().bits();
        if (count < 0) {
            need(bits);
            return bits;
        }
        Interval operand = range(shift.operand(0));
        if (shift.is(Op.ASHR) && count >= operand.signedBits()) {
            // Only the sign is left, and a shorter shift gives that too.
            need(operand.signedBits());
            return bits;
        }
        need(count + 1);
        if (shift.is(Op.SHL)) {
            return read;
        }
        int reach = Math.min(bits, read + count);
        need(Math.min(reach, shift.is(Op.ASHR) ? operand.bits() : operand.unsignedBits()));
        return reach;
    }

    /** x86 does not multiply bytes. */
    private int leastToMultiply(Value value) {
        return plan.machine().is(Architecture.ARCHITECTURE_X86_64)
                ? Math.min(Short.SIZE, value.type().bits())
                : Byte.SIZE;
    }
}
