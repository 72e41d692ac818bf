package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import org.jspecify.annotations.Nullable;

/**
 * A transfer between two locations. Each end is a physical register, or {@link Web#MEMORY} and the web whose memory is
 * meant. An end that is a fixed register names the web at the other end.
 */
record Move(Web fromWeb, int from, Web toWeb, int to) {
    static Move within(Web web, int from, int to) {
        return new Move(web, from, web, to);
    }

    Bank bank() {
        return toWeb.bank;
    }

    int width() {
        return Math.min(fromWeb.width, toWeb.width);
    }

    /** The instruction that makes the value, if it comes from no location. */
    @Nullable
    MachineInstruction recipe() {
        return from == Web.MEMORY ? fromWeb.recipe : null;
    }

    boolean isNeedless() {
        MachineInstruction recipe = fromWeb.recipe;
        return (from == to && (from != Web.MEMORY || fromWeb.id == toWeb.id))
                || (recipe != null && recipe.opcode() == Opcode.UNDEFINED);
    }
}
