package dev.weft.internal.backend.layout;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Orders blocks so that the likely edges fall through, after Pettis and Hansen, "Profile Guided Code Positioning"
 * (1990). Edges are taken from the heaviest down, and each joins two chains if it leads from the end of one to the start
 * of the other. The chains then follow the order of the program, with the cold ones last.
 */
public final class BlockPlacement {
    private static final double COLD = 0.005;
    private static final double HOT_LOOP = 3;

    /** A back edge that falls through rotates its loop, and costs a jump on entry: ties go to forward edges. */
    private static final double BACK_EDGE_DISCOUNT = 0.9;

    /** A block that is put out of line costs two taken jumps: one there, and one back. */
    private static final double JUMP_PREMIUM = 1.9;

    private record Edge(MachineBlock from, MachineBlock to, double weight) {}

    private BlockPlacement() {}

    public static void run(MachineFunction function) {
        List<MachineBlock> order = function.reversePostorder();
        int[] rank = ranks(function, order);
        MachineBlock[] next = new MachineBlock[rank.length];
        boolean[] continues = new boolean[rank.length];
        // For a block at either end of a chain: the block at its other end.
        MachineBlock[] otherEnd = new MachineBlock[rank.length];
        order.forEach(block -> otherEnd[block.id()] = block);
        for (Edge edge : edges(order, rank)) {
            if (next[edge.from.id()] == null && !continues[edge.to.id()] && otherEnd[edge.from.id()] != edge.to) {
                next[edge.from.id()] = edge.to;
                continues[edge.to.id()] = true;
                MachineBlock head = otherEnd[edge.from.id()];
                MachineBlock tail = otherEnd[edge.to.id()];
                otherEnd[head.id()] = tail;
                otherEnd[tail.id()] = head;
            }
        }

        List<MachineBlock> hot = new ArrayList<>();
        List<MachineBlock> cold = new ArrayList<>();
        for (MachineBlock head : order) {
            if (!continues[head.id()]) {
                List<MachineBlock> chain = new ArrayList<>();
                for (MachineBlock block = head; block != null; block = next[block.id()]) {
                    chain.add(block);
                }
                (chain.stream().allMatch(block -> block.frequency() < COLD) && !hot.isEmpty() ? cold : hot)
                        .addAll(chain);
            }
        }
        function.blocks().clear();
        function.blocks().addAll(hot);
        function.blocks().addAll(cold);
    }

    private static int[] ranks(MachineFunction function, List<MachineBlock> order) {
        int[] rank = new int[function.blockIdLimit()];
        for (int i = 0; i < order.size(); i++) {
            rank[order.get(i).id()] = i;
        }
        return rank;
    }

    private static List<Edge> edges(List<MachineBlock> order, int[] rank) {
        List<Edge> edges = new ArrayList<>();
        for (MachineBlock from : order) {
            boolean jumps = from.terminator().opcode() == Opcode.JUMP;
            for (int i = 0;
                    i < from.successors().size() && (jumps || from.terminator().is(Trait.CONDITIONAL));
                    i++) {
                MachineBlock to = from.successors().get(i);
                double bias = jumps ? JUMP_PREMIUM : rank[to.id()] <= rank[from.id()] ? BACK_EDGE_DISCOUNT : 1;
                // A block that is hardly ever reached is better off out of line, whatever that costs it.
                if (from.probability(i) >= COLD) {
                    edges.add(new Edge(from, to, from.frequency() * from.probability(i) * bias));
                }
            }
        }
        edges.sort(Comparator.comparingDouble(edge -> -edge.weight));
        return edges;
    }

    /** Marks the hot targets of backward jumps for alignment, unless the padding itself would run often. */
    public static void alignLoops(MachineFunction function) {
        List<MachineBlock> order = function.blocks();
        int[] rank = ranks(function, order);
        int[] starts = new int[order.size() + 1];
        for (int i = 0; i < order.size(); i++) {
            starts[i + 1] = starts[i] + length(order.get(i));
        }
        for (MachineBlock block : order) {
            int own = rank[block.id()];
            double backward = 0;
            double falling = 0;
            double heaviest = 0;
            int last = own;
            for (MachineBlock from : block.frequency() < HOT_LOOP ? List.<MachineBlock>of() : block.predecessors()) {
                double weight = from.frequency() * from.probability(from.successorIndex(block));
                falling += rank[from.id()] + 1 == own ? weight : 0;
                if (rank[from.id()] >= own) {
                    backward += weight;
                    last = weight > heaviest ? rank[from.id()] : last;
                    heaviest = Math.max(heaviest, weight);
                }
            }
            block.setAlignedLength(backward > HOT_LOOP * Math.max(1, falling) ? starts[last + 1] - starts[own] : 0);
        }
    }

    private static int length(MachineBlock block) {
        int length = 0;
        for (MachineInstruction instruction : block.instructions()) {
            length += instruction.opcode().classes(instruction.width()).size();
        }
        return length;
    }
}
