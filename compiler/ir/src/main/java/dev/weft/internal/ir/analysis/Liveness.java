package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Which values may still be read at each point of a function.
 *
 * <p>A phi reads its operand at the end of the predecessor that it comes from, and its result is not live into its own
 * block. Parameters are defined at the top of the entry. Other leaves need no register, and are not tracked.
 *
 * <p>In SSA form the least solution of the data-flow equations needs no iteration: each value is marked live from its
 * uses up to its one definition (Brandner and others, "Computing Liveness Sets for SSA-Form Programs", 2011). That takes
 * time in proportion to the answer, and needs neither an exit nor a reducible graph.
 */
public final class Liveness {
    private final Function function;
    private final List<List<Value>> liveIn = new ArrayList<>();
    private final List<List<Value>> liveOut = new ArrayList<>();

    public Liveness(Function function) {
        this.function = function;
        for (int i = 0; i < function.blockLimit(); i++) {
            liveIn.add(new ArrayList<>(0));
            liveOut.add(new ArrayList<>(0));
        }
        Deque<Block> pending = new ArrayDeque<>();
        function.parameters().forEach(parameter -> spread(parameter, function.entry(), pending));
        for (Block block : function.blocks()) {
            for (Value instruction : block) {
                if (isTracked(instruction)) {
                    spread(instruction, block, pending);
                }
            }
        }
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
        BitSet live = new BitSet();
        int[] peak = new int[2];
        for (Block block : blocks) {
            int[] count = new int[2];
            live.clear();
            liveOut(block).forEach(value -> enliven(value, live, count));
            for (Value current = block.terminator(); ; current = current.previous()) {
                peak[0] = Math.max(peak[0], count[0]);
                peak[1] = Math.max(peak[1], count[1]);
                if (current == null || current.is(Op.PHI)) {
                    break;
                }
                count[bank(current)] -= live.get(current.id()) ? 1 : 0;
                for (int i = 0; i < current.operandCount(); i++) {
                    enliven(current.operand(i), live, count);
                }
            }
        }
        return new Pressure(peak[0], peak[1]);
    }

    private static void enliven(Value value, BitSet live, int[] count) {
        if (isTracked(value) && !live.get(value.id())) {
            live.set(value.id());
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

    private void spread(Value value, Block home, Deque<Block> pending) {
        for (int u = 0; u < value.userCount(); u++) {
            Value user = value.user(u);
            if (!user.is(Op.PHI)) {
                pending.push(user.block());
                continue;
            }
            for (int i = 0; i < user.operandCount(); i++) {
                if (user.operand(i) == value && mark(liveOut, user.block().predecessor(i), value)) {
                    pending.push(user.block().predecessor(i));
                }
            }
        }
        while (!pending.isEmpty()) {
            Block block = pending.pop();
            if (block != home && mark(liveIn, block, value)) {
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
