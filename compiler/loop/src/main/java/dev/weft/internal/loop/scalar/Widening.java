package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Tidy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/**
 * Counts in 64 bits where a narrow counter is extended on every trip, as an int subscript is. The narrow counter
 * becomes the low half of the wide one, which costs nothing, and its tests compare the wide one.
 */
public final class Widening {
    private Widening() {}

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        boolean changed = false;
        for (Loop loop : nest.loops()) {
            for (Value phi : loop.header().phis()) {
                changed |= phi.type() == Type.I32 && (widen(loop, phi, Op.SEXT) || widen(loop, phi, Op.ZEXT));
            }
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    private static boolean widen(Loop loop, Value phi, Op extension) {
        boolean signed = extension == Op.SEXT;
        Flag promise = signed ? Flag.NSW : Flag.NUW;
        Block latch = LoopNest.latch(loop);
        Value next = phi.incoming(latch);
        if (!next.is(Op.ADD) || next.operand(0) != phi || loop.contains(next.operand(1)) || !next.has(promise)) {
            return false;
        }
        List<Value> family = family(phi, loop, promise);
        if (family.stream()
                .noneMatch(member -> Arrays.stream(member.users()).anyMatch(user -> isExtension(user, extension)))) {
            return false;
        }
        Builder before = LoopNest.before(loop);
        Map<Value, Value> wide = new HashMap<>();
        UnaryOperator<Value> widened =
                value -> wide.computeIfAbsent(value, invariant -> before.emit(extension, Type.I64, invariant));
        Value counter = loop.header().addPhi(Type.I64).setName(phi.name());
        wide.put(phi, counter);
        for (Value member : family.subList(1, family.size())) {
            wide.put(
                    member,
                    Builder.before(member)
                            .binary(member.op(), widened.apply(member.operand(0)), widened.apply(member.operand(1)))
                            .set(promise)
                            .set(Flag.NSW));
        }
        loop.header().predecessors().forEach(source -> counter.addOperand(widened.apply(phi.incoming(source))));
        for (Value member : family) {
            for (Value user : member.users()) {
                if (user.isPlaced() && isExtension(user, extension)) {
                    user.replaceWith(widened.apply(member));
                } else if (user.isPlaced() && isWidenableTest(user, signed, loop, family)) {
                    user.setOperand(0, widened.apply(user.operand(0)));
                    user.setOperand(1, widened.apply(user.operand(1)));
                }
            }
        }
        for (Value member : List.of(phi, next)) {
            member.replaceWith(Builder.before(member == phi ? loop.header().afterPhis() : member)
                    .emit(Op.TRUNC, Type.I32, widened.apply(member)));
        }
        return true;
    }

    /** The counter, and what the loop makes of it and of invariants without wrapping; each after its operands. */
    private static List<Value> family(Value phi, Loop loop, Flag promise) {
        List<Value> family = new ArrayList<>(List.of(phi));
        for (int i = 0; i < family.size(); i++) {
            for (Value user : family.get(i).users()) {
                boolean linear = user.is(Op.ADD)
                        || user.is(Op.SUB)
                        || user.is(Op.MUL)
                        || (user.is(Op.SHL) && user.operand(1).isConstant());
                if (linear
                        && user.has(promise)
                        && loop.contains(user)
                        && loop.contains(user.operand(0)) != loop.contains(user.operand(1))) {
                    family.add(user);
                }
            }
        }
        return family;
    }

    private static boolean isExtension(Value user, Op extension) {
        return user.is(extension) && user.type() == Type.I64;
    }

    private static boolean isWidenableTest(Value user, boolean signed, Loop loop, List<Value> family) {
        return user.is(Op.ICMP)
                && loop.contains(user)
                && user.operand(0).type() == Type.I32
                && (signed || !user.predicate().isSigned())
                && Arrays.stream(user.operands())
                        .allMatch(operand -> family.contains(operand) || !loop.contains(operand));
    }
}
