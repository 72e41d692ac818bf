package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.modulo.Inductions.Affine;
import dev.weft.internal.backend.modulo.Inductions.Induction;
import dev.weft.internal.backend.modulo.LoopBody.Conflict;
import dev.weft.internal.backend.modulo.LoopBody.Producer;
import dev.weft.internal.backend.schedule.Cost;
import dev.weft.internal.backend.schedule.Costs;
import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.backend.schedule.MemoryOrder;
import dev.weft.internal.ir.analysis.Dependences.Distances;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;

/**
 * The dependence graph of a <em>group</em> of consecutive iterations, which is what one pass through a kernel starts.
 * Distances count groups.
 *
 * <p>The nodes are the body's operations, once for each iteration of the group; then one <em>increment</em> for each
 * of its {@linkplain Cursors variables}; then the branch. No edge joins an increment to the operations, since a folded
 * offset can make up for any order between them. They do wait for its result, which {@link #inductionReads} tells.
 */
final class KernelGraph {
    /** A result, and the value-carrying edges to its readers. */
    record Result(int node, Bank bank, List<Edge> readers) {}

    /** One result, by its index, overwrites another in the same register, which it reads through an edge. */
    record Tie(int source, int result, Edge edge) {}

    private final LoopBody body;
    private final int unroll;
    private final Cursors cursors;
    private final Cost[] costs;
    private final List<Edge> edges = new ArrayList<>();
    private final List<Edge> inductionEdges = new ArrayList<>();
    private final List<Result> results = new ArrayList<>();
    private final List<Tie> ties = new ArrayList<>();
    private final int[] firstResult;
    private final BitSet invariants = new BitSet();
    private final DependenceGraph dependences;
    private final DependenceGraph inductionReads;
    private final Pressure fixedRegisters;

    KernelGraph(Costs table, LoopBody body, int unroll) {
        this(table, body, unroll, new Cursors(body.loop()));
    }

    KernelGraph(Costs table, LoopBody body, int unroll, Cursors cursors) {
        this.cursors = cursors;
        MachineFunction function = body.function();
        this.body = body;
        this.unroll = unroll;
        List<Induction> inductions = cursors.variables();
        costs = new Cost[operationCount() + inductions.size() + 1];
        firstResult = new int[operationCount()];
        Arrays.fill(costs, table.of(Classes.INT_ALU));
        costs[branch()] = body.loop().hasCountdown()
                ? table.of(Classes.BRANCH)
                : table.of(body.loop().block().terminator());
        for (int node = 0; node < operationCount(); node++) {
            costs[node] = table.of(instruction(node));
            firstResult[node] = results.size();
            for (Operand def : instruction(node).defs()) {
                results.add(new Result(node, function.bank(def.register()), new ArrayList<>()));
            }
        }
        for (int node = 0; node < operationCount(); node++) {
            addOperands(node);
        }
        body.conflicts().forEach(this::addConflict);
        readInduction(body.loop().branchVariable(), branch());
        dependences = new DependenceGraph(costs, edges);
        inductionReads = new DependenceGraph(costs, inductionEdges);
        Pressure held = Pressure.of(
                function, invariants.stream().filter(Register::isVirtual).toArray());
        int limits = body.loop().hasCountdown() ? 0 : 1;
        int addends = (int) inductions.stream()
                .mapToLong(induction -> induction.step() * unroll)
                .filter(stride -> !body.target().isLegalAddend(stride))
                .distinct()
                .count();
        fixedRegisters = new Pressure(held.integers() + inductions.size() + limits + addends, held.floats());
    }

    private void addOperands(int node) {
        MachineInstruction instruction = instruction(node);
        if (instruction.opcode() == LoopBody.AFFINE) {
            readInduction(affine(instruction.defRegister(0)).induction(), node);
        }
        for (int use = 0; use < instruction.uses().length; use++) {
            int register = instruction.useRegister(use);
            Producer producer = body.producer(register);
            if (body.isFolded(operation(node), use)) {
                readInduction(folded(node, use).induction(), node);
            } else if (producer == null) {
                invariants.set(register);
            } else {
                int iteration = iteration(node) - producer.distance();
                int from = node(producer.operation(), Math.floorMod(iteration, unroll));
                int latency = costs[from].latencyTo(costs[node], instruction, use);
                Edge edge = new Edge(from, node, latency, -Math.floorDiv(iteration, unroll), true);
                edges.add(edge);
                results.get(firstResult[from] + producer.def()).readers().add(edge);
                if (instruction.defs().length > 0
                        && instruction.defs()[0].tiedUse() == use
                        && !instruction.is(Trait.COMMUTATIVE)) {
                    ties.add(new Tie(firstResult[from] + producer.def(), firstResult[node], edge));
                }
            }
        }
    }

    private void readInduction(Induction induction, int node) {
        int from = increment(induction);
        inductionEdges.add(new Edge(from, node, costs[from].latencyTo(costs[node]), 0, true));
    }

    /** Joins every pair of copies, at the least distance in groups at which their iterations conflict. */
    private void addConflict(Conflict conflict) {
        // Accesses that may meet at any distance seldom do, so their order is all that is kept.
        int latency = conflict.most() == Distances.UNKNOWN.most()
                ? 0
                : MemoryOrder.latency(body.operation(conflict.first()), body.operation(conflict.second()));
        for (int from = 0; from < unroll; from++) {
            for (int to = 0; to < unroll; to++) {
                long groups = -Math.floorDiv(to - from - conflict.least(), (long) unroll);
                if (to - from + groups * unroll <= conflict.most()) {
                    int distance = (int) Math.min(groups, Kernel.MOST_STAGES);
                    edges.add(new Edge(
                            node(conflict.first(), from), node(conflict.second(), to), latency, distance, false));
                }
            }
        }
    }

    Affine affine(int register) {
        return Objects.requireNonNull(body.affine(register));
    }

    /** A use that is folded into a node's address. */
    Affine folded(int node, int use) {
        return cursors.read(node, affine(instruction(node).useRegister(use)));
    }

    Cursors cursors() {
        return cursors;
    }

    /** Those that a pass increments. */
    List<Induction> variables() {
        return cursors.variables();
    }

    LoopBody body() {
        return body;
    }

    /** The iterations in a group. */
    int unroll() {
        return unroll;
    }

    int size() {
        return costs.length;
    }

    /** The nodes below this number are operations. */
    int operationCount() {
        return body.size() * unroll;
    }

    int node(int operation, int iteration) {
        return iteration * body.size() + operation;
    }

    int operation(int node) {
        return node % body.size();
    }

    int iteration(int node) {
        return node / body.size();
    }

    MachineInstruction instruction(int node) {
        return body.operation(operation(node));
    }

    int increment(Induction induction) {
        return operationCount() + induction.number();
    }

    int branch() {
        return costs.length - 1;
    }

    DependenceGraph dependences() {
        return dependences;
    }

    /** Edges from increments to the nodes that read their variable, in whichever order the two come. */
    DependenceGraph inductionReads() {
        return inductionReads;
    }

    List<Result> results() {
        return results;
    }

    /** In the order of their nodes. */
    List<Tie> ties() {
        return ties;
    }

    /** The registers that are occupied all through the kernel. */
    Pressure fixedRegisters() {
        return fixedRegisters;
    }
}
