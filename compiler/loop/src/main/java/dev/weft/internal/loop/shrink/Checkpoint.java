package dev.weft.internal.loop.shrink;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The instructions of some blocks as they stand, so that moves and reassociation among them can be undone. */
final class Checkpoint {
    private record Saved(Value value, Block block, Op op, int flags, List<Value> operands) {}

    private final List<Block> blocks;
    private final List<Saved> saved = new ArrayList<>();

    Checkpoint(List<Block> blocks) {
        this.blocks = blocks;
        for (Block block : blocks) {
            block.forEach(
                    value -> saved.add(new Saved(value, block, value.op(), value.flags(), List.of(value.operands()))));
        }
    }

    void restore() {
        Set<Value> added = new HashSet<>();
        blocks.forEach(block -> block.forEach(added::add));
        for (Saved old : saved) {
            Value value = old.block().append(old.value());
            added.remove(value);
            if (value.op() != old.op() || !List.of(value.operands()).equals(old.operands())) {
                value.become(old.op(), old.operands().toArray(Value[]::new));
            }
            value.setFlags(old.flags());
        }
        added.forEach(Value::remove);
    }
}
