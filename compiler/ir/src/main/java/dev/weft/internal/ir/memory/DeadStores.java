package dev.weft.internal.ir.memory;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.pass.PassContext;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Removes stores, copies and fills that nothing can read. From each, every path is followed until the bytes are
 * overwritten or, for a slot, the function returns; a path that may read them, or a search that runs out of its budget,
 * keeps the store. Within its own block, several smaller stores may overwrite one together. A slot that is never read
 * loses all its stores at once.
 */
public final class DeadStores {
    private static final int MAX_INSTRUCTIONS = 300;

    private enum Fate {
        READ,
        OVERWRITTEN,
        OPEN
    }

    private final Aliasing aliasing;
    /** For each block, the store whose search has last reached it. */
    private final @Nullable Value[] reachedBy;

    private int budget;

    private DeadStores(Function function) {
        aliasing = new Aliasing(function);
        reachedBy = new Value[function.blockLimit()];
    }

    public static void run(Function function, PassContext context) {
        if (function.callsSetjmp()) {
            return;
        }
        for (Value slot : function.slots()) {
            List<Value> writes = new ArrayList<>();
            if (isOnlyWritten(slot, writes, 8)) {
                writes.forEach(Value::remove);
            }
        }
        DeadStores stores = new DeadStores(function);
        for (Block block : function.blocks()) {
            for (Value value : block) {
                if (isPlainWrite(value) && stores.isDead(value)) {
                    value.remove();
                }
            }
        }
    }

    private static boolean isPlainWrite(Value value) {
        return (value.is(Op.STORE) || value.is(Op.MEMCPY) || value.is(Op.MEMSET))
                && value.access().isPlain();
    }

    private static boolean isOnlyWritten(Value pointer, List<Value> writes, int depth) {
        for (int i = 0; i < pointer.userCount(); i++) {
            Value user = pointer.user(i);
            if (isPlainWrite(user) && user.operand(1) != pointer) {
                writes.add(user);
            } else if (!user.is(Op.PTRADD) || depth == 0 || !isOnlyWritten(user, writes, depth - 1)) {
                return false;
            }
        }
        return true;
    }

    private boolean isDead(Value store) {
        Location location = Location.of(store);
        budget = MAX_INSTRUCTIONS;
        Fate fate = location.size() == 0 ? Fate.OVERWRITTEN : follow(store.next(), location);
        if (fate != Fate.OPEN) {
            return fate == Fate.OVERWRITTEN;
        }
        boolean overwritten = false;
        Deque<Block> pending = new ArrayDeque<>(store.block().successors());
        while (!pending.isEmpty()) {
            Block block = pending.pop();
            if (reachedBy[block.id()] != store) {
                reachedBy[block.id()] = store;
                fate = block == store.block() || redefines(block, location)
                        ? Fate.READ
                        : follow(block.first(), location);
                if (fate == Fate.READ || block.successors().size() > budget) {
                    return false;
                }
                if (fate == Fate.OPEN) {
                    pending.addAll(block.successors());
                }
                overwritten |= fate == Fate.OVERWRITTEN;
            }
        }
        // What is stored before a loop that never ends is there for someone to see.
        return overwritten;
    }

    /** Whether the block computes a part of the address anew, so that it names other bytes from there on. */
    private static boolean redefines(Block block, Location location) {
        boolean found = location.base().isPlaced() && location.base().block() == block;
        for (Location.Index index : location.indexes()) {
            found |= index.value().isPlaced() && index.value().block() == block;
        }
        return found;
    }

    /** What becomes of the bytes from an instruction to the end of its block. */
    private Fate follow(@Nullable Value start, Location location) {
        long remaining = location.size() < 64 ? (1L << location.size()) - 1 : -1;
        for (Value value = start; value != null; value = value.next()) {
            if (--budget < 0 || value.is(Op.TRAP) || aliasing.mayRead(value, location)) {
                return Fate.READ;
            }
            if (value.is(Op.RETURN)) {
                return location.base().is(Op.SLOT) ? Fate.OVERWRITTEN : Fate.READ;
            }
            if (isPlainWrite(value)) {
                Location written = Location.of(value);
                if (location.size() <= 64 && location.contains(written) && written.size() < 64) {
                    remaining &= ~(((1L << written.size()) - 1) << (written.offset() - location.offset()));
                }
                if (remaining == 0 || written.contains(location)) {
                    return Fate.OVERWRITTEN;
                }
            }
        }
        return Fate.OPEN;
    }
}
