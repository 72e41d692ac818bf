package dev.weft.internal.ir.memory;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.pass.PassContext;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * SSA construction: a slot that is only loaded and stored whole, in one type, becomes values and phis that bear its
 * name. Phis go on the iterated dominance frontier of the stores, where the variable is live (Cytron and others,
 * "Efficiently Computing Static Single Assignment Form", 1991; pruned). One walk of the dominator tree then renames all
 * variables at once.
 *
 * <p>A function that calls setjmp keeps its slots, whose contents survive a longjmp as registers would not.
 */
public final class SlotPromotion {
    /** A slot on its way to being values. */
    private static final class Local {
        final Value slot;
        /** Its value at the place that the walk has reached. */
        Value current;

        Local(Value slot, Value initial) {
            this.slot = slot;
            this.current = initial;
        }
    }

    private record Join(Local local, Value phi) {}

    private record Undo(Block block, Local local, Value previous) {}

    private final Function function;
    private final Dominators dominators;
    private final @Nullable Local[] locals;
    private final List<List<Block>> frontiers;
    private final List<List<Join>> joins;
    private final List<Value> uninitialized = new ArrayList<>();

    // Marks on blocks, which hold the number of the variable that they were set for, and so need no clearing.
    private final int[] stores;
    private final int[] liveIn;
    private final int[] joined;
    private int mark;
    /** The index of each instruction in its block. */
    private final int[] order;
    /** The index of the marked variable's first store in each block. */
    private final int[] firstStore;

    private SlotPromotion(Function function) {
        this.function = function;
        function.removeUnreachableBlocks();
        dominators = new Dominators(function);
        int blocks = function.blockLimit();
        locals = new Local[function.valueLimit()];
        order = new int[function.valueLimit()];
        frontiers = new ArrayList<>(Collections.nCopies(blocks, List.of()));
        joins = new ArrayList<>(Collections.nCopies(blocks, List.of()));
        stores = new int[blocks];
        liveIn = new int[blocks];
        joined = new int[blocks];
        firstStore = new int[blocks];
    }

    public static void run(Function function, PassContext context) {
        for (Value slot : promote(function, function.slots())) {
            if (!slot.name().isEmpty()) {
                context.missed(
                        Position.NONE, "'" + slot.name() + "' is live on entry, so it may be used uninitialized");
            }
        }
    }

    /** Promotes those of some slots that allow it, and returns the ones that may be read before they are written. */
    public static List<Value> promote(Function function, List<Value> slots) {
        List<Value> promotable =
                slots.stream().filter(SlotPromotion::isPromotable).toList();
        if (promotable.isEmpty() || function.callsSetjmp()) {
            return List.of();
        }
        SlotPromotion promotion = new SlotPromotion(function);
        promotion.survey();
        promotable.stream().filter(slot -> !slot.isUnused()).forEach(promotion::placePhis);
        promotion.rename();
        return promotion.uninitialized;
    }

    static boolean isPromotable(Value slot) {
        for (int i = 0; i < slot.userCount(); i++) {
            Value user = slot.user(i);
            if (!user.isPlainAccess()
                    || (user.is(Op.STORE) && user.operand(1) == slot)
                    || user.accessedType() != slot.user(0).accessedType()) {
                return false;
            }
        }
        return !slot.isUnused();
    }

    private void survey() {
        for (Block block : function.blocks()) {
            int index = 0;
            for (Value value = block.first(); value != null; value = value.next()) {
                order[value.id()] = index++;
            }
            Block dominator = dominators.parent(block);
            for (Block predecessor : block.predecessors()) {
                Block runner = predecessor;
                while (runner != null && runner != dominator && !endsWith(frontiers.get(runner.id()), block)) {
                    append(frontiers, runner, block);
                    runner = dominators.parent(runner);
                }
            }
        }
    }

    private static boolean endsWith(List<Block> list, Block block) {
        return !list.isEmpty() && list.get(list.size() - 1) == block;
    }

    private static <T> void append(List<List<T>> lists, Block block, T element) {
        if (lists.get(block.id()).isEmpty()) {
            lists.set(block.id(), new ArrayList<>(2));
        }
        lists.get(block.id()).add(element);
    }

