package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The function laid out on a line, with every loop in one piece.
 *
 * <p>Each instruction has four <em>positions</em>: {@link #REST}, where values lie between instructions, then
 * {@link #READ}, {@link #CLOBBER} and {@link #WRITE}. Moves can happen at a <em>boundary</em>, which is the start of a
 * REST or READ position, and on edges. All ranges of positions are half open.
 */
final class Timeline {
    static final int REST = 0;
    static final int READ = 1;
    static final int CLOBBER = 2;
    static final int WRITE = 3;
    static final int STRIDE = 4;

    /** Code that never runs still takes space, so nothing is free. */
    private static final double LEAST_FREQUENCY = 1e-3;

    private static final double GREATEST_FREQUENCY = 1e9;

    /** The positions of a loop's blocks, its header first, and how often it is entered from outside. */
    record Span(int start, int end, double entries) {}

    private final List<MachineBlock> blocks = new ArrayList<>();
    private final int[] starts;
    private final int[] ends;
    private final MachineBlock[] blockOfInstruction;
    private final @Nullable Span[] innermostLoops;

    /** By instruction: the summed frequency of the calls before it. */
    private final double[] callsBefore;

    Timeline(MachineFunction function) {
        starts = new int[function.blockIdLimit()];
        ends = new int[starts.length];
        innermostLoops = new Span[starts.length];
        LoopOrder nest = new LoopOrder(function);
        int count = 0;
        for (MachineBlock block : nest.order()) {
            blocks.add(block);
            starts[block.id()] = count * STRIDE;
            count += block.instructions().size();
            ends[block.id()] = count * STRIDE;
        }
        blockOfInstruction = new MachineBlock[count];
        callsBefore = new double[count + 1];
        int index = 0;
        for (MachineBlock block : blocks) {
            for (MachineInstruction instruction : block.instructions()) {
                blockOfInstruction[index] = block;
                callsBefore[index + 1] = callsBefore[index] + (instruction.is(Trait.CALL) ? frequency(block) : 0);
                index++;
            }
            MachineBlock header = nest.header(block);
            if (header != null) {
                innermostLoops[block.id()] =
                        header.id() == block.id() ? span(block, nest.lastBlock(block)) : innermostLoops[header.id()];
            }
        }
    }

    private Span span(MachineBlock header, MachineBlock last) {
        double entries = 0;
        for (MachineBlock predecessor : header.predecessors()) {
            if (start(predecessor) < start(header)) {
                entries += frequency(predecessor, predecessor.successorIndex(header));
            }
        }
        return new Span(start(header), end(last), entries);
    }

    static boolean isBoundary(int position) {
        return position % STRIDE <= READ;
    }

    static double frequency(MachineBlock block) {
        return clamp(block.frequency());
    }

    static double frequency(MachineBlock from, int successor) {
        return clamp(from.frequency() * from.probability(successor));
    }

    private static double clamp(double frequency) {
        return frequency > 0 ? Math.min(frequency + LEAST_FREQUENCY, GREATEST_FREQUENCY) : LEAST_FREQUENCY;
    }

    /** Whether code on an edge needs a block, and so a jump, of its own. */
    static boolean isCritical(MachineBlock from, MachineBlock to) {
        return from.terminator().opcode() != Opcode.JUMP && to.predecessors().size() > 1;
    }

    List<MachineBlock> blocks() {
        return blocks;
    }

    int length() {
        return blockOfInstruction.length * STRIDE;
    }

    int start(MachineBlock block) {
        return starts[block.id()];
    }

    int end(MachineBlock block) {
        return ends[block.id()];
    }

    /** The last boundary of a block: whatever is live out stays in one place from here on. */
    int exit(MachineBlock block) {
        return ends[block.id()] - STRIDE + READ;
    }

    MachineBlock blockAt(int position) {
        return blockOfInstruction[position / STRIDE];
    }

    double frequencyAt(int position) {
        return frequency(blockAt(position));
    }

    @Nullable
    Span loopAt(int position) {
        return innermostLoops[blockAt(position).id()];
    }

    /** The summed frequency of the calls that the ranges are live across. */
    double callsAcross(Ranges ranges) {
        double sum = 0;
        for (int i = 0; i < ranges.count(); i++) {
            sum += callsBefore[(ranges.to(i) + READ) / STRIDE] - callsBefore[(ranges.from(i) + READ) / STRIDE];
        }
        return sum;
    }
}
