package dev.weft.internal.loop.shrink;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.LoopForest;
import dev.weft.internal.loop.form.Machine;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The blocks whose instructions may change places: those of one loop but not of the loops inside it, or those outside
 * all loops. So nothing ever moves into another loop. Where those are too many instructions, each block is a region.
 *
 * @param blocks the blocks, in reverse postorder
 * @param loop the innermost loop around them, if there is one
 */
record Region(List<Block> blocks, @Nullable Loop loop) {
    static List<Region> of(LoopForest forest, int sizeLimit) {
        Map<Optional<Loop>, List<Block>> owned = new LinkedHashMap<>();
        for (Block block : forest.dominators().order()) {
            owned.computeIfAbsent(Optional.ofNullable(forest.loopOf(block)), loop -> new ArrayList<>())
                    .add(block);
        }
        List<Region> regions = new ArrayList<>();
        owned.forEach((loop, blocks) -> {
            Region whole = new Region(blocks, loop.orElse(null));
            if (whole.size() < sizeLimit) {
                regions.add(whole);
            } else {
                blocks.forEach(block -> regions.add(new Region(List.of(block), null)));
            }
        });
        return regions;
    }

    int size() {
        return blocks.stream().mapToInt(Block::size).sum();
    }

    List<Value> instructions() {
        List<Value> all = new ArrayList<>();
        blocks.forEach(block -> block.forEach(all::add));
        return all;
    }

    /** The latency that bounds its speed however wide the core is: a loop's recurrence, or else its longest chain. */
    int criticalPath(Machine machine) {
        if (loop != null && loop.latch() != null) {
            return machine.recurrence(loop);
        }
        Map<Value, Integer> ready = new HashMap<>();
        int longest = 0;
        for (Value value : instructions()) {
            int start = 0;
            for (int i = 0; i < value.operandCount(); i++) {
                start = Math.max(start, ready.getOrDefault(value.operand(i), 0));
            }
            ready.put(value, start + machine.latency(value));
            longest = Math.max(longest, start + machine.latency(value));
        }
        return longest;
    }
}
