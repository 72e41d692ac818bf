package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.regalloc.Site.Affinity;
import dev.weft.internal.backend.target.Target;

/** Gives each web its sites and its costs, and reserves the registers that instructions name or destroy. */
final class SiteCollector {
    /** Added to each web's length, in positions, so that among short webs frequency counts for more than length. */
    private static final int LENGTH_BIAS = 20 * Timeline.STRIDE;

    private final Target target;
    private final Timeline timeline;
    private final Webs webs;
    private final Occupancy occupancy;

    private SiteCollector(Target target, Timeline timeline, Webs webs, Occupancy occupancy) {
        this.target = target;
        this.timeline = timeline;
        this.webs = webs;
        this.occupancy = occupancy;
    }

    static void run(Target target, Timeline timeline, Webs webs, Occupancy occupancy) {
        SiteCollector collector = new SiteCollector(target, timeline, webs, occupancy);
        timeline.blocks().forEach(collector::collect);
        webs.all().forEach(collector::weigh);
    }

    private void collect(MachineBlock block) {
        collectPhiResults(block);
        int position = timeline.start(block);
        double frequency = Timeline.frequency(block);
        for (MachineInstruction instruction : block.instructions()) {
            collectMovedUses(instruction, position, frequency);
            collectUses(instruction, position);
            collectDefs(instruction, position, frequency);
            reserve(instruction, position);
            position += Timeline.STRIDE;
        }
        collectPhiOperands(block);
    }

    private void collectPhiResults(MachineBlock block) {
        int start = timeline.start(block);
        for (int i = 0; i < block.predecessors().size() && !block.phis().isEmpty(); i++) {
            MachineBlock predecessor = block.predecessors().get(i);
            double frequency = Timeline.frequency(predecessor, predecessor.successorIndex(block));
            for (MachineInstruction phi : block.phis()) {
                if (!webs.areJoined(phi.defRegister(0), phi.useRegister(i))) {
                    Site site = write(webs.of(phi.defRegister(0)), start, start + 1, false, frequency);
                    site.phi = phi;
                    site.attract(Affinity.Kind.FROM_PARTNER, phi.useRegister(i), timeline.exit(predecessor), frequency);
                }
            }
        }
    }

    private void collectPhiOperands(MachineBlock block) {
        for (int i = 0; i < block.successors().size(); i++) {
            MachineBlock successor = block.successors().get(i);
            int edge = successor.phis().isEmpty() ? -1 : successor.predecessorIndex(block);
            for (MachineInstruction phi : successor.phis()) {
                int operand = phi.useRegister(edge);
                if (webs.has(operand) && !webs.areJoined(phi.defRegister(0), operand)) {
                    webs.of(operand)
                            .site(timeline.exit(block), timeline.end(block), true)
                            .attract(
                                    Affinity.Kind.TO_PARTNER,
                                    phi.defRegister(0),
                                    timeline.start(successor),
                                    Timeline.frequency(block, i));
                }
            }
        }
    }

    private void collectMovedUses(MachineInstruction instruction, int position, double frequency) {
        for (Operand use : instruction.uses()) {
            if (use.fixed() != Register.NONE) {
                moveOut(use.register(), use.fixed(), position, frequency);
            }
        }
        for (Operand def : instruction.defs()) {
            Operand source = Constraints.source(instruction, def);
            if (source != null && !webs.areJoined(def.register(), source.register())) {
                moveOut(source.register(), def.register(), position, frequency);
            }
        }
    }

    private void moveOut(int source, int destination, int position, double frequency) {
        if (webs.has(source)) {
            int read = position + Timeline.READ;
            webs.of(source).site(position, read, true).attract(Affinity.Kind.TO_PARTNER, destination, read, frequency);
        }
    }

    private void collectUses(MachineInstruction instruction, int position) {
        Operand[] uses = instruction.uses();
        int foldable = foldableUse(instruction);
        for (int i = 0; i < uses.length; i++) {
            if (!uses[i].isVirtual()
                    || uses[i].fixed() != Register.NONE
                    || Constraints.carrier(instruction, i) != null) {
                continue;
            }
            Web web = webs.of(uses[i].register());
            boolean liveOut = instruction.is(Trait.TERMINATOR) && web.ranges.contains(position + Timeline.CLOBBER);
            Site site =
                    web.site(position + Timeline.READ, position + (liveOut ? Timeline.STRIDE : Timeline.CLOBBER), true);
            if (i == foldable) {
                site.foldsReload = true;
            } else {
                site.needsRegister = true;
            }
            if (i == 0 && prefersTie(instruction)) {
                site.attract(
                        Affinity.Kind.PREFERENCE,
                        instruction.defRegister(0),
                        position + Timeline.WRITE,
                        timeline.frequencyAt(position));
            }
        }
    }

