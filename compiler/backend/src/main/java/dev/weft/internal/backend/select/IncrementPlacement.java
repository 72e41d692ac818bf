package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.LoopForest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a value and that value plus a constant from being alive at once, which costs a register and, around a loop, a
 * copy. Addressing modes cause this: they keep {@code p} alive where the program had gone on to {@code p + 1}.
 *
 * <p>First each increment <em>sinks</em> to its first use, which may be an edge to a phi. Then, for a loop's step, the
 * uses of the old value that still come after it are <em>rebased</em> on the new one.
 */
final class IncrementPlacement {
    /** A use, with the block where it happens: for a phi, the predecessor. */
    private static final class Use {
        final MachineInstruction user;
        final int index;
        final @Nullable MachineBlock merge;
        MachineBlock block;

        /** Once the increments are in place: grows along each block. */
        int rank;

        Use(MachineInstruction user, int index, MachineBlock block, @Nullable MachineBlock merge) {
            this.user = user;
            this.index = index;
            this.block = block;
            this.merge = merge;
        }
    }

    private final Selection code;
    private final MachineFunction function;
    private final LoopForest loops;
    private final List<MachineBlock> order;

    /** The uses of the registers that increments read or define. */
    private final Map<Integer, List<Use>> uses = new HashMap<>();

    /** Each increment's own use. */
    private final Map<MachineInstruction, Use> increments = new HashMap<>();

    private IncrementPlacement(Selection code) {
        this.code = code;
        this.function = code.function();
        this.loops = code.loops();
        this.order = function.reversePostorder();
    }

    /** Runs while narrow values are still only trusted for their low bits. */
    static void run(Selection code) {
        IncrementPlacement pass = new IncrementPlacement(code);
        pass.collect();
        if (pass.increments.isEmpty()) {
            return;
        }
        for (int i = pass.order.size() - 1; i >= 0; i--) {
            pass.sink(pass.order.get(i));
        }
        pass.order.forEach(pass::delay);
        pass.rankUses();
        pass.order.forEach(pass::rebase);
    }

    private void collect() {
        BitSet watched = new BitSet();
        for (MachineBlock block : order) {
            for (MachineInstruction instruction : block.instructions()) {
                if (instruction.is(Trait.ADD_IMMEDIATE)) {
                    watched.set(instruction.defRegister(0));
                    watched.set(instruction.useRegister(0));
                }
            }
        }
        for (MachineBlock block : order) {
            for (MachineInstruction phi : block.phis()) {
                for (int i = 0; i < phi.uses().length; i++) {
                    if (watched.get(phi.useRegister(i))) {
                        usesOf(phi.useRegister(i))
                                .add(new Use(phi, i, block.predecessors().get(i), block));
                    }
                }
            }
            for (MachineInstruction instruction : block.instructions()) {
                for (int i = 0; i < instruction.uses().length; i++) {
                    if (watched.get(instruction.useRegister(i))) {
                        Use use = new Use(instruction, i, block, null);
                        usesOf(instruction.useRegister(i)).add(use);
                        if (instruction.is(Trait.ADD_IMMEDIATE)) {
                            increments.put(instruction, use);
                        }
                    }
                }
            }
        }
    }

    private List<Use> usesOf(int register) {
        return uses.computeIfAbsent(register, absent -> new ArrayList<>(2));
    }

    /** The IR block that a block belongs to; for one on an edge, that of the edge's source. */
    private static Block sourceOf(MachineBlock block) {
        Block source = block.source();
        return source == null ? sourceOf(block.predecessors().get(0)) : source;
    }

    private void sink(MachineBlock block) {
        List<MachineInstruction> staying = new ArrayList<>(block.instructions().size());
        for (int i = block.instructions().size() - 1; i >= 0; i--) {
            MachineInstruction instruction = block.instructions().get(i);
            Use own = instruction.is(Trait.ADD_IMMEDIATE) ? increments.get(instruction) : null;
            MachineBlock home = own == null ? block : homeOf(instruction, block);
            if (own == null || home == block) {
                staying.add(instruction);
            } else {
                home.instructions().add(0, instruction);
                own.block = home;
            }
        }
        Collections.reverse(staying);
        block.instructions().clear();
        block.instructions().addAll(staying);
    }

    /** The latest block that comes before all uses of an increment, and is no hotter than the one it is in. */
    private MachineBlock homeOf(MachineInstruction increment, MachineBlock block) {
        List<Use> all = usesOf(increment.defRegister(0));
        Block source = sourceOf(block);
        Block common = null;
        for (Use use : all) {
            Block using = sourceOf(use.block);
            common = common == null ? using : loops.dominators().commonDominator(common, using);
        }
        if (common == null || usesOf(increment.useRegister(0)).size() == 1) {
            return block;
        }
        Loop own = loops.loopOf(source);
        for (Loop loop = loops.loopOf(common);
                loop != null && loop != own && !loop.contains(source);
                loop = loops.loopOf(common)) {
            common = Objects.requireNonNull(loops.dominators().parent(loop.header()));
        }
        MachineBlock home = common == source ? block : code.machineBlock(common);
        Use only = all.get(0);
        if (all.size() == 1 && only.merge != null && sourceOf(only.block) == common) {
            // Another increment may have split the edge already.
            MachineBlock from = only.merge.predecessors().get(only.index);
            int edge = from.successorIndex(only.merge);
            if (from.successors().size() > 1
                    && from.probability(edge) <= 0.5
                    && !loops.dominators().dominates(sourceOf(only.merge), common)) {
                return function.splitEdge(from, edge);
            }
            home = from;
        }
        return home.frequency() <= block.frequency() * 1.01 ? home : block;
    }

