package dev.weft.internal.backend.legalize;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import java.util.List;

/** Runs the rewrites of this package in order. Each may make instructions that a later one has to expand. */
public final class Legalizer {
    private Legalizer() {}

    public static void run(Function function, Legality target, PassContext context) {
        function.removeUnreachableBlocks();
        target.prepare(function);
        StackGuard.insert(function, target, context.options().getStackProtector());
        StackAlignment.run(function);
        BlockMoves.expand(function, target, context.isAt(Level.SPEED));
        Scalarizer.run(function, target);
        if (context.isAt(Level.O1)) {
            NarrowLoads.run(function);
        }
        MisalignedAccesses.split(function, target);
        Expansions.run(function, target);
        if (context.isAt(Level.O1)) {
            ShortCircuits.split(function);
            duplicateReturns(function);
        }
    }

    /**
     * Gives each path into a block that only returns a return of its own. That exposes tail calls and exits that need
     * no frame, and saves moves; frame layout shares the epilogues again.
     */
    private static void duplicateReturns(Function function) {
        for (Block block : List.copyOf(function.blocks())) {
            Value exit = block.afterPhis();
            if (!exit.is(Op.RETURN) || block.predecessors().size() < 2) {
                continue;
            }
            for (Block predecessor : List.copyOf(block.predecessors())) {
                Block from = predecessor.terminator().is(Op.JUMP) ? predecessor : predecessor.splitEdge(block);
                Value[] results = exit.operands();
                for (int i = 0; i < results.length; i++) {
                    if (results[i].is(Op.PHI) && results[i].block() == block) {
                        results[i] = results[i].incoming(from);
                    }
                }
                from.unterminate();
                Builder.atEnd(from).at(exit.position()).ret(results);
            }
        }
        function.removeUnreachableBlocks();
    }
}