    /** The use that may come straight from the stack, or -1. Of several, the longest-lived is likeliest to be there. */
    private int foldableUse(MachineInstruction instruction) {
        int best = -1;
        int longest = 0;
        for (int i = 0; i < instruction.uses().length; i++) {
            Operand use = instruction.uses()[i];
            if (use.isVirtual() && use.fixed() == Register.NONE && target.canFoldReload(instruction, i)) {
                Web web = webs.of(use.register());
                int length = web.ranges.end() - web.ranges.start();
                if (web.recipe == null && length > longest) {
                    best = i;
                    longest = length;
                }
            }
        }
        return best;
    }

    private void collectDefs(MachineInstruction instruction, int position, double frequency) {
        int next = position + Timeline.STRIDE;
        for (Operand def : instruction.defs()) {
            if (!webs.has(def.register())) {
                continue;
            }
            Web web = webs.of(def.register());
            Operand source = Constraints.source(instruction, def);
            boolean joined = source != null && webs.areJoined(def.register(), source.register());
            if (def.fixed() != Register.NONE) {
                if (web.ranges.contains(next)) {
                    write(web, next, next + 1, false, frequency)
                            .attract(Affinity.Kind.FROM_PARTNER, def.fixed(), position, frequency);
                }
            } else if (!joined || instruction.opcode() != Opcode.COPY) {
                Site site = write(web, position + Constraints.start(instruction, def), next, joined, frequency);
                site.needsRegister = web.recipe == null && instruction.opcode() != Opcode.COPY;
                if (source != null && !joined) {
                    site.attract(Affinity.Kind.FROM_PARTNER, source.register(), position, frequency);
                } else if (prefersTie(instruction)) {
                    site.attract(
                            Affinity.Kind.PREFERENCE, instruction.useRegister(0), position + Timeline.READ, frequency);
                }
            }
        }
    }

    private boolean prefersTie(MachineInstruction instruction) {
        return instruction.is(Trait.PREFERS_TIE)
                && instruction.defs().length == 1
                && instruction.uses().length > 0
                && webs.has(instruction.defRegister(0))
                && webs.has(instruction.useRegister(0))
                && !webs.areJoined(instruction.defRegister(0), instruction.useRegister(0));
    }

    private static Site write(Web web, int from, int to, boolean receives, double frequency) {
        Site site = web.site(from, to, receives);
        site.writes = true;
        web.writeFrequency += frequency;
        return site;
    }

    private void reserve(MachineInstruction instruction, int position) {
        int read = position + Timeline.READ;
        int next = position + Timeline.STRIDE;
        long early = instruction.earlyClobbers();
        for (Operand def : instruction.defs()) {
            if (def.fixed() != Register.NONE) {
                occupancy.reserve(position + Timeline.WRITE, next, 1L << def.fixed());
                early |= def.isEarly() ? 1L << def.fixed() : 0;
            }
        }
        occupancy.reserve(read, next, early);
        occupancy.reserve(position + Timeline.CLOBBER, position + Timeline.WRITE, instruction.clobbers());
        if (instruction.is(Trait.CALL)) {
            occupancy.noteCall(position + Timeline.CLOBBER);
        }
        for (Operand use : instruction.uses()) {
            if (use.fixed() != Register.NONE) {
                occupancy.reserve(read, read + 1, 1L << use.fixed());
                if ((early >>> use.fixed() & 1) == 0 && keepsValue(use.register(), read)) {
                    occupancy.exempt(webs.of(use.register()), read, use.fixed());
                }
            }
        }
    }

    /** Whether a register's web still has the same value after the moves before an instruction. */
    private boolean keepsValue(int register, int read) {
        if (!webs.has(register) || !webs.of(register).ranges.contains(read)) {
            return false;
        }
        Web web = webs.of(register);
        int index = web.siteIndex(read);
        return index == web.sites.size() || web.sites.get(index).from > read || !web.sites.get(index).writes;
    }

    private void weigh(Web web) {
        double cost = 0;
        for (Site site : web.sites) {
            double frequency = timeline.frequencyAt(site.from);
            if (site.writes && web.recipe != null) {
                cost -= web.reloadCost(frequency);
            } else if (site.needsRegister) {
                cost += (site.receives ? web.reloadCost(frequency) : 0) + (site.writes ? frequency * Prices.RELOAD : 0);
            } else if (site.foldsReload) {
                cost += frequency * Prices.FOLDED_RELOAD;
            }
            for (Affinity move = site.affinities; move != null; move = move.next()) {
                if (move.kind() != Affinity.Kind.PREFERENCE && !site.needsRegister) {
                    cost += web.reloadCost(move.frequency()) - Prices.MOVE * move.frequency();
                }
            }
        }
        web.spillCost = cost;
        web.weight = Math.max(cost, 0) / Math.sqrt(web.ranges.size() + LENGTH_BIAS);
    }
}
