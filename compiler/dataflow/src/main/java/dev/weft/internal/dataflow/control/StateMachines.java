package dev.weft.internal.dataflow.control;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.LoopForest;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.CfgSimplifier;
import dev.weft.internal.ir.transform.JumpThreading;
import dev.weft.internal.ir.transform.SsaUpdater;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Threads jumps through the header of a loop that switches on a state variable. A case that sets the state to a
 * constant, or leaves it alone, knows which case runs next. It gets its own copy of the code in between, from the end
 * of the switch round to its start, and goes there directly.
 *
 * <p>Only the transitions to the same case or to a later one are threaded. So the graph stays reducible: a state that
 * repeats becomes an inner loop, and the ways back to earlier states still pass the header.
 */
public final class StateMachines {
    private static final int MAX_SWITCHES = 8;
    private static final int MAX_PATH = 20;
    private static final int MAX_GROWTH = 300;

    private final LoopForest forest;
    private final Loop loop;
    private final Block dispatch;
    private final Value state;

    private StateMachines(LoopForest forest, Loop loop, Block dispatch) {
        this.forest = forest;
        this.loop = loop;
        this.dispatch = dispatch;
        state = dispatch.terminator().operand(0);
    }

    public static void run(Function function, PassContext context) {
        if (!function.contains(Op.SWITCH)) {
            return;
        }
        function.removeUnreachableBlocks();
        List<Block> dispatches = function.blocks().stream()
                .filter(block -> block.terminator().is(Op.SWITCH)
                        && block.terminator().operand(0).is(Op.PHI))
                .limit(MAX_SWITCHES)
                .toList();
        for (Block dispatch : dispatches) {
            LoopForest forest = new LoopForest(function);
            Loop loop = forest.loopOf(dispatch);
            int threaded = loop == null ? 0 : new StateMachines(forest, loop, dispatch).thread();
            if (threaded > 0) {
                context.applied(dispatch.terminator().position(), "made direct jumps to " + threaded + " states");
                function.removeUnreachableBlocks();
            }
        }
        if (!dispatches.isEmpty()) {
            CfgSimplifier.simplify(function);
        }
    }

    /** Returns to how many cases there now are direct ways. */
    private int thread() {
        Block header = loop.header();
        Block latch = loop.latch();
        List<Block> head = chain(header, dispatch);
        if (!state.is(Op.PHI) || state.block() != header || head == null) {
            return 0;
        }
        // A way back from before the switch would bring the copy another state than the one that it is made for.
        if (head.stream()
                .anyMatch(block -> block != dispatch && block.successors().contains(header))) {
            return 0;
        }
        // With several back edges, the header's own phi gathers the next state.
        Value next = latch == null ? state : state.incoming(latch);
        List<Block> tail =
                latch == null ? List.of() : next.is(Op.PHI) && next != state ? chain(next.block(), latch) : null;
        if (tail == null || tail.contains(header)) {
            return 0;
        }
        Map<Block, List<Block>> transitions = transitions(next);
        int cost = cost(head) + cost(tail);
        if (cost > MAX_PATH || cost * transitions.size() > MAX_GROWTH) {
            return 0;
        }
        transitions.forEach((target, sources) -> {
            List<Block> ends = tail.isEmpty() ? sources : List.of(duplicate(tail, sources));
            duplicate(head, ends).jumpOnlyTo(target);
        });
        return transitions.size();
    }

    /** The blocks from one to another, if each but the first is only reached from the one before; or else null. */
    private @Nullable List<Block> chain(Block first, Block last) {
        List<Block> chain = new ArrayList<>(List.of(last));
        while (chain.get(0) != first) {
            if (chain.get(0).predecessors().size() != 1 || chain.size() > MAX_PATH) {
                return null;
            }
            chain.add(0, chain.get(0).predecessor(0));
        }
        return chain.stream()
                        .allMatch(block -> forest.loopOf(block) == loop
                                && CfgSimplifier.canRedirect(block)
                                && block.label().isEmpty())
                ? chain
                : null;
    }

    private static int cost(List<Block> chain) {
        int cost = 0;
        for (Block block : chain) {
            for (Value value : block) {
                cost += value.is(Op.PHI) ? 0 : JumpThreading.isCopyable(value) ? 1 : MAX_PATH + 1;
            }
        }
        return cost;
    }

    /** For each case, the predecessors of the next state's block after which it is sure to run. */
    private Map<Block, List<Block>> transitions(Value next) {
        Dominators dominators = forest.dominators();
        Map<Block, List<Block>> transitions = new LinkedHashMap<>();
        for (int i = 0; i < next.operandCount(); i++) {
            Block source = next.block().predecessor(i);
            Block current = caseOf(source);
            Value value = next.operand(i);
            Block target = value.isConstant()
                    ? dispatch.successor(dispatch.terminator().cases().successorFor(value.immediate()))
                    : value == state ? current : null;
            if (current != null
                    && target != null
                    && target != next.block()
                    && dominators.rank(target) >= dominators.rank(current)
                    && CfgSimplifier.canRedirect(source)) {
                transitions.computeIfAbsent(target, key -> new ArrayList<>()).add(source);
            }
        }
        return transitions;
    }

    /** The successor of the switch that all ways to a block have just taken, if there is one. */
    private @Nullable Block caseOf(Block block) {
        Block above = block;
        while (above != null && forest.dominators().parent(above) != dispatch) {
            above = forest.dominators().parent(above);
        }
        return above != null && above.predecessors().size() == 1 ? above : null;
    }

    /** Gives some predecessors of a chain a copy of it, and returns the last block of that. */
    private static Block duplicate(List<Block> chain, List<Block> sources) {
        Block first = chain.get(0);
        Block way = first.mergePredecessors(sources);
        Cloner copy = new Cloner(first.function(), first.function());
        copy.copy(chain);
        first.phis().forEach(phi -> copy.get(phi).addOperand(phi.incoming(way)));
        way.redirect(first, copy.get(first));
        List<Value> values =
                chain.stream().flatMap(block -> block.instructions().stream()).toList();
        for (Value value : values) {
            SsaUpdater.repair(value, Map.of(copy.get(value.block()), copy.get(value)));
        }
        return copy.get(chain.get(chain.size() - 1));
    }
}
