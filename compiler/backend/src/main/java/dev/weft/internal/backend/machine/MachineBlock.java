package dev.weft.internal.backend.machine;

import dev.weft.internal.ir.Block;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A basic block: phis, then instructions of which the last, and only the last, is a terminator. Terminators name their
 * targets by index into {@link #successors()}, so every edge can be split or redirected without touching them. No two
 * edges join the same pair of blocks. Fall-through exists only in emission.
 */
public final class MachineBlock {
    private static final int FEW_EDGES = 16;

    private final int id;
    private final List<MachineInstruction> phis = new ArrayList<>(0);
    private final List<MachineInstruction> instructions = new ArrayList<>();
    private final List<MachineBlock> predecessors = new ArrayList<>(2);
    private final List<MachineBlock> successors = new ArrayList<>(2);
    private double[] probabilities = new double[2];
    private double frequency;
    private int loopDepth;
    private boolean pipelined;
    private boolean framed;
    private int alignedLength;
    private @Nullable Block source;

    // Where this block was last found among another's predecessors or successors, which spares big joins a search.
    private int asPredecessor;
    private int asSuccessor;

    MachineBlock(int id, double frequency) {
        this.id = id;
        this.frequency = frequency;
    }

    /** Unique in the function and below {@link MachineFunction#blockIdLimit()}. */
    public int id() {
        return id;
    }

    /** The phis, as a list that passes edit in place. */
    public List<MachineInstruction> phis() {
        return phis;
    }

    /** The instructions, as a list that passes edit in place. */
    public List<MachineInstruction> instructions() {
        return instructions;
    }

    public MachineInstruction terminator() {
        return instructions.get(instructions.size() - 1);
    }

    /** In the order of the phis' uses. Change edges through this class's methods only. */
    public List<MachineBlock> predecessors() {
        return predecessors;
    }

    public List<MachineBlock> successors() {
        return successors;
    }

    /** The index of a predecessor, which is also that of its uses in the phis. */
    public int predecessorIndex(MachineBlock predecessor) {
        if (predecessors.size() <= FEW_EDGES) {
            return predecessors.indexOf(predecessor);
        }
        if (!isAt(predecessors, predecessor.asPredecessor, predecessor)) {
            for (int i = 0; i < predecessors.size(); i++) {
                predecessors.get(i).asPredecessor = i;
            }
        }
        return predecessor.asPredecessor;
    }

    public int successorIndex(MachineBlock successor) {
        if (successors.size() <= FEW_EDGES) {
            return successors.indexOf(successor);
        }
        if (!isAt(successors, successor.asSuccessor, successor)) {
            for (int i = 0; i < successors.size(); i++) {
                successors.get(i).asSuccessor = i;
            }
        }
        return successor.asSuccessor;
    }

    private static boolean isAt(List<MachineBlock> blocks, int index, MachineBlock block) {
        return index < blocks.size() && blocks.get(index) == block;
    }

    /** The estimated chance of leaving for the successor with this index. */
    public double probability(int successor) {
        return probabilities[successor];
    }

    /** Adds an edge. The caller appends a use to each phi of the successor. */
    public void addSuccessor(MachineBlock successor, double probability) {
        if (successors.size() == probabilities.length) {
            probabilities = Arrays.copyOf(probabilities, 2 * probabilities.length);
        }
        probabilities[successors.size()] = probability;
        successors.add(successor);
        successor.predecessors.add(this);
    }

    /** Points an edge elsewhere. The old successor's phis lose a use; the caller appends one to the new one's. */
    public void redirect(int successor, MachineBlock target) {
        successors.set(successor, target).removePredecessor(this);
        target.asSuccessor = successor;
        asPredecessor = target.predecessors.size();
        target.predecessors.add(this);
    }

    /** Removes every outgoing edge, and its uses in the successors' phis. */
    public void removeSuccessors() {
        for (MachineBlock successor : successors) {
            successor.removePredecessor(this);
        }
        successors.clear();
    }

    /** Exchanges the two successors of a conditional branch, and negates its condition. */
    public void invertBranch() {
        Collections.swap(successors, 0, 1);
        double first = probabilities[0];
        probabilities[0] = probabilities[1];
        probabilities[1] = first;
        terminator().condition(terminator().condition().negated());
    }

    /** The last predecessor takes the place of the one that goes, and so does each phi's last use. */
    private void removePredecessor(MachineBlock predecessor) {
        int index = predecessorIndex(predecessor);
        int last = predecessors.size() - 1;
        predecessors.get(last).asPredecessor = index;
        Collections.swap(predecessors, index, last);
        predecessors.remove(last);
        for (MachineInstruction phi : phis) {
            phi.uses()[index] = phi.uses()[last];
            phi.removeUse(last);
        }
    }

    /** Puts an empty block on an outgoing edge, keeping the edge's position at both ends. */
    void interpose(int successor, MachineBlock middle) {
        MachineBlock target = successors.set(successor, middle);
        middle.asPredecessor = target.predecessorIndex(this);
        middle.asSuccessor = successor;
        target.predecessors.set(middle.asPredecessor, middle);
        middle.predecessors.add(this);
        middle.successors.add(target);
        middle.probabilities[0] = 1;
        middle.loopDepth = Math.min(loopDepth, target.loopDepth);
    }

    /** Estimated executions for each call of the function. */
    public double frequency() {
        return frequency;
    }

    public void setFrequency(double executions) {
        frequency = executions;
    }

    /** The number of loops around this block. */
    public int loopDepth() {
        return loopDepth;
    }

    public void setLoopDepth(int depth) {
        loopDepth = depth;
    }

    /** Whether the modulo scheduler fixed this block's order, which later passes then keep. */
    public boolean isPipelined() {
        return pipelined;
    }

    public void setPipelined(boolean value) {
        pipelined = value;
    }

    /** After frame layout: whether the frame is set up when control enters this block. */
    public boolean isFramed() {
        return framed;
    }

    public void setFramed(boolean value) {
        framed = value;
    }

    /** After block placement: the instructions of the hot loop that starts here, if it is worth padding for; or 0. */
    public int alignedLength() {
        return alignedLength;
    }

    public void setAlignedLength(int instructions) {
        alignedLength = instructions;
    }

    /** The IR block that this was selected from; null for one that a later pass made. */
    public @Nullable Block source() {
        return source;
    }

    public void setSource(@Nullable Block block) {
        source = block;
    }

    @Override
    public String toString() {
        return "b" + id;
    }
}
