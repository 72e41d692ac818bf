package dev.weft.internal.backend.legalize;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.v1.StackProtector;
import java.util.List;

/** The stack protector: a secret is stored above the locals on entry, and checked before each return. */
public final class StackGuard {
    static final Access ACCESS = new Access(Long.BYTES, true, Access.Ordering.PLAIN, "", "", 0);

    /** No C variable can have this name. */
    private static final String SLOT_NAME = "stack guard";

    private StackGuard() {}

    /** Whether a slot is the one that holds the secret. */
    public static boolean isGuard(Value slot) {
        return slot.name().equals(SLOT_NAME);
    }

    static void insert(Function function, Legality target, StackProtector policy) {
        if (!isWanted(function, policy)) {
            return;
        }
        Value slot = function.newSlot(Long.BYTES, Long.BYTES).setName(SLOT_NAME);
        Builder entry = Builder.before(function.entry().afterPhis()).at(function.position());
        entry.store(slot, target.loadStackGuard(entry), ACCESS);

        List<Block> exits = function.blocks().stream()
                .filter(block -> block.terminator().is(Op.RETURN))
                .toList();
        Builder failure = Builder.atEnd(function.newBlock()).at(function.position());
        Value report = function.address(Symbol.externalFunction("__stack_chk_fail"));
        failure.call(report, Signature.of(Type.VOID), List.of());
        failure.unreachable();
        for (Block block : exits) {
            Value exit = block.terminator();
            Block intact = block.splitBefore(exit);
            Builder check = Builder.atEnd(block).at(exit.position());
            Value secret = target.loadStackGuard(check);
            check.branch(
                    check.compare(Predicate.EQ, secret, check.load(Type.I64, slot, ACCESS)), intact, failure.block());
        }
        function.removeUnreachableBlocks();
    }

    private static boolean isWanted(Function function, StackProtector policy) {
        if (function.has(Function.Attribute.NO_STACK_PROTECTOR)) {
            return false;
        }
        return switch (policy) {
            case STACK_PROTECTOR_ALL -> true;
            case STACK_PROTECTOR_STRONG -> isExposed(function, Function.Attribute.HAS_ARRAYS);
            case STACK_PROTECTOR_BASIC -> isExposed(function, Function.Attribute.HAS_CHARACTER_ARRAYS);
            case STACK_PROTECTOR_UNSPECIFIED, UNRECOGNIZED -> false;
        };
    }

    private static boolean isExposed(Function function, Function.Attribute arrays) {
        if ((function.has(arrays) || function.has(Function.Attribute.HAS_CHARACTER_ARRAYS))
                && !function.slots().isEmpty()) {
            return true;
        }
        for (Block block : function.blocks()) {
            for (Value value : block) {
                if (value.is(Op.ALLOCA)) {
                    return true;
                }
            }
        }
        return false;
    }
}
