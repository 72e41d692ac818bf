package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Turns moves that happen all at once into instructions. A move is emitted when nothing still needs its destination.
 * What remains are cycles, each broken by parking one value in a free register or, failing that, in a stack slot.
 */
final class ParallelMove {
    /** A location is a physical register, or this plus the id of a slot. */
    private static final int FIRST_SLOT = Register.FIRST_VIRTUAL;

    /** A move whose source may change when a cycle is broken. */
    private static final class Step {
        private final Move move;
        private final int destination;
        private int source;

        Step(Move move, int source, int destination) {
            this.move = move;
            this.source = source;
            this.destination = destination;
        }
    }

    private final MachineFunction function;
    private final Target target;
    private final Occupancy occupancy;
    private final SpillSlots slots;

    /** By bank: the widest value that a register may hold. */
    private final int[] fullWidths = {Long.BYTES, Long.BYTES};

    /** By location: how many waiting steps read it, and the waiting step that writes it. */
    private final int[] readers;

    private final @Nullable Step[] writers;
    private @Nullable FrameSlot parking;
    private @Nullable FrameSlot loan;

    ParallelMove(MachineFunction function, Target target, Webs webs, Occupancy occupancy, SpillSlots slots) {
        this.function = function;
        this.target = target;
        this.occupancy = occupancy;
        this.slots = slots;
        for (Web web : webs.all()) {
            fullWidths[web.bank.ordinal()] = Math.max(fullWidths[web.bank.ordinal()], web.width);
        }
        int locations = FIRST_SLOT + function.slots().size() + 2;
        readers = new int[locations];
        writers = new Step[locations];
    }

    /** Appends the code for the moves. It may use the registers that are not {@code taken}. */
    void emit(List<Move> moves, long taken, List<MachineInstruction> code) {
        long free = ~taken & ~occupancy.unsaved();
        List<Step> steps = new ArrayList<>(moves.size());
        for (Move move : moves) {
            int source = move.recipe() != null ? Register.NONE : location(move.fromWeb(), move.from());
            Step step = new Step(move, source, location(move.toWeb(), move.to()));
            if (source != step.destination && writers[step.destination] == null) {
                steps.add(step);
                writers[step.destination] = step;
                if (source != Register.NONE) {
                    readers[source]++;
                }
            }
        }
        for (Step step : steps) {
            emitChain(step.destination, free, code);
        }
        for (Step step : steps) {
            if (writers[step.destination] != null) {
                breakCycle(step, free, code);
            }
        }
    }

    private int location(Web web, int register) {
        return register == Web.MEMORY ? FIRST_SLOT + slots.of(web).id() : register;
    }

    /** Fills a location if nothing needs its old value, then the location that this frees, and so on. */
    private void emitChain(int first, long free, List<MachineInstruction> code) {
        int location = first;
        while (location != Register.NONE && readers[location] == 0) {
            Step step = writers[location];
            if (step == null) {
                return;
            }
            writers[location] = null;
            transfer(step.move, step.source, location, free, code);
            location = step.source;
            if (location != Register.NONE) {
                readers[location]--;
            }
        }
    }

    private void breakCycle(Step step, long free, List<MachineInstruction> code) {
        int spare = firstOf(step.move.bank(), free);
        long stillFree = spare == Register.NONE ? free : free & ~(1L << spare);
        if (spare == Register.NONE) {
            parking = parking == null ? newFullSlot() : parking;
            spare = FIRST_SLOT + parking.id();
        }
        int vacated = step.source;
        transfer(step.move, vacated, spare, stillFree, code);
        step.source = spare;
        readers[vacated]--;
        readers[spare]++;
        emitChain(vacated, stillFree, code);
    }

    private void transfer(Move move, int source, int destination, long free, List<MachineInstruction> code) {
        Bank bank = move.bank();
        if (destination < FIRST_SLOT) {
            code.add(fill(move, source, destination));
        } else if (source != Register.NONE && source < FIRST_SLOT) {
            code.add(target.spill(bank, move.width(), slot(destination), source));
        } else if (firstOf(bank, free) != Register.NONE) {
            transferThrough(firstOf(bank, free), move, source, destination, code);
        } else {
            int borrowed = occupancy.order(bank)[0];
            FrameSlot pledge = loan == null ? newFullSlot() : loan;
            loan = pledge;
            code.add(target.spill(bank, fullWidths[bank.ordinal()], pledge, borrowed));
            transferThrough(borrowed, move, source, destination, code);
            code.add(target.reload(bank, fullWidths[bank.ordinal()], borrowed, pledge));
        }
    }

    private void transferThrough(int register, Move move, int source, int destination, List<MachineInstruction> code) {
        code.add(fill(move, source, register));
        code.add(target.spill(move.bank(), move.width(), slot(destination), register));
    }

    private MachineInstruction fill(Move move, int source, int register) {
        if (source == Register.NONE) {
            MachineInstruction remade = Objects.requireNonNull(move.recipe()).copy();
            remade.defs()[0].setRegister(register);
            return remade;
        }
        return source < FIRST_SLOT
                ? target.move(move.bank(), move.width(), register, source)
                : target.reload(move.bank(), move.width(), register, slot(source));
    }

    private int firstOf(Bank bank, long registers) {
        for (int register : occupancy.order(bank)) {
            if ((registers >>> register & 1) != 0) {
                return register;
            }
        }
        return Register.NONE;
    }

    private FrameSlot slot(int location) {
        return function.slots().get(location - FIRST_SLOT);
    }

    private FrameSlot newFullSlot() {
        return function.newSpillSlot(Math.max(fullWidths[0], fullWidths[1]));
    }
}
