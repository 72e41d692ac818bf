package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopNest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The one way through an outer loop's body that runs its inner loop of one block: a straight <em>head</em> before that,
 * and a straight <em>tail</em> after it. Only invariant <em>guards</em> may lead round the inner loop.
 */
final class NestPath {
    private final CountedLoop outer;
    private final CountedLoop inner;
    private final List<Value> head = new ArrayList<>();
    private final List<Value> tail = new ArrayList<>();
    private final Map<Value, Boolean> guards = new LinkedHashMap<>();
    private final Map<Value, Evolution> counters = new LinkedHashMap<>();
    private final List<Value> totals = new ArrayList<>();
    private final Map<Block, Block> previous = new HashMap<>();

    private NestPath(CountedLoop outer, CountedLoop inner) {
        this.outer = outer;
        this.inner = inner;
        for (Value phi : outer.loop().header().phis()) {
            Evolution evolution = outer.evolution(phi);
            if (evolution == null) {
                totals.add(phi);
            } else {
                counters.put(phi, evolution);
            }
        }
    }

    /** Null if the body branches in any other way. */
    static @Nullable NestPath of(CountedLoop outer, CountedLoop inner) {
        NestPath path = new NestPath(outer, inner);
        return path.walk() ? path : null;
    }

    private boolean walk() {
        Block body = inner.loop().header();
        Block block = outer.loop().header();
        boolean passed = false;
        while (true) {
            passed |= block == body;
            for (Value value : block == body ? List.<Value>of() : block.instructions()) {
                if (!value.op().isTerminator() && !counters.containsKey(value) && !totals.contains(value)) {
                    (passed ? tail : head).add(value);
                }
            }
            if (block == LoopNest.latch(outer.loop())) {
                return passed;
            }
            Block next = block == body
                    ? inner.exit()
                    : block.terminator().is(Op.JUMP) ? block.successor(0) : passed ? null : pastGuard(block);
            if (next == null || !outer.loop().contains(next) || previous.put(next, block) != null) {
                return false;
            }
            block = next;
        }
    }

    private @Nullable Block pastGuard(Block block) {
        Value end = block.terminator();
        for (int side = 0; side < 2 && end.is(Op.BRANCH) && !outer.loop().contains(end.operand(0)); side++) {
            if (outer.nest()
                            .dominators()
                            .dominates(block.successor(side), inner.loop().header())
                    && guards.getOrDefault(end.operand(0), side == 0) == (side == 0)) {
                guards.put(end.operand(0), side == 0);
                return block.successor(side);
            }
        }
        return null;
    }

    CountedLoop outer() {
        return outer;
    }

    CountedLoop inner() {
        return inner;
    }

    List<Value> head() {
        return head;
    }

    List<Value> tail() {
        return tail;
    }

    /** Each condition, and what it must be. */
    Map<Value, Boolean> guards() {
        return guards;
    }

    /** The outer loop's induction variables. */
    Map<Value, Evolution> counters() {
        return counters;
    }

    /** The other phis of its header. */
    List<Value> totals() {
        return totals;
    }

    /** What a phi takes when its block is entered along the path. */
    Value arriving(Value phi) {
        return phi.incoming(Objects.requireNonNull(previous.get(phi.block())));
    }

    /** The values of the inner loop that go through the same sequence in every outer trip, if memory stays as it is. */
    Set<Value> shared() {
        Loop around = outer.loop();
        Set<Value> shared = new HashSet<>();
        for (Value value : inner.loop().instructions()) {
            Evolution evolution = value.is(Op.PHI) ? inner.evolution(value) : null;
            boolean same = evolution != null
                    ? evolution.start().isInvariantIn(around)
                            && evolution.step().isInvariantIn(around)
                    : !value.is(Op.PHI)
                            && Arrays.stream(value.operands())
                                    .allMatch(operand -> shared.contains(operand) || !around.contains(operand));
            if (same) {
                shared.add(value);
            }
        }
        return shared;
    }
}
