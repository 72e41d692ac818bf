package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Which values may still be read at each point of a function.
 *
 * <p>A phi reads its operand at the end of the predecessor that it comes from, and its result is not live into its own
 * block. Parameters are defined at the top of the entry. Other leaves need no register, and are not tracked.
 *
 * <p>In SSA form the least solution of the data-flow equations needs no iteration: each value is marked live from its
 * uses up to its one definition (Brandner and others, "Computing Liveness Sets for SSA-Form Programs", 2011). That
 * takes time in proportion to the answer, and needs neither an exit nor a reducible graph.
 */
public final class Liveness {
    private static final int ENTRIES_PER_VALUE = 32;
    private static final int SMALL_FUNCTION = 10_000;

    private final Function function;
    private final List<List<Value>> liveIn = new ArrayList<>();
    private final List<List<Value>> liveOut = new ArrayList<>();

    private long allowance;

    /** By value: the number of the last scan of a block that found it live. */
    private int[] seenIn = {};

    private int scan;

    public Liveness(Function function) {
        this(function, Long.MAX_VALUE);
    }

    private Liveness(Function function, long allowance) {
        this.function = function;
        this.allowance = allowance;
        for (int i = 0; i < function.blockLimit(); i++) {
            liveIn.add(new ArrayList<>(0));
            liveOut.add(new ArrayList<>(0));
        }
        Map<Value, List<Block>> readsByPhis = readsByPhis(function);
        Deque<Block> pending = new ArrayDeque<>();
        function.parameters().forEach(parameter -> spread(parameter, function.entry(), readsByPhis, pending));
        for (Block block : function.blocks()) {
            for (Value instruction : block) {
                if (isTracked(instruction) && this.allowance >= 0) {
                    spread(instruction, block, readsByPhis, pending);
                }
            }
        }
    }

    /** The analysis, or null if so many values span so many blocks that the sets would dwarf the function. */
    public static @Nullable Liveness ifAffordable(Function function) {
        Liveness liveness = new Liveness(function, (long) ENTRIES_PER_VALUE * (function.valueLimit() + SMALL_FUNCTION));
        return liveness.allowance < 0 ? null : liveness;
    }

    /** For each value, the blocks at whose ends phis read it. */
    private static Map<Value, List<Block>> readsByPhis(Function function) {
        Map<Value, List<Block>> reads = new HashMap<>();
        for (Block block : function.blocks()) {
            for (Value phi = block.first(); phi != null && phi.is(Op.PHI); phi = phi.next()) {
                for (int i = 0; i < phi.operandCount(); i++) {
                    reads.computeIfAbsent(phi.operand(i), absent -> new ArrayList<>(2))
                            .add(block.predecessor(i));
                }
            }
        }
        return reads;
    }

    /** Whether the value occupies a register while it is live. */
    public static boolean isTracked(Value value) {
        return value.type().isValue() && (value.isPlaced() || value.is(Op.PARAM));
    }

    /** The values that are live at the top of a block, before its phis. */
    public List<Value> liveIn(Block block) {
        return liveIn.get(block.id());
    }

    /** The values that are live at the end of a block, those that successors' phis take from it included. */
    public List<Value> liveOut(Block block) {
        return liveOut.get(block.id());
    }

    /** The values that are live on an edge. */
    public Set<Value> onEdge(Block from, Block to) {
        Set<Value> live = new LinkedHashSet<>(liveIn(to));
        to.phis().stream()
                .map(phi -> phi.incoming(from))
                .filter(Liveness::isTracked)
                .forEach(live::add);
        return live;
    }

    /** The values that are live just before an instruction. All of a block's phis count as one instruction. */
    public Set<Value> before(Value instruction) {
        if (instruction.is(Op.PHI)) {
            return new LinkedHashSet<>(liveIn(instruction.block()));
        }
        Set<Value> live = after(instruction);
        stepBack(instruction, live);
        return live;
    }

    /** The values that are live just after an instruction. */
    public Set<Value> after(Value instruction) {
        Set<Value> live = new LinkedHashSet<>(liveOut(instruction.block()));
        Value current = instruction.block().terminator();
        while (current != null && current != instruction && !current.is(Op.PHI)) {
            stepBack(current, live);
            current = current.previous();
        }
        return live;
    }

    /** The highest pressure at any point of the function. */
    public Pressure peak() {
        return peak(function.blocks());
    }

    /** The highest pressure at any point of some blocks. */
    public Pressure peak(List<Block> blocks) {
        if (seenIn.length < function.valueLimit()) {
            seenIn = new int[2 * function.valueLimit()];
        }
        int[] peak = new int[2];
        for (Block block : blocks) {
            int[] count = new int[2];
            scan++;
            liveOut(block).forEach(value -> enliven(value, count));
            for (Value current = block.terminator(); ; current = current.previous()) {
                peak[0] = Math.max(peak[0], count[0]);
                peak[1] = Math.max(peak[1], count[1]);
                if (current == null || current.is(Op.PHI)) {
                    break;
                }
                count[bank(current)] -= seenIn[current.id()] == scan ? 1 : 0;
                for (int i = 0; i < current.operandCount(); i++) {
                    enliven(current.operand(i), count);
                }
            }
        }
        return new Pressure(peak[0], peak[1]);
    }

    private void enliven(Value value, int[] count) {
        if (isTracked(value) && seenIn[value.id()] != scan) {
            seenIn[value.id()] = scan;
            count[bank(value)]++;
        }
    }

    private static int bank(Value value) {
        return value.type().isGeneral() ? 0 : 1;
    }

    private static void stepBack(Value instruction, Set<Value> live) {
        live.remove(instruction);
        Arrays.stream(instruction.operands()).filter(Liveness::isTracked).forEach(live::add);
    }

    private void spread(Value value, Block home, Map<Value, List<Block>> readsByPhis, Deque<Block> pending) {
        for (int u = 0; u < value.userCount(); u++) {
            Value user = value.user(u);
            if (!user.is(Op.PHI)) {
                pending.push(user.block());
            }
        }
        for (Block reading : readsByPhis.getOrDefault(value, List.of())) {
            if (mark(liveOut, reading, value)) {
                pending.push(reading);
            }
        }
        while (!pending.isEmpty()) {
            Block block = pending.pop();
            if (block != home && mark(liveIn, block, value)) {
                allowance -= block.predecessors().size();
                for (Block predecessor : block.predecessors()) {
                    mark(liveOut, predecessor, value);
                    pending.push(predecessor);
                }
            }
        }
    }

    /** Values are spread one after another, so a set holds this one exactly if it is the last. */
    private static boolean mark(List<List<Value>> sets, Block block, Value value) {
        List<Value> set = sets.get(block.id());
        return (set.isEmpty() || set.get(set.size() - 1) != value) && set.add(value);
    }
}
