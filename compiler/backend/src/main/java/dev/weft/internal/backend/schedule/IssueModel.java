package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.schedule.Cost.Part;
import dev.weft.internal.profile.MachineModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * An in-order pipeline, fed one instruction at a time. An instruction issues in the first cycle, no earlier than its
 * predecessor's, in which
 *
 * <ul>
 *   <li>its operands are ready, and enough issue slots and an instance of each of its resources are free;
 *   <li>it would not complete before an earlier instruction, if the core completes in order;
 *   <li>no earlier instruction of that cycle was free to take the one unit that it needs. The core steers instructions
 *       as they come, so the model assumes the worst, and the schedulers put the choosy instruction first.
 * </ul>
 */
public final class IssueModel {
    private final int width;
    /** By resource: where its instances start in {@link #freeAt}. */
    private final int[] firstInstance;

    private final int[] freeAt;
    private int cycle;
    private int slotsTaken;
    private long groupsChosenFrom;
    private int lastCompletion;

    public IssueModel(MachineModel model) {
        width = model.issueWidth();
        firstInstance = new int[model.resourceCount() + 1];
        for (int resource = 0; resource < model.resourceCount(); resource++) {
            firstInstance[resource + 1] = firstInstance[resource] + model.instances(resource);
        }
        freeAt = new int[firstInstance[model.resourceCount()]];
    }

    /** Back to cycle 0, with everything free. */
    public void reset() {
        Arrays.fill(freeAt, 0);
        lastCompletion = 0;
        begin(0);
    }

    void copyFrom(IssueModel other) {
        System.arraycopy(other.freeAt, 0, freeAt, 0, freeAt.length);
        cycle = other.cycle;
        slotsTaken = other.slotsTaken;
        groupsChosenFrom = other.groupsChosenFrom;
        lastCompletion = other.lastCompletion;
    }

    /** The cycle of the latest issue. */
    public int cycle() {
        return cycle;
    }

    /** Lets nothing more issue in this cycle, as after a taken branch. */
    public void endCycle() {
        slotsTaken = width;
    }

    boolean isCycleFull() {
        return slotsTaken >= width;
    }

    void nextCycle() {
        begin(cycle + 1);
    }

    /** All that bears on what can issue from now on. Pipelines with equal memories behave alike. */
    List<Long> memory() {
        List<Long> memory = new ArrayList<>(List.of((long) slotsTaken, groupsChosenFrom, cyclesUntil(lastCompletion)));
        for (int resource = 0; resource + 1 < firstInstance.length; resource++) {
            for (int instance = firstInstance[resource]; instance < firstInstance[resource + 1]; instance++) {
                memory.add(cyclesUntil(freeAt[instance]));
            }
            int instances = firstInstance[resource + 1] - firstInstance[resource];
            memory.subList(memory.size() - instances, memory.size()).sort(null);
        }
        return memory;
    }

    long cyclesUntil(int time) {
        return Math.max(0, time - cycle);
    }

    /** The cycle in which an instruction whose operands are there at {@code ready} would start. */
    public int earliest(Cost cost, int ready) {
        return cost.isMarker() ? cycle : earliest(cost.parts[0], ready);
    }

    /** Issues an instruction, and returns the cycle from which the latencies to its consumers count. */
    public int issue(Cost cost, int ready) {
        int start = ready;
        for (Part part : cost.parts) {
            int at = earliest(part, start + part.offset);
            reserve(part, at);
            start = at - part.offset;
        }
        return start;
    }

    private int earliest(Part part, int ready) {
        int at = Math.max(ready, cycle);
        if (part.ordered) {
            at = Math.max(at, lastCompletion - part.latency);
        }
        for (int resource : part.resources) {
            at = Math.max(at, freeAt[soonestFree(resource)]);
        }
        boolean shutOut = slotsTaken + part.slots > width || (part.pinnedIn & groupsChosenFrom) != 0;
        return at == cycle && shutOut ? at + 1 : at;
    }

    private void reserve(Part part, int at) {
        if (at != cycle) {
            begin(at);
        }
        slotsTaken += part.slots;
        groupsChosenFrom |= part.choosesFrom;
        if (part.ordered) {
            lastCompletion = at + part.latency;
        }
        for (int i = 0; i < part.resources.length; i++) {
            freeAt[soonestFree(part.resources[i])] = at + part.cycles[i];
        }
    }

    private void begin(int newCycle) {
        cycle = newCycle;
        slotsTaken = 0;
        groupsChosenFrom = 0;
    }

    private int soonestFree(int resource) {
        int best = firstInstance[resource];
        for (int instance = best + 1; instance < firstInstance[resource + 1]; instance++) {
            if (freeAt[instance] < freeAt[best]) {
                best = instance;
            }
        }
        return best;
    }
}
