package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Removes the instructions that no effect depends on. It marks from the effects and sweeps the rest, so values that
 * only feed each other around a loop go too. Branches count as effects: a loop stays, though it computes nothing.
 */
public final class DeadCode {
    private DeadCode() {}

    /** Returns how many instructions went. */
    public static int remove(Function function) {
        boolean[] needed = new boolean[function.valueLimit()];
        Deque<Value> pending = new ArrayDeque<>();
        for (Block block : function.blocks()) {
            for (Value value = block.first(); value != null; value = value.next()) {
                if (value.hasEffect()) {
                    needed[value.id()] = true;
                    pending.push(value);
                }
            }
        }
        while (!pending.isEmpty()) {
            Value value = pending.pop();
            for (int i = 0; i < value.operandCount(); i++) {
                Value operand = value.operand(i);
                if (!needed[operand.id()] && operand.isPlaced()) {
                    needed[operand.id()] = true;
                    pending.push(operand);
                }
            }
        }
        for (Block block : function.blocks()) {
            for (Value value = block.first(); value != null; value = value.next()) {
                if (!needed[value.id()]
                        && !(value.is(Op.RESULT) && needed[value.operand(0).id()])) {
                    pending.push(value);
                }
            }
        }
        int removed = pending.size();
        pending.forEach(Value::remove);
        return removed;
    }

    /** Whether an instruction can go as it stands. The results of a call stay as long as the call does. */
    public static boolean isDead(Value value) {
        return value.isUnused() && value.isPlaced() && !value.hasEffect() && !value.is(Op.RESULT);
    }

    /** Removes an instruction if it is dead, and then those of its operands that this leaves dead. */
    public static void removeIfDead(Value value) {
        Deque<Value> pending = new ArrayDeque<>(4);
        pending.push(value);
        while (!pending.isEmpty()) {
            Value candidate = pending.pop();
            if (isDead(candidate)) {
                for (int i = 0; i < candidate.operandCount(); i++) {
                    pending.push(candidate.operand(i));
                }
                candidate.remove();
            }
        }
    }
}
