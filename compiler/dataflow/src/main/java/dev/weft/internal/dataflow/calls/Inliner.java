package dev.weft.internal.dataflow.calls;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.memory.SlotPromotion;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.CfgSimplifier;
import dev.weft.internal.ir.transform.Simplifier;
import dev.weft.internal.ir.unit.InliningPlan;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Replaces each call that the {@link InliningPlan} flagged by the body that the unit holds for it. A body is put in SSA
 * form once, before it is first copied; flagged calls inside a copy are inlined in their turn. There is no choice to
 * make here: a function that is inlined everywhere is not compiled at all.
 */
public final class Inliner {
    private static final List<Function.Attribute> INHERITED =
            List.of(Function.Attribute.HAS_ARRAYS, Function.Attribute.HAS_CHARACTER_ARRAYS);

    /** The plan keeps far below this; a unit from elsewhere may not. */
    private static final int MAX_VALUES = 8_000_000;

    /** A call to inline, and the one whose body it came with. */
    private record Site(
            Value call, Function callee, @Nullable Site outer) {}

    private final Function function;
    private final PassContext context;
    private final Deque<Site> pending = new ArrayDeque<>();
    private final Map<Function, Integer> copies = new LinkedHashMap<>();

    private Inliner(Function function, PassContext context) {
        this.function = function;
        this.context = context;
    }

    public static void run(Function function, PassContext context) {
        Inliner inliner = new Inliner(function, context);
        inliner.findSites(function.blocks(), null);
        while (!inliner.pending.isEmpty()) {
            inliner.inline(inliner.pending.pop());
        }
        if (!inliner.copies.isEmpty()) {
            function.removeUnreachableBlocks();
        }
    }

    /** Replaces some calls of one function by a body that the unit does not hold. */
    static void inline(List<Value> calls, Function body, PassContext context) {
        for (Value call : calls) {
            new Inliner(call.block().function(), context).splice(call, body);
        }
    }

    /** Later calls come first, so that splitting a long block moves each instruction only once. */
    private void findSites(List<Block> blocks, @Nullable Site outer) {
        for (Block block : blocks) {
            for (Value value = block.first(); value != null; value = value.next()) {
                if (value.is(Op.CALL) && value.has(Flag.INLINE)) {
                    Symbol symbol = value.callee();
                    Function callee = symbol == null ? null : context.module().function(symbol.name());
                    if (callee != null
                            && InliningPlan.fits(value, callee)
                            && !closesCycle(callee, outer)
                            && callee.labels().isEmpty()) {
                        pending.push(new Site(value, callee, outer));
                    } else {
                        value.clear(Flag.INLINE);
                        context.missed(value.position(), "not inlined: the unit has no body that fits the call");
                    }
                }
            }
        }
    }

    private boolean closesCycle(Function callee, @Nullable Site outer) {
        Site site = outer;
        while (site != null && site.callee != callee) {
            site = site.outer;
        }
        return site != null || callee == function;
    }

    private void inline(Site site) {
        Value call = site.call;
        Function callee = site.callee;
        if (function.valueLimit() > MAX_VALUES) {
            throw new UnsupportedException("inlining makes more than " + MAX_VALUES + " instructions");
        }
        if (copies.merge(callee, 1, Integer::sum) == 1) {
            prepare(callee);
        }
        if (site.outer == null) {
            context.applied(call.position(), "inlined '" + callee.name() + "', of " + callee.size() + " instructions");
        }
        findSites(splice(call, callee), site);
    }

    /** Returns the blocks of the copy. */
    private List<Block> splice(Value call, Function callee) {
        Block head = call.block();
        Block tail = head.splitBefore(call);
        Builder builder = Builder.atEnd(head).at(call.position());
        Cloner cloner = new Cloner(callee, function);
        for (Value parameter : callee.parameters()) {
            cloner.map(parameter, argument(builder, call, (int) parameter.immediate()));
        }
        if (callee.contains(Op.ALLOCA)) {
            Builder.before(call).emit(Op.STACK_RESTORE, Type.VOID, builder.emit(Op.STACK_SAVE, Type.PTR));
        }
        cloner.copy(callee.blocks());
        builder.jump(cloner.get(callee.entry()));
        List<Block> body = callee.blocks().stream().map(cloner::get).toList();
        replaceResults(call, joinReturns(body, tail, call.signature().resultTypes()));
        return body;
    }

    private void prepare(Function callee) {
        if (context.isEnabled("ssa", Level.O0)) {
            SlotPromotion.promote(callee, callee.slots());
        }
        callee.removeUnreachableBlocks();
        if (context.isEnabled("simplify", Level.O1)) {
            Simplifier.simplify(callee, context.options());
            CfgSimplifier.simplify(callee);
        }
        INHERITED.stream().filter(callee::has).forEach(function.attributes()::add);
    }

    /** An aggregate that travels on the stack is the callee's own, so it is copied. */
    private Value argument(Builder builder, Value call, int index) {
        Signature.Piece piece = call.signature().parameters().get(index);
        Value argument = call.operand(index + 1);
        if (piece.place() != Signature.Place.STACK_COPY) {
            return argument;
        }
        Value copy = function.newSlot(piece.size(), piece.alignment());
        builder.copyBytes(copy, argument, piece.size(), Access.aligned(1));
        return copy;
    }

    private static List<Value> joinReturns(List<Block> body, Block tail, List<Type> types) {
        List<Value> results = types.stream().map(tail::addPhi).toList();
        for (Block block : body) {
            Value terminator = block.terminator();
            if (terminator.is(Op.RETURN)) {
                for (int i = 0; i < results.size(); i++) {
                    results.get(i).addOperand(terminator.operand(i));
                }
                terminator.become(Op.JUMP);
                block.link(tail);
            }
        }
        return results;
    }

    private static void replaceResults(Value call, List<Value> results) {
        if (call.type() == Type.TUPLE) {
            for (Value result : call.users()) {
                result.replaceWith(results.get((int) result.immediate()));
            }
        } else if (!results.isEmpty()) {
            call.replaceUsesWith(results.get(0).setName(call.name()));
        }
        call.remove();
    }
}
