package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Builds the dependence graph of a run of instructions with no barrier among them, before or after allocation: true,
 * anti and output edges for registers and flags, edges between accesses that may overlap, and edges that keep a
 * terminator last.
 */
final class BlockGraph {
    private static final int TAIL = 8;

    private final Costs costs;
    private final MemoryOrder memory;
    /** By register: the node that last wrote it, or -1. All -1 between runs. */
    private final int[] writer;
    /** By physical register: the nodes that have read it since. Virtual registers are written once. */
    private final IntList[] readers = new IntList[Register.FIRST_VIRTUAL];

    private List<Edge> edges = new ArrayList<>();
    private Cost[] nodeCosts = {};

    BlockGraph(MachineFunction function, Costs costs, MemoryOrder memory) {
        this.costs = costs;
        this.memory = memory;
        writer = new int[function.registerLimit()];
        Arrays.fill(writer, -1);
        Arrays.setAll(readers, register -> new IntList());
    }

    /** The last few instructions of a block, back to a barrier. */
    static List<MachineInstruction> tail(MachineBlock block) {
        List<MachineInstruction> all = block.instructions();
        int start = all.size() - 1;
        while (start > 0 && all.size() - start < TAIL && !all.get(start - 1).isBarrier()) {
            start--;
        }
        return new ArrayList<>(all.subList(start, all.size()));
    }

    /** For a run that starts as soon as other instructions have issued, whose results may still be on their way. */
    DependenceGraph after(List<MachineInstruction> earlier, List<MachineInstruction> run) {
        DependenceGraph before = of(earlier);
        int[] cycles = new Schedule(costs.model(), before, before.topologicalOrder()).cycles();
        int start = cycles[earlier.size() - 1] + 1;
        for (int node = 0; node < earlier.size(); node++) {
            for (Operand def : earlier.get(node).defs()) {
                writer[def.register()] = node;
            }
        }
        int[] releases = new int[run.size()];
        for (int node = 0; node < run.size(); node++) {
            MachineInstruction reader = run.get(node);
            for (int use = 0; use < reader.uses().length; use++) {
                int source = writer[reader.useRegister(use)];
                if (source >= 0) {
                    int latency = before.cost(source).latencyTo(costs.of(reader), reader, use);
                    releases[node] = Math.max(releases[node], cycles[source] + latency - start);
                }
            }
            for (Operand def : reader.defs()) {
                writer[def.register()] = -1;
            }
        }
        forget(earlier);
        return of(run, releases);
    }

    DependenceGraph of(List<MachineInstruction> run) {
        return of(run, new int[run.size()]);
    }

    private DependenceGraph of(List<MachineInstruction> run, int[] releases) {
        edges = new ArrayList<>();
        nodeCosts = new Cost[run.size()];
        Arrays.setAll(nodeCosts, node -> costs.of(run.get(node)));
        IntList accesses = new IntList();
        int[] baseWriter = new int[run.size()];
        for (int node = 0; node < run.size(); node++) {
            MachineInstruction instruction = run.get(node);
            if (MemoryOrder.isAccess(instruction)) {
                baseWriter[node] =
                        instruction.baseUse() < 0 ? -1 : writer[instruction.useRegister(instruction.baseUse())];
                orderAccess(run, node, accesses, baseWriter);
                accesses.add(node);
            }
            orderRegisters(instruction, node);
        }
        orderFlags(run);
        int last = run.size() - 1;
        if (run.get(last).is(Trait.TERMINATOR)) {
            for (int node = 0; node < last; node++) {
                edges.add(new Edge(node, last, 0, 0, false));
            }
        }
        forget(run);
        return new DependenceGraph(nodeCosts, edges, releases);
    }

    private void orderAccess(List<MachineInstruction> run, int node, IntList accesses, int[] baseWriter) {
        MachineInstruction later = run.get(node);
        for (int i = 0; i < accesses.size(); i++) {
            int other = accesses.get(i);
            MachineInstruction earlier = run.get(other);
            if (memory.mustKeepOrder(earlier, later, baseWriter[other] == baseWriter[node])) {
                edges.add(new Edge(other, node, MemoryOrder.latency(earlier, later), 0, false));
            }
        }
    }

    private void orderRegisters(MachineInstruction instruction, int node) {
        for (int use = 0; use < instruction.uses().length; use++) {
            int register = instruction.useRegister(use);
            int producer = writer[register];
            if (producer >= 0) {
                int latency = nodeCosts[producer].latencyTo(nodeCosts[node], instruction, use);
                edges.add(new Edge(producer, node, latency, 0, true));
            }
            if (!Register.isVirtual(register)) {
                readers[register].add(node);
            }
        }
        for (Operand def : instruction.defs()) {
            write(def.register(), node);
        }
        for (long rest = instruction.clobbers() | instruction.earlyClobbers(); rest != 0; rest &= rest - 1) {
            write(Long.numberOfTrailingZeros(rest), node);
        }
    }

    private void orderFlags(List<MachineInstruction> run) {
        int setter = -1;
        for (int node = 0; node < run.size(); node++) {
            if (run.get(node).is(Trait.SETS_FLAGS)) {
                for (int earlier = Math.max(0, setter); earlier < node; earlier++) {
                    if (earlier == setter || run.get(earlier).is(Trait.READS_FLAGS)) {
                        edges.add(new Edge(earlier, node, 0, 0, false));
                    }
                }
                setter = node;
            } else if (run.get(node).is(Trait.READS_FLAGS) && setter >= 0) {
                edges.add(new Edge(setter, node, nodeCosts[setter].flagsLatencyTo(nodeCosts[node]), 0, true));
            }
        }
    }

    private void write(int register, int node) {
        int previous = writer[register];
        writer[register] = node;
        if (Register.isVirtual(register) || previous == node) {
            return;
        }
        if (previous >= 0) {
            int overtaking = nodeCosts[previous].latency() - nodeCosts[node].latency();
            edges.add(new Edge(previous, node, readers[register].isEmpty() ? Math.max(1, overtaking) : 0, 0, false));
        }
        while (!readers[register].isEmpty()) {
            int reader = readers[register].removeLast();
            if (reader != node) {
                edges.add(new Edge(reader, node, 0, 0, false));
            }
        }
    }

    private void forget(List<MachineInstruction> run) {
        for (MachineInstruction instruction : run) {
            for (Operand def : instruction.defs()) {
                writer[def.register()] = -1;
            }
        }
        Arrays.fill(writer, 0, Register.FIRST_VIRTUAL, -1);
        for (IntList list : readers) {
            list.clear();
        }
    }
}
