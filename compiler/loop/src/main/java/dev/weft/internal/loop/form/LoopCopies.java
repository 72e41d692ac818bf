package dev.weft.internal.loop.form;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InlineAssembly;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.transform.SsaUpdater;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Copies of a loop in normal form: beside it, or one trip at a time in front of it. */
public final class LoopCopies {
    private LoopCopies() {}

    /** Whether the loop's code may stand in the function twice. Inline assembly may define labels, so it may not. */
    public static boolean canCopy(Loop loop) {
        return loop.instructions().stream()
                        .noneMatch(value -> value.is(Op.INDIRECT_JUMP) || value.detail() instanceof InlineAssembly)
                && loop.blocks().stream().allMatch(block -> block.label().isEmpty());
    }

    /** Whether a value of the loop is used after it. */
    public static boolean escapes(Value value, Loop loop) {
        for (int i = 0; i < value.userCount(); i++) {
            if (!loop.contains(value.user(i))) {
                return true;
            }
        }
        return false;
    }

    /** Makes all uses after the loop go through phis in its exits, so that a copy only has to add to those phis. */
    public static void close(Loop loop, Dominators dominators) {
        List<Block> exits = loop.exits();
        for (Value value : loop.instructions()) {
            List<Value> outside = escapes(value, loop)
                    ? Arrays.stream(value.users())
                            .filter(user -> !loop.contains(user) && !(user.is(Op.PHI) && exits.contains(user.block())))
                            .distinct()
                            .toList()
                    : List.of();
            if (outside.isEmpty()) {
                continue;
            }
            SsaUpdater updater = new SsaUpdater(value.type(), value.name());
            Map<Block, Value> phis = new HashMap<>();
            for (Block exit : exits) {
                if (exit.predecessors().stream().allMatch(source -> dominators.dominates(value.block(), source))) {
                    Value phi = exit.addPhi(value.type()).setName(value.name());
                    exit.predecessors().forEach(source -> phi.addOperand(value));
                    updater.define(exit, phi);
                    phis.put(exit, phi);
                }
            }
            for (Value user : outside) {
                Value local = user.is(Op.PHI) ? null : phis.get(user.block());
                if (local != null) {
                    user.replaceOperand(value, local);
                } else {
                    updater.rewrite(user, value);
                }
            }
        }
    }

    /** Copies a closed loop. Nothing leads to the copy yet. */
    public static Cloner copy(Loop loop) {
        Function function = loop.header().function();
        Cloner copy = new Cloner(function, function);
        copy.copy(loop.blocks());
        return copy;
    }

    /** Gives a loop a copy that runs in its place if a condition fails. The hint is a branch's, in percent. */
    public static Cloner version(Loop loop, Dominators dominators, Value condition, long hint) {
        Block header = loop.header();
        Block choice = LoopNest.preheader(loop);
        List<Value> initial =
                header.phis().stream().map(phi -> phi.incoming(choice)).toList();
        close(loop, dominators);
        Cloner copy = copy(loop);
        choice.unterminate();
        Builder.atEnd(choice)
                .at(loop.position())
                .branch(condition, header, copy.get(header))
                .setImmediate(hint);
        addIncoming(header, initial);
        addIncoming(copy.get(header), initial);
        return copy;
    }

    /** Makes a closed loop's first trip straight-line code between a block that enters the loop, and the loop. */
    public static Block peel(Loop loop, Block entry) {
        Block header = loop.header();
        Cloner copy = copy(loop);
        Block latch = copy.get(LoopNest.latch(loop));
        List<Value> phis = header.phis();
        List<Value> first = phis.stream().map(phi -> phi.incoming(entry)).toList();
        List<Value> second =
                phis.stream().map(phi -> copy.get(phi).incoming(latch)).toList();
        redirect(latch, copy.get(header), header, second);
        redirect(entry, header, copy.get(header), first);
        return latch;
    }

    /** Leads an edge to another block, whose phis take the given values on it. */
    public static void redirect(Block source, Block from, Block to, List<Value> incoming) {
        source.redirect(from, to);
        addIncoming(to, incoming);
    }

    /** Gives each phi of a block its operand for the edge that was added last. */
    public static void addIncoming(Block block, List<Value> incoming) {
        List<Value> phis = block.phis();
        for (int i = 0; i < phis.size(); i++) {
            phis.get(i).addOperand(incoming.get(i));
        }
    }
}