    /** Moves each increment that feeds a phi down its block, to just before its first use there. */
    private void delay(MachineBlock block) {
        Map<Integer, MachineInstruction> waiting = new LinkedHashMap<>();
        List<MachineInstruction> delayed = new ArrayList<>(block.instructions().size());
        for (MachineInstruction instruction : block.instructions()) {
            int needs = delayed.size();
            for (int i = 0; !waiting.isEmpty() && i < instruction.uses().length; i++) {
                MachineInstruction needed = waiting.remove(instruction.useRegister(i));
                if (needed != null) {
                    delayed.add(needed);
                }
            }
            if (instruction.is(Trait.TERMINATOR)) {
                // What the branch tests comes last, where its flags may serve.
                delayed.addAll(needs, waiting.values());
            }
            if (instruction.is(Trait.ADD_IMMEDIATE)
                    && usesOf(instruction.defRegister(0)).stream().anyMatch(use -> use.merge != null)) {
                waiting.put(instruction.defRegister(0), instruction);
            } else {
                delayed.add(instruction);
            }
        }
        block.instructions().clear();
        block.instructions().addAll(delayed);
    }

    private void rankUses() {
        Map<MachineInstruction, Integer> ranks = new HashMap<>();
        for (MachineBlock block : function.blocks()) {
            block.instructions().forEach(instruction -> ranks.put(instruction, ranks.size()));
        }
        uses.values().forEach(all -> all.forEach(use -> use.rank = ranks.getOrDefault(use.user, 0)));
    }

    private void rebase(MachineBlock header) {
        for (MachineInstruction phi : header.phis()) {
            for (Use use : uses.getOrDefault(phi.defRegister(0), List.of())) {
                MachineInstruction step = use.user;
                if (step.is(Trait.ADD_IMMEDIATE)
                        && step.width() == phi.width()
                        && step.useRegister(0) == phi.defRegister(0)
                        && Arrays.stream(phi.uses()).anyMatch(incoming -> incoming.register() == step.defRegister(0))) {
                    rebase(step, use.block, loops.loopOf(sourceOf(header)));
                }
            }
        }
    }

    private void rebase(MachineInstruction step, MachineBlock home, @Nullable Loop loop) {
        int old = step.useRegister(0);
        for (Use use : usesOf(old)) {
            MachineInstruction user = use.user;
            if (use.merge != null || user.useRegister(use.index) != old || !comesAfter(use, step, home)) {
                continue;
            }
            Address address = user.address();
            boolean isBase = address != null && use.index == user.baseUse();
            boolean isIndex = address != null && use.index == user.indexUse() && address.mode() == Address.Mode.PLAIN;
            if (address != null && (isBase || isIndex) && step.width() == Long.BYTES && !address.updatesBase()) {
                long offset = address.offset() - (step.immediate() << (isIndex ? address.shift() : 0));
                if (code.target().isLegalOffset(user, offset)) {
                    user.address(address.withOffset(offset)).uses()[use.index].setRegister(step.defRegister(0));
                    continue;
                }
            }
            if (user.is(Trait.ADD_IMMEDIATE)
                    && user.width() <= step.width()
                    && code.target().isLegalAddend(user.immediate() - step.immediate())) {
                user.immediate(user.immediate() - step.immediate()).uses()[0].setRegister(step.defRegister(0));
            } else if (loop != null
                    && !loop.contains(sourceOf(use.block))
                    && use.block.frequency() < home.frequency() / 2) {
                undo(step, use);
            }
        }
    }

    private boolean comesAfter(Use use, MachineInstruction step, MachineBlock home) {
        if (use.block == home) {
            return use.rank > Objects.requireNonNull(increments.get(step)).rank;
        }
        Block source = home.source();
        return source != null
                && home == code.machineBlock(source)
                && sourceOf(use.block) != source
                && loops.dominators().dominates(source, sourceOf(use.block));
    }

    /** Gives a use after the loop a value of its own, computed back from the step's. */
    private void undo(MachineInstruction step, Use use) {
        if (code.target().isLegalAddend(-step.immediate())) {
            MachineInstruction back = step.copy().immediate(-step.immediate());
            back.uses()[0].setRegister(step.defRegister(0));
            back.defs()[0].setRegister(function.newRegisterLike(step.defRegister(0)));
            use.block.instructions().add(use.block.instructions().indexOf(use.user), back);
            use.user.uses()[use.index].setRegister(back.defRegister(0));
        }
    }
}
