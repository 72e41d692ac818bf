package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineFunction;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * Gives a stack slot to each web that is somewhere in memory. Webs of one width share a slot if one ends before the
 * other begins, except in a function that calls setjmp, where a value that seemed dead may be read again.
 */
final class SpillSlots {
    private final FrameSlot[] slots;

    SpillSlots(MachineFunction function, Webs webs) {
        slots = new FrameSlot[webs.all().size()];
        List<Web> needy = new ArrayList<>();
        for (Web web : webs.all()) {
            if (needsSlot(web)) {
                needy.add(web);
            }
        }
        needy.sort(Comparator.<Web>comparingInt(web -> web.width).thenComparingInt(web -> web.ranges.start()));
        boolean shares = !function.has(MachineFunction.Property.CALLS_RETURNS_TWICE);
        PriorityQueue<Web> tenants = new PriorityQueue<>(Comparator.comparingInt(web -> web.ranges.end()));
        for (Web web : needy) {
            if (!tenants.isEmpty() && tenants.element().width != web.width) {
                tenants.clear();
            }
            boolean inherits =
                    shares && !tenants.isEmpty() && tenants.element().ranges.end() <= web.ranges.start();
            slots[web.id] = inherits ? slots[tenants.remove().id] : function.newSpillSlot(web.width);
            tenants.add(web);
        }
    }

    private static boolean needsSlot(Web web) {
        if (web.isWhole() || web.recipe != null) {
            return false;
        }
        int inRegisters = 0;
        for (Web.Piece piece : web.pieces()) {
            inRegisters += piece.to() - piece.from();
        }
        return !web.split || inRegisters < web.ranges.size();
    }

    FrameSlot of(Web web) {
        return slots[web.id];
    }
}
