package dev.weft.internal.dataflow.arithmetic;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.v1.Architecture;
import dev.weft.v1.InstructionClass;
import dev.weft.v1.InstructionTiming;
import dev.weft.v1.Profile;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Fuses a floating-point product into the sums and differences that use it, if those are all its uses and stand in its
 * block, the profile has the instruction, and -ffp-contract allows it. Signs go to the operands as negations, which the
 * back end folds into its variants of the instruction.
 *
 * <p>A sum that accumulates around a loop stays apart where a plain addition is quicker, since its latency is then
 * the loop's pace.
 */
public final class Contraction {
    private static final int MAX_CHAIN = 16;

    private Contraction() {}

    public static void run(Function function, PassContext context) {
        Profile profile = context.profile();
        boolean hasInstruction = profile.getArchitecture() != Architecture.ARCHITECTURE_X86_64
                || profile.getExtensionsList().contains("fma");
        if (!hasInstruction || context.options().getNoFpContract()) {
            return;
        }
        boolean addsSooner = !context.options().getAssociativeMath()
                && latency(profile, InstructionClass.INSTRUCTION_CLASS_FLOAT_ADD_64)
                        < latency(profile, InstructionClass.INSTRUCTION_CLASS_FLOAT_FMA_64);
        for (Block block : function.blocks()) {
            for (Value product : block) {
                if (product.is(Op.FMUL)
                        && product.type() != Type.F80
                        && Arrays.stream(product.users())
                                .allMatch(user ->
                                        absorbs(user, product) && !(addsSooner && accumulates(user, product)))) {
                    Arrays.stream(product.users()).forEach(sum -> fuse(sum, product));
                    product.remove();
                }
            }
        }
    }

    private static boolean absorbs(Value user, Value product) {
        return (user.is(Op.FADD) || user.is(Op.FSUB))
                && user.block() == product.block()
                && user.operand(0) != user.operand(1);
    }

    private static int latency(Profile profile, InstructionClass wanted) {
        return profile.getInstructionsList().stream()
                .filter(timing -> timing.getInstructionClass() == wanted)
                .mapToInt(InstructionTiming::getLatency)
                .sum();
    }

    /** Whether a sum is a link in a chain of sums that starts at a phi and leads back to it. */
    private static boolean accumulates(Value sum, Value product) {
        Value total = start(sum.operand(sum.operand(0) == product ? 1 : 0), MAX_CHAIN);
        return total != null
                && total.operandCount() == 2
                && (start(total.operand(0), MAX_CHAIN) == total || start(total.operand(1), MAX_CHAIN) == total);
    }

    /** The phi that a chain of sums adds to, if there is one. */
    private static @Nullable Value start(Value value, int length) {
        if (length == 0 || !(value.is(Op.FADD) || value.is(Op.FSUB))) {
            return value.is(Op.PHI) ? value : null;
        }
        return start(
                value.operand(value.operand(1).is(Op.PHI) || value.operand(0).is(Op.FMUL) ? 1 : 0), length - 1);
    }

    private static void fuse(Value sum, Value product) {
        Builder builder = Builder.before(sum);
        boolean productFirst = sum.operand(0) == product;
        Value factor = product.operand(0);
        Value addend = sum.operand(productFirst ? 1 : 0);
        if (sum.is(Op.FSUB) && productFirst) {
            addend = negated(builder, addend);
        } else if (sum.is(Op.FSUB)) {
            factor = negated(builder, factor);
        }
        sum.become(Op.FMA, factor, product.operand(1), addend);
    }

    private static Value negated(Builder builder, Value value) {
        return value.isConstant()
                ? builder.constant(
                        value.type(), value.immediate() ^ value.type().minSigned())
                : builder.unary(Op.FNEG, value);
    }
}
