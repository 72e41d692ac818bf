package dev.weft.internal.dataflow.control;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cases;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.CfgSimplifier;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns a switch whose cases only pick constants for the phis of one block into a check of the range and a look-up. The
 * look-up is a multiplication if the constants lie on a line, a shift if they fit in one word together, and else a
 * load.
 */
public final class SwitchConversion {
    private static final int MIN_CASES = 3;
    private static final int MAX_ENTRIES = 1024;

    private final Block block;
    private final Value terminator;
    private final List<Cases.Case> cases;

    private SwitchConversion(Block block) {
        this.block = block;
        this.terminator = block.terminator();
        this.cases = terminator.cases().entries().stream()
                .filter(entry -> entry.successor() != 0)
                .toList();
    }

    public static void run(Function function, PassContext context) {
        boolean changed = false;
        for (Block block : function.reversePostorder()) {
            if (block.terminator().is(Op.SWITCH)) {
                Position position = block.terminator().position();
                if (new SwitchConversion(block).convert(context.module())) {
                    context.applied(position, "turned a switch into a look-up");
                    changed = true;
                }
            }
        }
        if (changed) {
            CfgSimplifier.simplify(function);
        }
    }

    /** Where a successor leads once an empty block is passed. */
    private static Block destination(Block successor) {
        return successor.size() == 1 && successor.terminator().is(Op.JUMP) ? successor.successor(0) : successor;
    }

    private boolean convert(Module module) {
        if (cases.size() < MIN_CASES) {
            return false;
        }
        long first = cases.get(0).value();
        long span = cases.get(cases.size() - 1).value() - first;
        Block join = destination(block.successor(cases.get(0).successor()));
        if (span < 0 || span >= Math.min(MAX_ENTRIES, 8L * cases.size()) || !join.hasPhis()) {
            return false;
        }
        List<Value> phis = join.phis();
        List<Value[]> tables = new ArrayList<>();
        for (Value phi : phis) {
            Value[] table = table(phi, first, (int) span + 1);
            if (table == null || !LookUp.isPossible(table)) {
                return false;
            }
            tables.add(table);
        }
        Block otherwise = block.splitEdge(block.successor(0));
        Block lookUp = block.function().newBlock();
        Value selector = terminator.operand(0);
        Builder builder = Builder.atEnd(block).at(terminator.position());
        block.jumpOnlyTo(otherwise);
        block.terminator().remove();
        Value index = builder.binary(Op.ADD, selector, -first);
        builder.emit(Op.BRANCH, Type.VOID, builder.compare(Predicate.UGT, index, builder.constant(index.type(), span)));
        block.link(lookUp);
        builder.moveToEnd(lookUp);
        for (int i = 0; i < phis.size(); i++) {
            phis.get(i).addOperand(LookUp.emit(builder, tables.get(i), index, module));
        }
        builder.jump(join);
        return true;
    }

    /** What a phi gets for each value of the range; null if one of them leads elsewhere. */
    private Value @Nullable [] table(Value phi, long first, int size) {
        Value[] table = new Value[size];
        for (int i = 0; i < size; i++) {
            Block successor = block.successor(terminator.cases().successorFor(first + i));
            if (successor != phi.block() && destination(successor) != phi.block()) {
                return null;
            }
            table[i] = phi.incoming(successor == phi.block() ? block : successor);
        }
        return table;
    }
}
