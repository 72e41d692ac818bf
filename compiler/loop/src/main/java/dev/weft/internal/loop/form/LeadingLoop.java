package dev.weft.internal.loop.form;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Polynomial;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;

/**
 * A new loop in front of a counted loop, which takes over its trips some at a time and leaves it the
 * rest. Unrolling, vectorizing, prefetching and overlap checks all have this shape:
 *
 * <pre>
 * preheader:  enough trips? and each requirement?   no: to rest
 * setup:      ...
 * body:       'factor' trips; again while there are as many left, beyond the reserve
 * after:      none left?   yes: to the exit
 * rest:       the original loop, from where the new one stopped
 * </pre>
 *
 * <p>Only {@link #fillWithCopies} keeps the exits that the original has besides its latch's.
 */
public final class LeadingLoop {
    private static final int SELDOM_PERCENT = 30;

    private final CountedLoop original;
    private final int factor;
    private final int reserve;
    private final List<Value> phis;
    private final List<Value> initial;
    private final Value trips;
    private final Block rest;
    private final Builder setup;
    private final Block header;
    private final Value done;
    private final Builder after;
    private final boolean takesAll;

    /**
     * Starts the new loop.
     *
     * @param factor how many trips one of the new loop's stands for
     * @param reserve how many trips, at least, are left to the original
     * @param least below this many trips the original does them all
     */
    public LeadingLoop(CountedLoop original, int factor, int reserve, long least) {
        this(original, factor, reserve, false);
        requireAtLeast(trips, Math.max(least, (long) factor + reserve));
    }

    private LeadingLoop(CountedLoop original, int factor, int reserve, boolean takesAll) {
        this.takesAll = takesAll;
        this.original = original;
        this.factor = factor;
        this.reserve = reserve;
        Loop loop = original.loop();
        Function function = original.nest().function();
        LoopCopies.close(loop, original.nest().dominators());
        Block preheader = LoopNest.preheader(loop);
        phis = loop.header().phis();
        initial = phis.stream().map(phi -> phi.incoming(preheader)).toList();
        trips = original.trips().emit(LoopNest.before(loop));
        rest = preheader.splitEdge(loop.header());
        preheader.unterminate();
        phis.forEach(phi -> rest.addPhi(phi.type()).setName(phi.name()));
        setup = Builder.atEnd(preheader).at(loop.position());
        header = function.newBlock();
        done = header.addPhi(Type.I64);
        after = Builder.atEnd(function.newBlock()).at(loop.position());
    }

    /**
     * Starts a loop that leaves no trip to the original. Its last trip may have fewer than the factor to do, and is to
     * make up for them by repeating earlier ones.
     *
     * @param allTrips the original's trips together with those that ran before it, and may be repeated too
     */
    public static LeadingLoop takingAll(CountedLoop original, int factor, Value allTrips) {
        LeadingLoop leading = new LeadingLoop(original, factor, 0, true);
        leading.requireAtLeast(allTrips, factor);
        return leading;
    }

    private void requireAtLeast(Value count, long least) {
        require(setup.compare(Predicate.UGT, count, setup.constant(Type.I64, least - 1)));
    }

    /** Builds what runs once, before the new loop and after the requirements so far. */
    public Builder setup() {
        return setup;
    }

    /** Builds what runs once, directly after the new loop. */
    public Builder after() {
        return after;
    }

    public Block header() {
        return header;
    }

    /** The original loop's trip count. */
    public Value trips() {
        return trips;
    }

    /** How many of the original's trips are done at the top of the new loop. */
    public Value done() {
        return done;
    }

    /** What one of the original header's phis starts as. */
    public Value initial(Value phi) {
        return initial.get(phis.indexOf(phi));
    }

    /** Leaves all trips to the original unless a condition holds. */
    public void require(Value condition) {
        Block next = setup.function().newBlock();
        setup.branch(condition, next, rest);
        LoopCopies.addIncoming(rest, initial);
        setup.moveToEnd(next);
    }

    /** Says that the trips are seldom enough, which keeps the new loop out of the usual path. */
    public void expectOriginal() {
        setup.block().predecessors().get(0).terminator().setImmediate(SELDOM_PERCENT);
    }

