package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.ConditionalAccesses;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Tidy;
import dev.weft.v1.PassMode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Makes one block of a counted loop that still has branches, so that the modulo scheduler can take it (Allen, Kennedy,
 * Porterfield and Warren, POPL 1983).
 *
 * <p>A block's <em>predicate</em> is true in the trips that run it. All blocks are laid end to end. A phi where paths
 * join becomes selects on the predicates of its edges, and a store, or a load that could fault, is masked by the
 * predicate of its block. Everything else runs in every trip, so {@link PredicationCosts} decides whether that pays.
 */
public final class Predication {
    private static final int MAX_BLOCKS = 16;
    private static final int MAX_SIZE = 120;
    private static final int MIN_TRIPS = 8;

    private record Way(Block from, Block to) {}

    private final Loop loop;
    private final Dominators dominators;
    private final Set<Value> masked;
    private final Builder builder;
    private final Value always;

    /** By block: those that every path from it to the latch runs, itself included. */
    private final Map<Block, Set<Block>> inevitable = new HashMap<>();

    private final Map<Way, Value> predicates = new HashMap<>();

    private Predication(CountedLoop counted) {
        loop = counted.loop();
        dominators = counted.nest().dominators();
        masked = new ConditionalAccesses(counted).masked();
        builder = Builder.before(loop.header().terminator());
        always = builder.function().constant(true);
        for (int i = loop.blocks().size() - 1; i >= 0; i--) {
            Block block = loop.blocks().get(i);
            Set<Block> ahead =
                    new HashSet<>(loop.blocks().subList(i + 1, loop.blocks().size()));
            block.successors().forEach(next -> ahead.retainAll(inevitable.getOrDefault(next, Set.of())));
            ahead.add(block);
            inevitable.put(block, ahead);
        }
    }

    public static void run(Function function, PassContext context) {
        if (!Versioning.feedsPipeliner(context) && !context.isForced()) {
            return;
        }
        LoopNest nest = LoopNest.of(function);
        List<Predication> chosen = new ArrayList<>();
        for (Loop loop : nest.innermost()) {
            CountedLoop counted = loop.blocks().size() > 1 ? nest.counted(loop) : null;
            String obstacle = counted == null ? null : obstacle(counted, (store, load) -> false, context);
            if (obstacle != null) {
                context.missed(loop.position(), "branches kept: " + obstacle);
            } else if (counted != null) {
                chosen.add(new Predication(counted));
                context.applied(loop.position(), "branches replaced by selects and masks, for the modulo scheduler");
            }
        }
        if (!chosen.isEmpty()) {
            chosen.forEach(Predication::convert);
            function.removeUnreachableBlocks();
            Tidy.run(function, context);
        }
    }

    /** Whether this pass will take a loop once some of its accesses are known to be apart. */
    static boolean wouldTake(CountedLoop counted, BiPredicate<Value, Value> apart, PassContext context) {
        return context.isEnabled("predicate-loops", Level.SPEED) && obstacle(counted, apart, context) == null;
    }

    private static @Nullable String obstacle(
            CountedLoop counted, BiPredicate<Value, Value> apart, PassContext context) {
        Loop loop = counted.loop();
        if (loop.blocks().size() > MAX_BLOCKS || loop.size() > MAX_SIZE) {
            return "the body is too large";
        }
        if (!counted.hasOneExit() || counted.jumpsBackwards() || !LoopCopies.canCopy(loop)) {
            return "the body jumps out of the loop, or backwards";
        }
        for (Value value : loop.instructions()) {
            if (!canConvert(value, counted.nest().runsEveryTrip(value, loop))) {
                return "the body has a call, a switch, a volatile access, or something that can trap under a condition";
            }
        }
        if (context.setting("predicate-loops").getMode() == PassMode.PASS_MODE_FORCED) {
            return null;
        }
        return counted.isShort() || counted.hasFewerTripsThan(MIN_TRIPS)
                ? "the loop runs only a few times"
                : new PredicationCosts(counted, new Machine(context)).objection(apart);
    }

    private static boolean canConvert(Value value, boolean always) {
        Type type = value.accessedType();
        return switch (value.op()) {
            case JUMP, BRANCH, PREFETCH -> true;
            case PHI -> type.hasConstants();
            case LOAD, STORE ->
                value.isPlainAccess()
                        && (always
                                || (type.hasConstants()
                                        && type != Type.I1
                                        && value.access().alignment() >= type.bytes()));
            default -> always ? value.op().isComputation() : value.isSpeculatable() && type != Type.F80;
        };
    }

    private void convert() {
        Block header = loop.header();
        Block latch = LoopNest.latch(loop);
        List<Block> blocks = loop.blocks();
        for (Block block : blocks.subList(1, blocks.size())) {
            for (Value value : block.instructions()) {
                builder.at(value.position());
                if (value.is(Op.PHI)) {
                    value.replaceWith(choice(value));
                } else if (masked.contains(value)) {
                    mask(value, predicate(header, block));
                } else if (block != latch && !value.op().isTerminator()) {
                    builder.insert(value);
                }
            }
        }
        blocks.subList(0, blocks.size() - 1).forEach(Block::unterminate);
        Builder.atEnd(header).jump(latch);
        header.absorbSuccessor();
    }

    private void mask(Value access, Value predicate) {
        Access detail = access.access();
        builder.insert(access.become(access.is(Op.LOAD) ? Op.MASKED_LOAD : Op.MASKED_STORE, access.operands()));
        access.setDetail(detail).addOperand(predicate);
    }

    /** The value matters only in trips that run the phi's block, so the tests start at its dominator. */
    private Value choice(Value phi) {
        Block join = phi.block();
        Block fork = Objects.requireNonNull(dominators.parent(join));
        Value chosen = phi.operand(0);
        for (int i = 1; i < phi.operandCount(); i++) {
            chosen = builder.select(edge(fork, join.predecessor(i), join), phi.operand(i), chosen);
        }
        return chosen;
    }

    /** Whether a block is run, in a trip that runs one of its dominators. */
    private Value predicate(Block given, Block block) {
        Value predicate = block == given ? always : predicates.get(new Way(given, block));
        if (predicate != null) {
            return predicate;
        }
        Block parent = Objects.requireNonNull(dominators.parent(block));
        if (inevitable.getOrDefault(parent, Set.of()).contains(block)) {
            return predicate(given, parent);
        }
        predicate = edge(given, block.predecessor(0), block);
        for (Block source : block.predecessors().subList(1, block.predecessors().size())) {
            predicate = builder.binary(Op.OR, predicate, edge(given, source, block));
        }
        predicates.put(new Way(given, block), predicate);
        return predicate;
    }

    private Value edge(Block given, Block from, Block to) {
        Value reached = predicate(given, from);
        if (!from.terminator().is(Op.BRANCH)) {
            return reached;
        }
        Value test = from.terminator().operand(0);
        Value taken = from.successor(0) == to ? test : builder.binary(Op.XOR, test, always);
        return reached == always ? taken : builder.binary(Op.AND, reached, taken);
    }
}
