package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Detail;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.v1.Profile;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/**
 * Turns a branch around one or two short arms into selects. The arms' instructions then always run, so they must be
 * unable to trap: computations, and loads from addresses that are known to be valid. Two arms that end by storing to
 * one address store a select instead, and two that end by loading load from a select; or load both, if
 * those are neighbours in one struct. Blocks are visited bottom-up, so nested conditions collapse from the inside.
 */
public final class IfConversion {
    /** A branch with a hint this strong is predicted well enough to stay. */
    private static final int CERTAIN_PERCENT = 90;

    private static final int MAX_ARM = 32;

    /**
     * What a conversion may cost, counted in simple instructions that now always run, selects included.
     *
     * @param select the cost of a select between integers or pointers
     * @param floatSelect the cost of one between floats
     */
    public record Budget(int total, int select, int floatSelect) {
        /** The budget at which a conversion pays for a branch that is hard to predict now and then. */
        public static Budget of(Profile profile) {
            return switch (profile.getArchitecture()) {
                case ARCHITECTURE_AARCH64 -> new Budget(5, 1, 1);
                case ARCHITECTURE_RISCV64 -> new Budget(4, 2, 5);
                default -> new Budget(4, 1, 3);
            };
        }
    }

    private final Aliasing aliasing;
    private final Budget budget;
    private final Set<Value> safeLoads;

    private IfConversion(Function function, Budget budget, Set<Value> safeLoads) {
        this.safeLoads = safeLoads;
        this.aliasing = new Aliasing(function);
        this.budget = budget;
    }

    /** Converts throughout a function, and returns how many branches went. */
    public static int convert(Function function, Budget budget) {
        return convert(function, function.reversePostorder(), budget, Set.of());
    }

    /**
     * Converts the branches of some blocks, given in reverse postorder. Emptied blocks leave the function.
     *
     * @param safeLoads further loads that the caller knows cannot fault
     */
    public static int convert(Function function, List<Block> blocks, Budget budget, Set<Value> safeLoads) {
        IfConversion conversion = new IfConversion(function, budget, safeLoads);
        int converted = 0;
        for (int i = blocks.size() - 1; i >= 0; i--) {
            while (conversion.convertAt(blocks.get(i))) {
                converted++;
            }
        }
        if (converted > 0) {
            function.removeUnreachableBlocks();
        }
        return converted;
    }

    private boolean convertAt(Block head) {
        if (!head.isTerminated() || !head.terminator().is(Op.BRANCH)) {
            return false;
        }
        Block onTrue = head.successor(0);
        Block onFalse = head.successor(1);
        Block join = isArm(onTrue) && (onTrue.successor(0) == onFalse || isArm(onFalse)) ? onTrue.successor(0) : onTrue;
        if (join != onFalse && !(isArm(onFalse) && onFalse.successor(0) == join)) {
            return false;
        }
        Block trueEnd = onTrue == join ? head : onTrue;
        Block falseEnd = onFalse == join ? head : onFalse;
        boolean paired = trueEnd != head && falseEnd != head && endAlike(trueEnd, falseEnd, join);
        if (!pays(head, join, trueEnd, falseEnd, paired)) {
            return false;
        }
        flatten(head, join, trueEnd, falseEnd, paired);
        return true;
    }

    private static boolean isArm(Block block) {
        return block.predecessors().size() == 1
                && block.terminator().is(Op.JUMP)
                && !block.hasPhis()
                && block.size() <= MAX_ARM;
    }

    /** Whether two arms end by storing to one place, or by loading for one phi: then one access can do for both. */
    private static boolean endAlike(Block one, Block other, Block join) {
        Value first = one.terminator().previous();
        Value second = other.terminator().previous();
        if (first == null || second == null || !first.isPlainAccess() || !second.isPlainAccess()) {
            return false;
        }
        if (first.op() != second.op()
                || first.flags() != second.flags()
                || first.accessedType() != second.accessedType()) {
            return false;
        }
        if (first.is(Op.STORE)) {
            return Location.of(first).contains(Location.of(second));
        }
        return first.hasOneUse()
                && second.hasOneUse()
                && first.user(0) == second.user(0)
                && first.user(0).block() == join;
    }

    /** Where one member of a struct can be read, so can the next; and neither load then waits for the condition. */
    private static boolean areNeighbours(Value oneLoad, Value otherLoad) {
        Location one = Location.of(oneLoad);
        Location other = Location.of(otherLoad);
        long distance = other.offset() - one.offset();
        return one.isComparableTo(other)
                && Math.abs(distance) == one.size()
                && one.access().precedesMember(other.access(), distance);
    }