    /** Marks the original as short, for the passes to come. */
    public void leaveFewTrips() {
        CountedLoop.markShort(LoopNest.latch(original.loop()), original.loop().header());
    }

    /** Fills the new loop with copies of the original's body, finishes it, and returns the copies in order. */
    public List<Cloner> fillWithCopies() {
        Loop loop = original.loop();
        Block latch = LoopNest.latch(loop);
        List<Cloner> copies = new ArrayList<>();
        List<Value> carried = new ArrayList<>();
        List<Value> tops = new ArrayList<>();
        for (Value phi : phis) {
            tops.add(header.addPhi(phi.type()).setName(phi.name()));
        }
        carried.addAll(tops);
        Block end = header;
        while (copies.size() < factor) {
            Cloner copy = LoopCopies.copy(loop);
            copy.get(latch).unterminate();
            Builder.atEnd(end).jump(copy.get(loop.header()));
            LoopCopies.addIncoming(copy.get(loop.header()), carried);
            carried = phis.stream().map(phi -> copy.get(phi.incoming(latch))).toList();
            end = copy.get(latch);
            copies.add(copy);
        }
        Map<Value, Value> starts = new HashMap<>();
        Map<Value, Value> nexts = new HashMap<>();
        for (int i = 0; i < phis.size(); i++) {
            starts.put(tops.get(i), initial.get(i));
            nexts.put(tops.get(i), carried.get(i));
        }
        finish(end, starts, nexts, copies.get(factor - 1)::get);
        return copies;
    }

    /**
     * Closes the new loop.
     *
     * @param end its last block, which has no terminator yet
     * @param starts for each phi that the caller gave its header, the first value
     * @param nexts for each of those, the value after a trip
     * @param last what a value of the original loop holds in the last trip that the new loop did
     */
    public void finish(Block end, Map<Value, Value> starts, Map<Value, Value> nexts, UnaryOperator<Value> last) {
        Loop loop = original.loop();
        Block latch = LoopNest.latch(loop);
        Value taken = reserve == 0 ? trips : setup.binary(Op.ADD, trips, -reserve);
        Value total = takesAll ? trips : setup.binary(Op.MUL, setup.binary(Op.UDIV, taken, factor), factor);
        UnaryOperator<Value> finalValue = value -> {
            Evolution evolution = original.evolution(value);
            return !loop.contains(value)
                    ? value
                    : evolution == null
                            ? last.apply(value)
                            : evolution.at(Polynomial.of(total).plus(-1)).emit(after, value.type());
        };
        List<Value> resumed =
                phis.stream().map(phi -> finalValue.apply(phi.incoming(latch))).toList();
        List<Value> results = original.exit().phis().stream()
                .map(phi -> finalValue.apply(phi.incoming(latch)))
                .toList();

        Builder tail = Builder.atEnd(end).at(loop.position());
        Value next = tail.binary(Op.ADD, done, factor).set(Flag.NUW).set(Flag.NSW);
        setup.jump(header);
        tail.branch(tail.compare(takesAll ? Predicate.ULT : Predicate.NE, next, total), header, after.block());
        for (Value phi : header.phis()) {
            phi.addOperand(phi == done ? setup.constant(Type.I64, 0) : Objects.requireNonNull(starts.get(phi)));
            phi.addOperand(phi == done ? next : Objects.requireNonNull(nexts.get(phi)));
        }
        Value left = after.binary(Op.SUB, trips, total);
        if (reserve == 0) {
            after.branch(after.compare(Predicate.EQ, left, after.constant(Type.I64, 0)), original.exit(), rest);
            LoopCopies.addIncoming(original.exit(), results);
        } else {
            after.jump(rest);
        }
        LoopCopies.addIncoming(rest, resumed);
        for (int i = 0; i < phis.size(); i++) {
            phis.get(i).setIncoming(rest, rest.phis().get(i));
        }
        // The original's own test no longer shows that it holds on entry, which a plain count does not need to.
        Value remaining = rest.addPhi(Type.I64);
        rest.predecessors().forEach(source -> remaining.addOperand(source == after.block() ? left : trips));
        original.recount(remaining);
    }
}