    private void placePhis(Value slot) {
        Type type = slot.user(0).accessedType();
        Local local = new Local(slot, function.undef(type));
        locals[slot.id()] = local;
        mark++;
        Deque<Block> pending = new ArrayDeque<>();
        for (int i = 0; i < slot.userCount(); i++) {
            Value user = slot.user(i);
            int block = user.block().id();
            if (user.is(Op.STORE) && stores[block] != mark) {
                stores[block] = mark;
                firstStore[block] = order[user.id()];
                pending.push(user.block());
            } else if (user.is(Op.STORE)) {
                firstStore[block] = Math.min(firstStore[block], order[user.id()]);
            }
        }
        if (pending.size() == 1
                && pending.element() == function.entry()
                && firstStore[function.entry().id()] < firstLoadInEntry(slot)) {
            return;
        }
        markLiveBlocks(slot);
        while (!pending.isEmpty()) {
            for (Block join : frontiers.get(pending.pop().id())) {
                if (joined[join.id()] != mark && liveIn[join.id()] == mark) {
                    joined[join.id()] = mark;
                    Value phi = function.create(Op.PHI, type).setName(slot.name());
                    append(joins, join, new Join(local, phi.moveBefore(Objects.requireNonNull(join.first()))));
                    pending.push(join);
                }
            }
        }
    }

    private int firstLoadInEntry(Value slot) {
        int first = Integer.MAX_VALUE;
        for (int i = 0; i < slot.userCount(); i++) {
            if (slot.user(i).is(Op.LOAD) && slot.user(i).block() == function.entry()) {
                first = Math.min(first, order[slot.user(i).id()]);
            }
        }
        return first;
    }

    private void markLiveBlocks(Value slot) {
        Deque<Block> pending = new ArrayDeque<>();
        for (int i = 0; i < slot.userCount(); i++) {
            Value user = slot.user(i);
            int block = user.block().id();
            if (user.is(Op.LOAD)
                    && liveIn[block] != mark
                    && (stores[block] != mark || order[user.id()] < firstStore[block])) {
                liveIn[block] = mark;
                pending.push(user.block());
            }
        }
        while (!pending.isEmpty()) {
            for (Block predecessor : pending.pop().predecessors()) {
                if (liveIn[predecessor.id()] != mark && stores[predecessor.id()] != mark) {
                    liveIn[predecessor.id()] = mark;
                    pending.push(predecessor);
                }
            }
        }
        if (liveIn[function.entry().id()] == mark) {
            uninitialized.add(slot);
        }
    }

    private void rename() {
        for (Block block : function.blocks()) {
            for (Join join : joins.get(block.id())) {
                block.predecessors().forEach(predecessor -> join.phi.addOperand(join.local.current));
            }
        }
        Deque<Undo> undos = new ArrayDeque<>();
        Deque<Value> accesses = new ArrayDeque<>();
        for (Block block : dominators.preorder()) {
            while (!undos.isEmpty() && !dominators.dominates(undos.element().block, block)) {
                Undo undo = undos.pop();
                undo.local.current = undo.previous;
            }
            for (Join join : joins.get(block.id())) {
                assign(join.local, join.phi, block, undos);
            }
            for (Value value = block.first(); value != null; value = value.next()) {
                Local local = value.isPlainAccess() && value.operand(0).is(Op.SLOT)
                        ? locals[value.operand(0).id()]
                        : null;
                if (local != null && value.is(Op.LOAD)) {
                    value.replaceUsesWith(local.current);
                } else if (local != null) {
                    assign(local, value.operand(1), block, undos);
                }
                if (local != null) {
                    accesses.push(value);
                }
            }
            for (Block successor : block.successors()) {
                List<Join> waiting = joins.get(successor.id());
                int edge = waiting.isEmpty() ? 0 : successor.predecessorIndex(block);
                waiting.forEach(join -> join.phi.setOperand(edge, join.local.current));
            }
        }
        // The last first, which is the order in which a list of users gives them up quickly.
        accesses.forEach(Value::remove);
    }

    private static void assign(Local local, Value value, Block block, Deque<Undo> undos) {
        undos.push(new Undo(block, local, local.current));
        local.current = value;
        if (value.name().isEmpty() && (value.isPlaced() || value.is(Op.PARAM))) {
            value.setName(local.slot.name());
        }
    }
}