    private static Value last(Block arm) {
        return Objects.requireNonNull(arm.terminator().previous());
    }

    private boolean pays(Block head, Block join, Block trueEnd, Block falseEnd, boolean paired) {
        long cost = paired && last(trueEnd).is(Op.STORE)
                ? selectCost(last(trueEnd).operand(1), last(falseEnd).operand(1))
                : 0;
        for (Block arm : List.of(trueEnd, falseEnd)) {
            for (Value value = arm.first(); arm != head && value != null; value = value.next()) {
                cost += value.is(Op.JUMP) || (paired && value == last(arm)) ? 0 : speculationCost(value);
            }
        }
        if (cost > budget.total) {
            return false;
        }
        for (Value phi : join.phis()) {
            cost += selectCost(phi.incoming(trueEnd), phi.incoming(falseEnd));
        }
        // Floats are seldom equal by chance, and a select on that takes two conditions.
        Detail test = head.terminator().operand(0).detail();
        cost += cost > 0 && (test == Predicate.FEQ || test == Predicate.FNE) ? budget.floatSelect + 1L : 0;
        long hint = head.terminator().immediate();
        boolean predictable = hint != 0 && Math.max(hint, 100 - hint) >= CERTAIN_PERCENT;
        return cost <= (predictable ? budget.total / 4 : budget.total);
    }

    private long selectCost(Value one, Value other) {
        Type type = one.type();
        if (one == other) {
            return 0;
        }
        if (type == Type.I1 || (type.isInteger() && one.isConstant() && other.isConstant())) {
            return 1;
        }
        return type.isGeneral() ? budget.select : type.hasConstants() ? budget.floatSelect : Integer.MAX_VALUE;
    }

    private long speculationCost(Value value) {
        if (value.is(Op.LOAD) && value.isPlainAccess() && value.type().hasConstants()) {
            boolean safe = safeLoads.contains(value)
                    || aliasing.isDereferenceable(value.operand(0), value.type().bytes());
            return safe ? 2 : Integer.MAX_VALUE;
        }
        if (!value.isSpeculatable() || value.type() == Type.F80) {
            return Integer.MAX_VALUE;
        }
        return switch (value.op()) {
            case TRUNC, BITCAST -> 0;
            case PTRADD -> value.hasOneUse() && value.user(0).isPlainAccess() ? 0 : 1;
            case MUL, SMULH, UMULH, FADD, FSUB, FMUL, FMA, FFLOOR, FCEIL, FCHOP, FRINT -> 2;
            case SDIV, UDIV, SREM, UREM, FDIV, FSQRT, THREAD_ADDRESS -> 12;
            default -> 1;
        };
    }

    private static void flatten(Block head, Block join, Block trueEnd, Block falseEnd, boolean paired) {
        Value branch = head.terminator();
        Value condition = branch.operand(0);
        Value[] merged = paired ? new Value[] {last(trueEnd), last(falseEnd)} : new Value[0];
        for (Block arm : List.of(trueEnd, falseEnd)) {
            if (arm != head) {
                arm.instructions().subList(0, arm.size() - 1).forEach(value -> value.moveBefore(branch));
            }
        }
        Builder builder = Builder.before(branch);
        boolean loads = paired && merged[0].is(Op.LOAD);
        if (loads && !areNeighbours(merged[0], merged[1])) {
            Value address = builder.select(condition, merged[0].operand(0), merged[1].operand(0));
            Value loaded =
                    builder.load(merged[0].type(), address, merged[0].access().common(merged[1].access()));
            merged[0].replaceWith(loaded);
            merged[1].replaceWith(loaded);
        } else if (paired && !loads) {
            Value stored = builder.select(condition, merged[0].operand(1), merged[1].operand(1));
            builder.store(merged[0].operand(0), stored, merged[0].access().common(merged[1].access()));
            merged[0].remove();
            merged[1].remove();
        }
        List<Value> phis = join.phis();
        List<Value> chosen = new ArrayList<>();
        for (Value phi : phis) {
            Value ifTrue = phi.incoming(trueEnd);
            Value ifFalse = phi.incoming(falseEnd);
            chosen.add(ifTrue == ifFalse ? ifTrue : builder.select(condition, ifTrue, ifFalse));
        }
        head.unterminate();
        for (Block arm : List.of(trueEnd, falseEnd)) {
            if (arm != head) {
                arm.unterminate();
            }
        }
        Builder.atEnd(head).at(branch.position()).jump(join);
        for (int i = 0; i < phis.size(); i++) {
            phis.get(i).addOperand(chosen.get(i));
        }
        if (join.predecessors().size() == 1 && join != head) {
            head.absorbSuccessor();
        }
    }
}
