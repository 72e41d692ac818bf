package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds, and makes with phis, the value that a variable has at a place, given the blocks that define it. It serves
 * passes that copy a definition or turn memory into a value, after Braun et al., "Simple and Efficient Construction of
 * Static Single Assignment Form" (2013), without recursion. The work is in proportion to the blocks in which the
 * variable is live. All definitions are given, and the edges are final, before the first question.
 */
public final class SsaUpdater {
    private final Type type;
    private final String name;
    private final Map<Block, Value> definitions = new HashMap<>();
    private final Map<Block, Value> atStart = new HashMap<>();
    private final Map<Value, Value> replacements = new HashMap<>();

    public SsaUpdater(Type type, String name) {
        this.type = type;
        this.name = name;
    }

    /**
     * Mends the uses of an instruction whose block has been copied: each use outside that block gets whichever of the
     * original and the copies reaches it.
     *
     * @param copies for each copy of the block, what stands for the instruction there
     */
    public static void repair(Value original, Map<Block, Value> copies) {
        SsaUpdater updater = null;
        for (Value user : original.users()) {
            if (user.isPlaced() && (user.is(Op.PHI) || user.block() != original.block())) {
                if (updater == null) {
                    updater = new SsaUpdater(original.type(), original.name());
                    updater.define(original.block(), original);
                    copies.forEach(updater::define);
                }
                updater.rewrite(user, original);
            }
        }
    }

    /** Says what the variable holds at the end of a block. */
    public void define(Block block, Value value) {
        definitions.put(block, value);
    }

    /** Replaces an operand by what reaches it. A user other than a phi gets the value from the start of its block. */
    public void rewrite(Value user, Value old) {
        for (int i = 0; i < user.operandCount(); i++) {
            if (user.operand(i) == old) {
                Block block = user.block();
                user.setOperand(i, user.is(Op.PHI) ? atEnd(block.predecessor(i)) : atStart(block));
            }
        }
    }

    public Value atEnd(Block block) {
        Value defined = definitions.get(block);
        return defined != null ? defined : atStart(block);
    }

    public Value atStart(Block block) {
        List<Value> phis = new ArrayList<>();
        Value value = climb(block, phis);
        for (int next = 0; next < phis.size(); next++) {
            Value phi = phis.get(next);
            for (Block predecessor : phi.block().predecessors()) {
                Value defined = definitions.get(predecessor);
                phi.addOperand(defined != null ? defined : climb(predecessor, phis));
            }
        }
        removeTrivial(phis);
        return current(value);
    }

    /** Goes up single predecessors to a definition or to a join, which gets a phi that is still to be filled. */
    private Value climb(Block start, List<Value> phis) {
        List<Block> chain = new ArrayList<>();
        Block block = start;
        Value value = atStart.get(block);
        while (value == null) {
            chain.add(block);
            if (block.predecessors().size() > 1) {
                value = block.addPhi(type).setName(name);
                phis.add(value);
            } else if (block.predecessors().isEmpty()
                    || chain.size() > block.function().blockLimit()) {
                value = block.function().undef(type);
            } else {
                block = block.predecessor(0);
                value = definitions.getOrDefault(block, atStart.get(block));
            }
        }
        for (Block passed : chain) {
            atStart.put(passed, value);
        }
        return current(value);
    }

    private void removeTrivial(List<Value> phis) {
        Set<Value> made = new HashSet<>(phis);
        while (!phis.isEmpty()) {
            Value phi = phis.remove(phis.size() - 1);
            Value only = phi.isPlaced() ? onlyInput(phi) : null;
            if (only != null) {
                for (int i = 0; i < phi.userCount(); i++) {
                    if (made.contains(phi.user(i))) {
                        phis.add(phi.user(i));
                    }
                }
                replacements.put(phi, only);
                phi.replaceWith(only);
            }
        }
    }

    /** The one value, other than itself, that a phi takes; null if there are several. */
    public static @Nullable Value onlyInput(Value phi) {
        Value only = null;
        for (int i = 0; i < phi.operandCount(); i++) {
            Value operand = phi.operand(i);
            if (operand != phi && operand != only) {
                if (only != null) {
                    return null;
                }
                only = operand;
            }
        }
        return only != null ? only : phi.block().function().undef(phi.type());
    }

    private Value current(Value value) {
        Value latest = value;
        for (Value next = replacements.get(latest); next != null; next = replacements.get(latest)) {
            latest = next;
        }
        if (latest != value) {
            replacements.put(value, latest);
        }
        return latest;
    }
}
