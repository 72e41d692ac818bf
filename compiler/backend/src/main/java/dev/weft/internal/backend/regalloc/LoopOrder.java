package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The loops of a machine function, and an order of the blocks that keeps each loop together.
 *
 * <p>A loop is what reaches the source of a retreating edge without passing above its header in reverse postorder.
 * That is only approximate in irreducible code, which is harmless: loops guide the allocator's choices and no more.
 */
final class LoopOrder {
    private static final int NONE = -1;

    private final List<MachineBlock> reversePostorder;
    private final int[] rank;

    // These tables are indexed by rank, and hold ranks.
    private final boolean[] isHeader;
    private final int[] enclosing;
    private final int[] outermost;
    private final int[] sizes;
    private final int[] places;

    private final MachineBlock[] order;

    LoopOrder(MachineFunction function) {
        reversePostorder = function.reversePostorder();
        int count = reversePostorder.size();
        rank = new int[function.blockIdLimit()];
        isHeader = new boolean[count];
        enclosing = new int[count];
        outermost = new int[count];
        sizes = new int[count];
        places = new int[count];
        order = new MachineBlock[count];
        for (int i = 0; i < count; i++) {
            rank[reversePostorder.get(i).id()] = i;
            enclosing[i] = NONE;
            outermost[i] = i;
            sizes[i] = 1;
        }
        IntList pending = new IntList();
        for (int header = count - 1; header >= 0; header--) {
            collect(header, pending);
        }
        place();
    }

    List<MachineBlock> order() {
        return Arrays.asList(order);
    }

    /** The header of the innermost loop around a block, which may be the block itself. */
    @Nullable
    MachineBlock header(MachineBlock block) {
        int own = rank[block.id()];
        int header = isHeader[own] ? own : enclosing[own];
        return header == NONE ? null : reversePostorder.get(header);
    }

    MachineBlock lastBlock(MachineBlock header) {
        return order[places[rank[header.id()]] + sizes[rank[header.id()]] - 1];
    }

    private void collect(int header, IntList pending) {
        addPredecessors(header, header, pending);
        isHeader[header] = !pending.isEmpty();
        while (!pending.isEmpty()) {
            int member = find(pending.removeLast());
            if (member != header) {
                enclosing[member] = header;
                outermost[member] = header;
                sizes[header] += sizes[member];
                addPredecessors(member, header, pending);
            }
        }
    }

    private void addPredecessors(int block, int header, IntList pending) {
        for (MachineBlock predecessor : reversePostorder.get(block).predecessors()) {
            if (rank[predecessor.id()] >= header) {
                pending.add(rank[predecessor.id()]);
            }
        }
    }

    private int find(int block) {
        int root = block;
        while (outermost[root] != root) {
            outermost[root] = outermost[outermost[root]];
            root = outermost[root];
        }
        return root;
    }

    /** Gives each block or inner loop the next free stretch of the loop around it. */
    private void place() {
        int[] next = new int[order.length];
        int nextOutside = 0;
        for (int block = 0; block < order.length; block++) {
            if (enclosing[block] == NONE) {
                places[block] = nextOutside;
                nextOutside += sizes[block];
            } else {
                places[block] = next[enclosing[block]];
                next[enclosing[block]] += sizes[block];
            }
            next[block] = places[block] + 1;
            order[places[block]] = reversePostorder.get(block);
        }
    }
}
