package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.List;

/** Writes an allocation into the code: physical registers in all operands, and moves in place of phis and copies. */
final class Rewriter {
    /** From this probability up, an edge's moves are better done on all paths than in a block of their own. */
    private static final double HOISTING_PROBABILITY = 0.3;

    private final MachineFunction function;
    private final Target target;
    private final Timeline timeline;
    private final Webs webs;
    private final Occupancy occupancy;
    private final MoveSchedule moves;
    private final SpillSlots slots;
    private final ParallelMove parallelMove;

    Rewriter(MachineFunction function, Target target, Timeline timeline, Webs webs, Occupancy occupancy) {
        this.function = function;
        this.target = target;
        this.timeline = timeline;
        this.webs = webs;
        this.occupancy = occupancy;
        moves = new MoveSchedule(function, timeline);
        slots = new SpillSlots(function, webs);
        parallelMove = new ParallelMove(function, target, webs, occupancy, slots);
    }

    void run(FramelessZone zone) {
        new SpillCode(function, timeline, webs, zone, moves).run();
        timeline.blocks().forEach(this::schedulePhis);
        timeline.blocks().forEach(this::rewrite);
        for (MachineBlock block : timeline.blocks()) {
            emitEdges(block, zone.penaltyAt(timeline.start(block)) > 0 ? occupancy.calleeSaved() : 0);
        }
    }

    private void schedulePhis(MachineBlock block) {
        for (int i = 0; i < block.predecessors().size() && !block.phis().isEmpty(); i++) {
            MachineBlock predecessor = block.predecessors().get(i);
            List<Move> edge = moves.on(predecessor, predecessor.successorIndex(block));
            for (MachineInstruction phi : block.phis()) {
                if (!webs.areJoined(phi.defRegister(0), phi.useRegister(i))) {
                    edge.add(move(
                            phi.useRegister(i), timeline.exit(predecessor), phi.defRegister(0), timeline.start(block)));
                }
            }
        }
        block.phis().clear();
    }

    /** A move between two registers, of which one may be physical, as they lie at two positions. */
    private Move move(int source, int sourcePosition, int destination, int destinationPosition) {
        return new Move(
                webs.of(webs.has(source) ? source : destination),
                webs.locationAt(source, sourcePosition),
                webs.of(webs.has(destination) ? destination : source),
                webs.locationAt(destination, destinationPosition));
    }

    private void rewrite(MachineBlock block) {
        List<MachineInstruction> code = new ArrayList<>(block.instructions().size());
        int position = timeline.start(block);
        for (MachineInstruction instruction : block.instructions()) {
            scheduleOperandMoves(instruction, position);
            emitBoundary(position + Timeline.REST, code);
            emitBoundary(position + Timeline.READ, code);
            if (instruction.opcode() != Opcode.COPY && !isRemadeElsewhere(instruction, position)) {
                assignOperands(instruction, position, code);
                code.add(instruction);
            }
            position += Timeline.STRIDE;
        }
        block.instructions().clear();
        block.instructions().addAll(code);
    }

    private void scheduleOperandMoves(MachineInstruction instruction, int position) {
        int read = position + Timeline.READ;
        int next = position + Timeline.STRIDE;
        for (Operand use : instruction.uses()) {
            if (use.fixed() != Register.NONE && use.isVirtual()) {
                moves.at(read).add(move(use.register(), position, use.fixed(), read));
            }
        }
        for (Operand def : instruction.defs()) {
            Operand source = Constraints.source(instruction, def);
            if (!webs.has(def.register())) {
                continue;
            }
            if (def.fixed() != Register.NONE && webs.of(def.register()).ranges.contains(next)) {
                moves.at(next).add(move(def.fixed(), position, def.register(), next));
            } else if (source != null && !webs.areJoined(def.register(), source.register())) {
                moves.at(read).add(move(source.register(), position, def.register(), read));
            }
        }
    }

    private void emitBoundary(int boundary, List<MachineInstruction> code) {
        List<Move> needed = moves.neededAt(boundary);
        if (!needed.isEmpty()) {
            parallelMove.emit(needed, occupancy.taken(boundary - 1, boundary + 1), code);
        }
    }

    private boolean isRemadeElsewhere(MachineInstruction instruction, int position) {
        return instruction.isRematerializable()
                && instruction.defs()[0].fixed() == Register.NONE
                && webs.locationAt(instruction.defRegister(0), position + Timeline.WRITE) == Web.MEMORY;
    }

    private void assignOperands(MachineInstruction instruction, int position, List<MachineInstruction> code) {
        Operand[] uses = instruction.uses();
        int[] locations = new int[uses.length];
        for (int i = 0; i < uses.length; i++) {
            Operand carrier = Constraints.carrier(instruction, i);
            locations[i] = locationOf(carrier == null ? uses[i] : carrier, position + Timeline.READ);
        }
        for (Operand def : instruction.defs()) {
            def.setRegister(locationOf(def, position + Timeline.WRITE));
        }
        int folded = -1;
        for (int i = 0; i < uses.length; i++) {
            if (locations[i] == Web.MEMORY) {
                folded = i;
                continue;
            }
            if (!uses[i].isVirtual() && uses[i].fixed() != Register.NONE && uses[i].register() != locations[i]) {
                code.add(target.move(Register.bank(locations[i]), Long.BYTES, locations[i], uses[i].register()));
            }
            uses[i].setRegister(locations[i]);
        }
        if (folded >= 0) {
            target.foldReload(instruction, folded, slots.of(webs.of(uses[folded].register())));
        }
    }

    private int locationOf(Operand operand, int position) {
        return operand.fixed() != Register.NONE ? operand.fixed() : webs.locationAt(operand.register(), position);
    }

    /** Moves into the registers that are {@code offLimits} stay out of the block itself. */
    private void emitEdges(MachineBlock block, long offLimits) {
        long takenAtExit = occupancy.taken(timeline.exit(block), timeline.end(block));
        for (int i = 0; i < block.successors().size(); i++) {
            List<Move> needed = moves.neededOn(block, i);
            if (needed.isEmpty()) {
                continue;
            }
            MachineBlock successor = block.successors().get(i);
            int start = timeline.start(successor);
            long takenAtEntry = occupancy.taken(start, start + 1);
            List<MachineInstruction> code = new ArrayList<>();
            parallelMove.emit(needed, takenAtExit | takenAtEntry, code);
            if (block.terminator().opcode() == Opcode.JUMP) {
                block.instructions().addAll(block.instructions().size() - 1, code);
            } else if (successor.predecessors().size() == 1) {
                successor.instructions().addAll(0, code);
            } else if (block.probability(i) >= HOISTING_PROBABILITY && writesNoneOf(needed, takenAtExit | offLimits)) {
                block.instructions().addAll(block.instructions().size() - 1, code);
                takenAtExit |= takenAtEntry;
            } else {
                function.splitEdge(block, i).instructions().addAll(0, code);
            }
        }
    }

    private static boolean writesNoneOf(List<Move> needed, long registers) {
        for (Move move : needed) {
            if (move.to() == Web.MEMORY || (registers >>> move.to() & 1) != 0) {
                return false;
            }
        }
        return true;
    }
}
