package dev.weft.internal.ir.memory;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A plain access to a known range of a slot's bytes. A copy within one slot is two uses. */
public record SlotUse(Value instruction, long offset, long size, boolean writes) {

    /** All uses of a slot, or null if one is at an unknown offset, is out of bounds, or is not a plain access. */
    public static @Nullable List<SlotUse> of(Value slot) {
        record Pointer(Value value, long offset) {}
        List<SlotUse> uses = new ArrayList<>();
        Deque<Pointer> pending = new ArrayDeque<>(List.of(new Pointer(slot, 0)));
        while (!pending.isEmpty()) {
            Pointer pointer = pending.pop();
            for (int i = 0; i < pointer.value.userCount(); i++) {
                Value user = pointer.value.user(i);
                if (user.is(Op.PTRADD) && user.operand(1).isConstant()) {
                    pending.push(
                            new Pointer(user, pointer.offset + user.operand(1).immediate()));
                    continue;
                }
                long size = size(user, pointer.value);
                if (size <= 0
                        || pointer.offset < 0
                        || pointer.offset > slot.slot().size() - size) {
                    return null;
                }
                uses.add(
                        new SlotUse(user, pointer.offset, size, !user.is(Op.LOAD) && user.operand(0) == pointer.value));
            }
        }
        return uses;
    }

    public long end() {
        return offset + size;
    }

    /** Whether this is a copy or a fill, rather than a load or a store. */
    public boolean isBulk() {
        return instruction.is(Op.MEMCPY) || instruction.is(Op.MEMSET);
    }

    private static long size(Value user, Value pointer) {
        if (user.isPlainAccess()) {
            return user.is(Op.STORE) && user.operand(1) == pointer
                    ? 0
                    : user.accessedType().bytes();
        }
        boolean bulk =
                (user.is(Op.MEMCPY) || user.is(Op.MEMSET)) && user.access().isPlain();
        return bulk && user.operand(2).isConstant() && user.operand(0) != user.operand(1)
                ? user.operand(2).immediate()
                : 0;
    }
}
