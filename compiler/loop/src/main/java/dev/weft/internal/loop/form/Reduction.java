package dev.weft.internal.loop.form;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.v1.CodeOptions;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A value that a loop only accumulates into, with one operation whose order may change. Some trips may skip it, through
 * selects. Nothing in the loop reads a partial result, and only the final one is used afterwards.
 *
 * @param chain the phi and all that depends on it
 */
public record Reduction(Value phi, Op op, Set<Value> chain) {

    /** The reduction that a header's phi starts, or null if it starts none. */
    public static @Nullable Reduction of(Value phi, Loop loop, CodeOptions options) {
        Value next = phi.incoming(LoopNest.latch(loop));
        Set<Value> chain = new LinkedHashSet<>(List.of(phi));
        Op op = null;
        for (Value value : loop.instructions()) {
            long links = Arrays.stream(value.operands()).filter(chain::contains).count();
            if (links == 0 || (value.is(Op.PHI) && value.block() == loop.header())) {
                continue;
            }
            boolean chooses = value.is(Op.SELECT) ? links == 2 : value.is(Op.PHI) && links == value.operandCount();
            Op own = links == 1 ? accumulation(value, chain, options) : null;
            if (!chooses && (own == null || (op != null && own != op))) {
                return null;
            }
            op = chooses ? op : own;
            chain.add(value);
        }
        for (Value member : chain) {
            for (Value user : member.users()) {
                if (!chain.contains(user) && (member != next || loop.contains(user))) {
                    return null;
                }
            }
        }
        return op != null && chain.contains(next) && phi.type() != Type.I1 ? new Reduction(phi, op, chain) : null;
    }

    private static @Nullable Op accumulation(Value value, Set<Value> chain, CodeOptions options) {
        if (value.type().isFloat() && !value.is(Op.FMIN) && !value.is(Op.FMAX) && !options.getAssociativeMath()) {
            return null;
        }
        return switch (value.op()) {
            case ADD, MUL, AND, OR, XOR, SMIN, SMAX, UMIN, UMAX, FADD, FMUL, FMIN, FMAX -> value.op();
            case SUB -> chain.contains(value.operand(0)) ? Op.ADD : null;
            case FSUB -> chain.contains(value.operand(0)) ? Op.FADD : null;
            case FMA -> chain.contains(value.operand(2)) ? Op.FADD : null;
            default -> null;
        };
    }

    /** The constant that accumulating leaves everything unchanged by. */
    public Value identity(Function function) {
        Type type = phi.type();
        return switch (op) {
            case FADD -> function.floatConstant(type, -0.0);
            case FMUL -> function.floatConstant(type, 1);
            case FMIN, FMAX -> function.floatConstant(type, Double.NaN);
            case MUL -> function.constant(type, 1);
            case AND, UMIN -> function.constant(type, -1);
            case SMIN -> function.constant(type, type.maxSigned());
            case SMAX -> function.constant(type, type.minSigned());
            default -> function.constant(type, 0);
        };
    }
}
