package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Replaces each computation by an equal one that dominates it, each phi by an equal one of its block, and each load by
 * the value that {@link LoadElimination} finds in memory. Blocks are visited in depth-first order of the dominator
 * tree, so one hash table serves: an entry that does not dominate the block at hand is never needed again. A store of
 * what memory holds already goes too, and so does a second call that only reads, if nothing was written since the
 * first.
 *
 * <p>A function that calls setjmp is left alone, since no register may carry a value across that call.
 */
public final class ValueNumbering {
    private static final int MAX_DISTANCE = 600;

    private final Dominators dominators;
    private final LoadElimination loads;
    private final @Nullable Value[] table;
    private int room;
    private int removed;

    private ValueNumbering(Function function, boolean partial) {
        dominators = new Dominators(function);
        loads = new LoadElimination(function, dominators, partial);
        table = new Value[Integer.highestOneBit(function.size() * 4 + 4)];
        room = table.length * 3 / 4;
    }

    /** Returns how many instructions went. The graph stays as it is, but for its unreachable blocks. */
    public static int run(Function function) {
        return run(function, false);
    }

    /**
     * With {@code partial}, a load that is redundant on all ways in but one moves to that way, whose edge may be split.
     */
    public static int run(Function function, boolean partial) {
        if (function.callsSetjmp()) {
            return 0;
        }
        function.removeUnreachableBlocks();
        ValueNumbering numbering = new ValueNumbering(function, partial);
        for (Block block : numbering.dominators.preorder()) {
            for (Value value : block) {
                numbering.visit(value);
            }
        }
        return numbering.removed;
    }

    private void visit(Value value) {
        Value equal = null;
        if (value.op().isComputation() || value.is(Op.PHI) || isPureCall(value)) {
            equal = lookUp(value);
        } else if (value.isPlainAccess() && value.is(Op.LOAD)) {
            equal = loads.valueOf(value);
        } else if (value.isPlainAccess() && loads.changesNothing(value)) {
            value.remove();
            removed++;
        }
        if (equal != null) {
            value.replaceWith(equal);
            removed++;
        }
    }

    private static boolean isPureCall(Value value) {
        return value.is(Op.CALL) && !value.hasEffect() && value.type().isValue();
    }

    /**
     * Whether no path from one instruction to another, which it dominates, writes to memory. Long paths are given up.
     */
    private static boolean isQuietBetween(Value earlier, Value later) {
        Deque<Value> ends = new ArrayDeque<>(List.of(later));
        BitSet reached = new BitSet();
        int budget = MAX_DISTANCE;
        while (!ends.isEmpty()) {
            Value end = ends.pop();
            Value value = end;
            for (; value != null && value != earlier; value = value.previous()) {
                if (value.writesMemory() || --budget < 0) {
                    return false;
                }
            }
            for (Block predecessor : value == null ? end.block().predecessors() : List.<Block>of()) {
                if (!reached.get(predecessor.id())) {
                    reached.set(predecessor.id());
                    ends.push(predecessor.terminator());
                }
            }
        }
        return true;
    }

    private @Nullable Value lookUp(Value value) {
        int mask = table.length - 1;
        int at = hash(value) & mask;
        for (Value entry = table[at]; entry != null; entry = table[at]) {
            if (entry.isPlaced() && computeTheSame(entry, value)) {
                if (dominators.dominates(entry.block(), value.block())
                        && (!value.readsMemory() || isQuietBetween(entry, value))) {
                    // The survivor serves both, so it keeps only the promises that both made.
                    return entry.setFlags(entry.flags() & value.flags());
                }
                table[at] = value;
                return null;
            }
            at = (at + 1) & mask;
        }
        if (room > 0) {
            room--;
            table[at] = value;
        }
        return null;
    }

    private static int hash(Value value) {
        boolean unordered = value.op().isCommutative() || value.is(Op.ICMP);
        int hash = 0;
        for (int i = 0; i < value.operandCount(); i++) {
            int id = value.operand(i).id() + 1;
            hash = unordered ? hash + id * (id + 0x632BE5AB) : hash * 0x01000193 + id;
        }
        hash = (hash * 31
                        + value.op().ordinal()
                        + (value.is(Op.PHI) ? value.block().id() << 8 : 0))
                * 0x9E3779B9;
        return hash ^ (hash >>> 15);
    }

    /** Whether two instructions apply one operation to the same operands, perhaps in the other order. */
    public static boolean computeTheSame(Value one, Value other) {
        if (one.op() != other.op()
                || one.type() != other.type()
                || one.immediate() != other.immediate()
                || one.operandCount() != other.operandCount()
                || (one.is(Op.PHI) && one.block() != other.block())) {
            return false;
        }
        boolean same = Objects.equals(one.detail(), other.detail());
        for (int i = 0; same && i < one.operandCount(); i++) {
            same = one.operand(i) == other.operand(i);
        }
        boolean mirrored = one.op().isCommutative()
                || (one.is(Op.ICMP) && one.predicate() == other.predicate().swapped());
        return same || (mirrored && one.operand(0) == other.operand(1) && one.operand(1) == other.operand(0));
    }
}
