package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.Cost;
import dev.weft.internal.profile.MachineModel;

/** The issue slots and resources in use in each row of a modulo schedule. Long reservations wrap around. */
final class ReservationTable {
    private final MachineModel model;
    private final int interval;
    /** Row by row: a column for each resource, then one for the issue slots. */
    private final int[] used;

    private final int columns;

    ReservationTable(MachineModel model, int interval) {
        this.model = model;
        this.interval = interval;
        columns = model.resourceCount() + 1;
        used = new int[interval * columns];
    }

    /** Reserves what an instruction needs from a cycle on, if all of it is free. */
    boolean reserve(Cost cost, int cycle) {
        if (add(cost, cycle, 1)) {
            return true;
        }
        release(cost, cycle);
        return false;
    }

    void release(Cost cost, int cycle) {
        add(cost, cycle, -1);
    }

    private boolean add(Cost cost, int cycle, int sign) {
        boolean fits = true;
        for (int part = 0; part < cost.classes().size(); part++) {
            MachineModel.Timing timing = model.timing(cost.classes().get(part));
            int start = cycle + cost.offset(part);
            fits &= change(start, columns - 1, sign * timing.slots()) <= model.issueWidth();
            for (MachineModel.Hold hold : timing.holds()) {
                for (int held = 0; held < hold.cycles(); held++) {
                    fits &= change(start + held, hold.resource(), sign) <= model.instances(hold.resource());
                }
            }
        }
        return fits;
    }

    private int change(int cycle, int column, int amount) {
        int cell = Math.floorMod(cycle, interval) * columns + column;
        used[cell] += amount;
        return used[cell];
    }
}
