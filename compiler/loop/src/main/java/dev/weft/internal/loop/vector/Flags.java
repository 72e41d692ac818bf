package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopNest;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Variables that only record whether a test ever held, or always did, as in {@code if (a[i] < 0) found = 1}. The loop
 * gathers the tests' masks instead, which is a reduction in lanes as narrow as theirs, and the variable is updated once,
 * after it.
 */
final class Flags {
    /**
     * How a variable follows a test.
     *
     * @param gathers the operation that makes one test of those of all trips
     */
    private record Update(Value phi, Value next, Value test, Op gathers) {}

    private Flags() {}

    /** Rewrites those of a loop with one exit, and returns whether it had any. */
    static boolean gather(CountedLoop counted) {
        boolean changed = false;
        for (Value phi : counted.loop().header().phis()) {
            Update update = update(phi, counted.loop());
            if (update != null) {
                rewrite(update, counted);
                changed = true;
            }
        }
        return changed;
    }

    private static @Nullable Update update(Value phi, Loop loop) {
        Value next = phi.incoming(LoopNest.latch(loop));
        if (!phi.hasOneUse()
                || phi.user(0) != next
                || !Arrays.stream(next.users()).allMatch(user -> user == phi || !loop.contains(user))
                || !(next.is(Op.SELECT) || next.is(Op.OR) || next.is(Op.AND))) {
            return null;
        } else if (next.is(Op.SELECT)) {
            boolean keepsIfTrue = next.operand(1) == phi;
            return next.operand(0) == phi || loop.contains(next.operand(keepsIfTrue ? 2 : 1))
                    ? null
                    : new Update(phi, next, next.operand(0), keepsIfTrue ? Op.AND : Op.OR);
        }
        Value other = next.operand(next.operand(0) == phi ? 1 : 0);
        Value test = other.is(Op.ZEXT) ? other.operand(0) : other;
        return test.type() == Type.I1 ? new Update(phi, next, test, next.op()) : null;
    }

    private static void rewrite(Update update, CountedLoop counted) {
        Loop loop = counted.loop();
        Value phi = update.phi();
        Value next = update.next();
        Value initial = phi.incoming(LoopNest.preheader(loop));
        Builder code = Builder.before(next);
        Type lane = laneOf(update.test());
        Value masks = loop.header().addPhi(lane).setName(phi.name());
        Value gathered = code.binary(update.gathers(), masks, code.resize(update.test(), lane, true));
        Value start = code.constant(lane, update.gathers() == Op.AND ? -1 : 0);
        loop.header().predecessors().forEach(from -> masks.addOperand(loop.contains(from) ? gathered : start));
        counted.replaceAfter(next, after -> {
            Value test = after.compare(Predicate.NE, gathered, after.constant(lane, 0));
            if (!next.is(Op.SELECT)) {
                return after.binary(next.op(), initial, after.resize(test, phi.type(), false));
            }
            return update.gathers() == Op.AND
                    ? after.select(test, initial, next.operand(2))
                    : after.select(test, next.operand(1), initial);
        });
        phi.replaceWith(initial);
        next.remove();
    }

    private static Type laneOf(Value test) {
        if (test.is(Op.ICMP) || test.is(Op.FCMP)) {
            return Type.integer(Math.min(Long.SIZE, test.operand(0).type().bits()));
        }
        return test.is(Op.AND) || test.is(Op.OR) || test.is(Op.NOT) ? laneOf(test.operand(0)) : Type.I8;
    }
}
