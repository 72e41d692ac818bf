package dev.weft.internal.dataflow.calls;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.CfgSimplifier;
import dev.weft.internal.ir.unit.InliningPlan;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Calls whose result is returned at once. One to the function itself becomes a jump to its top, even if the result is
 * first added to or multiplied by something: that goes into an accumulator. Others get {@link Flag#TAIL}, and the back
 * end jumps if their arguments allow it. Neither is done if the callee might find an object of this frame.
 */
public final class TailCalls {
    /** A call, and the sum or product with its result that is returned, if it is not the result itself. */
    private record Site(Value call, @Nullable Value accumulation) {}

    /** How many blocks that only gather the result may lie on the way to the return. */
    private static final int MAX_JOINS = 8;

    private TailCalls() {}

    /** Turns tail recursion into a loop. */
    public static void run(Function function, PassContext context) {
        boolean replaceable = function.symbol().isReplaceable(context.options().getRelocation());
        List<Site> sites = new ArrayList<>();
        Op accumulator = null;
        for (Block block : function.blocks()) {
            Site site = replaceable ? null : site(block, true);
            Symbol callee = site == null ? null : site.call.callee();
            if (site != null
                    && callee != null
                    && callee.name().equals(function.name())
                    && InliningPlan.fits(site.call, function)) {
                Op op = site.accumulation == null ? null : site.accumulation.op();
                accumulator = accumulator == null ? op : accumulator;
                if (op == null || op == accumulator) {
                    sites.add(site);
                }
            }
        }
        if (!sites.isEmpty() && isFrameUnseen(function)) {
            makeLoop(function, sites, accumulator);
            context.applied(sites.get(0).call.position(), "turned tail recursion into a loop");
        }
    }

    /** Flags the other tail calls, giving each a return of its own. */
    public static void mark(Function function, PassContext context) {
        if (!context.isEnabled("optimize-sibling-calls", Level.O2)) {
            return;
        }
        List<Value> calls = new ArrayList<>();
        for (Block block : function.blocks()) {
            Site site = site(block, false);
            if (site != null && returnsAlike(site.call.signature(), function.signature())) {
                calls.add(site.call);
            }
        }
        if (calls.isEmpty() || !isFrameUnseen(function)) {
            return;
        }
        for (Value call : calls) {
            Block block = call.set(Flag.TAIL).block();
            Value[] results = Objects.requireNonNull(returned(block));
            Position position = block.terminator().position();
            block.unterminate();
            Builder.atEnd(block).at(position).ret(results);
        }
        CfgSimplifier.simplify(function);
    }

    private static boolean returnsAlike(Signature callee, Signature caller) {
        return caller.results().isEmpty()
                ? !callee.resultTypes().contains(Type.F80)
                : callee.results().equals(caller.results());
    }

    /** What the function returns at once from the end of a block, or null if it does something else. */
    private static Value @Nullable [] returned(Block block) {
        List<Block> path = new ArrayList<>(List.of(block));
        Block last = block;
        while (last.terminator().is(Op.JUMP)
                && last.successor(0).afterPhis().op().isTerminator()
                && path.size() <= MAX_JOINS) {
            last = last.successor(0);
            path.add(last);
        }
        if (!last.terminator().is(Op.RETURN)) {
            return null;
        }
        Value[] results = last.terminator().operands();
        for (int step = path.size() - 1; step > 0; step--) {
            for (int i = 0; i < results.length; i++) {
                if (results[i].is(Op.PHI) && results[i].block() == path.get(step)) {
                    results[i] = results[i].incoming(path.get(step - 1));
                }
            }
        }
        return results;
    }

    private static @Nullable Site site(Block block, boolean mayAccumulate) {
        Value last = block.terminator().previous();
        boolean accumulates = mayAccumulate
                && last != null
                && (last.is(Op.ADD) || last.is(Op.MUL))
                && last.type().isInteger();
        Value call = last != null && accumulates ? last.previous() : last;
        if (last == null || call == null || !call.is(Op.CALL) || call.type() == Type.TUPLE) {
            return null;
        }
        Value[] results = returned(block);
        boolean copiesArguments =
                call.signature().parameters().stream().anyMatch(piece -> piece.place() == Signature.Place.STACK_COPY);
        if (results == null || results.length > 1 || copiesArguments) {
            return null;
        }
        if (!accumulates) {
            return results.length == 0 || results[0] == call ? new Site(call, null) : null;
        }
        return results.length == 1 && results[0] == last && call.hasOneUse() && call.user(0) == last
                ? new Site(call, last)
                : null;
    }

    /** Whether the frame holds only objects that are used in place, and nothing depends on its being there. */
    private static boolean isFrameUnseen(Function function) {
        for (Block block : function.blocks()) {
            for (Value value : block) {
                boolean looks = value.is(Op.ALLOCA)
                        || value.is(Op.FRAME_ADDRESS)
                        || value.is(Op.VA_REGISTERS)
                        || value.is(Op.VA_STACK);
                if (looks || value.has(Flag.RETURNS_TWICE)) {
                    return false;
                }
            }
        }
        return function.signature().parameters().stream()
                        .noneMatch(piece -> piece.place() == Signature.Place.STACK_COPY)
                && function.slots().stream().allMatch(slot -> isOnlyAccessed(slot, 8));
    }

    private static boolean isOnlyAccessed(Value pointer, int depth) {
        for (int i = 0; i < pointer.userCount(); i++) {
            Value user = pointer.user(i);
            boolean harmless = switch (user.op()) {
                case LOAD, MEMCPY, MEMSET -> true;
                case STORE -> user.operand(1) != pointer;
                case PTRADD -> depth > 0 && isOnlyAccessed(user, depth - 1);
                default -> false;
            };
            if (!harmless) {
                return false;
            }
        }
        return true;
    }

    private static void makeLoop(Function function, List<Site> sites, @Nullable Op accumulator) {
        Block entry = function.entry();
        Block header = entry.splitBefore(Objects.requireNonNull(entry.first()));
        Builder.atEnd(entry).jump(header);
        List<Value> phis = new ArrayList<>();
        for (Value parameter : function.parameters()) {
            Value phi = header.addPhi(parameter.type()).setName(parameter.name());
            parameter.replaceUsesWith(phi);
            phi.addOperand(parameter);
            phis.add(phi);
        }
        Value total =
                accumulator == null ? null : header.addPhi(function.signature().callType());
        if (total != null) {
            total.addOperand(function.constant(total.type(), accumulator == Op.MUL ? 1 : 0));
        }
        for (Site site : sites) {
            Block block = site.call.block();
            block.unterminate();
            Builder builder = Builder.atEnd(block).at(site.call.position());
            for (int i = 0; i < phis.size(); i++) {
                phis.get(i).addOperand(site.call.operand(i + 1));
            }
            if (site.accumulation != null) {
                // In another order the partial results may wrap.
                site.accumulation.setFlags(0).replaceOperand(site.call, Objects.requireNonNull(total));
            }
            if (total != null) {
                total.addOperand(site.accumulation != null ? site.accumulation : total);
            }
            site.call.replaceUsesWith(function.undef(site.call.type()));
            site.call.remove();
            builder.jump(header);
        }
        function.removeUnreachableBlocks();
        for (Block block : function.blocks()) {
            Value exit = block.terminator();
            if (accumulator != null && total != null && exit.is(Op.RETURN)) {
                exit.setOperand(0, Builder.before(exit).binary(accumulator, exit.operand(0), total));
            }
        }
    }
}
