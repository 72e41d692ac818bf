package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.backend.target.Target;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Counts, on entry to a loop, the times that its closing test is sure to pass. This is for a test of a {@link
 * Progression} that is no induction variable: one with a variable step, or a narrow counter.
 *
 * <p>While the tested value moves towards the limit, and the limit is a value that it can take, it cannot wrap. So the
 * test passes at least distance / step times. Guards check all this, and send any other run to the original loop, which
 * also runs the last iterations. Nothing is assumed about overflow or termination.
 */
final class SureCount {
    /** Makes a guard that lets the pipeline run only if {@code left condition right}, on 64 bits. */
    interface Guards {
        void require(Condition condition, int left, int right);
    }

    /** A run of fewer than two to this power of iterations is not worth a division. */
    private static final int SHORT_RUN_BITS = 4;

    private final Progression tested;
    private final MachineInstruction branch;
    private final int limit;
    private final boolean rising;
    private final boolean signed;

    private SureCount(Progression tested, MachineInstruction branch, int limit, boolean rising, boolean signed) {
        this.tested = tested;
        this.branch = branch;
        this.limit = limit;
        this.rising = rising;
        this.signed = signed;
    }

    /** For a loop that goes on while {@code tested condition limit}; null if that need not come to an end. */
    static @Nullable SureCount of(Progression tested, MachineInstruction branch, Condition condition, int limit) {
        boolean narrow = tested.bits() < branch.width() * Byte.SIZE;
        List<MachineInstruction> chain = tested.chain();
        MachineInstruction last = chain.isEmpty() ? tested.phi() : chain.get(chain.size() - 1);
        if (condition == Condition.EQUAL
                || (narrow && !(Progression.isExtension(last) && last.immediate() == tested.bits()))) {
            return null;
        }
        boolean signed = narrow ? last.is(Trait.SIGN_EXTEND) : !condition.isUnsigned();
        boolean forwards = tested.step() == Register.NONE ? tested.constantStep() > 0 : !tested.subtracts();
        boolean rising = condition == Condition.NOT_EQUAL ? forwards : CountedLoop.isRising(condition);
        boolean hopeless = tested.step() == Register.NONE && (rising != forwards || tested.constantStep() == 0);
        return hopeless || (signed && condition.isUnsigned())
                ? null
                : new SureCount(tested, branch, limit, rising, signed);
    }

    /** Whether the count takes a division. */
    boolean divides() {
        return Long.bitCount(Math.abs(tested.constantStep())) != 1;
    }

    /** Appends the guards and the count, and returns the register of the count negated. */
    int write(Target target, MachineBuilder code, int entryIndex, Guards guards) {
        int branchBits = branch.width() * Byte.SIZE;
        int bits = Math.min(tested.bits(), branchBits);
        int first = widened(target, code, firstTested(code, entryIndex), bits, signed);
        int given = limit != Register.NONE ? limit : target.constant(code, Long.BYTES, branch.immediate());
        int end = widened(target, code, given, branchBits, signed);
        if (bits < branchBits) {
            guards.require(Condition.EQUAL, end, target.extend(code, end, bits, signed));
        }
        int low = rising ? first : end;
        int high = rising ? end : first;
        guards.require(signed ? Condition.LESS : Condition.BELOW, low, high);
        int distance = target.arithmetic(code, Arithmetic.SUBTRACT, Long.BYTES, high, low);
        int count;
        if (divides()) {
            int step = step(target, code, bits);
            guards.require(Condition.LESS, target.constant(code, Long.BYTES, 0), step);
            int part = shifted(target, code, distance, SHORT_RUN_BITS);
            guards.require(Condition.BELOW_EQUAL, step, part);
            count = target.arithmetic(code, Arithmetic.DIVIDE_UNSIGNED, Long.BYTES, distance, step);
        } else {
            count = shifted(target, code, distance, Long.numberOfTrailingZeros(tested.constantStep()));
        }
        return negated(target, code, count);
    }

    /** Repeats the chain on the phi's initial value. */
    private int firstTested(MachineBuilder code, int entryIndex) {
        int source = tested.phi().defRegister(0);
        int value = tested.phi().useRegister(entryIndex);
        for (MachineInstruction link : tested.chain()) {
            MachineInstruction copy = link.copy();
            for (Operand use : copy.uses()) {
                use.setRegister(use.register() == source ? value : use.register());
            }
            source = link.defRegister(0);
            value = code.newInteger();
            copy.defs()[0].setRegister(value);
            code.add(copy);
        }
        return value;
    }

    /** The step towards the limit. */
    private int step(Target target, MachineBuilder code, int bits) {
        if (tested.step() == Register.NONE) {
            return target.constant(code, Long.BYTES, Math.abs(tested.constantStep()));
        }
        int step = widened(target, code, tested.step(), bits, true);
        return rising == tested.subtracts() ? negated(target, code, step) : step;
    }

    private static int widened(Target target, MachineBuilder code, int register, int bits, boolean signed) {
        return bits == Long.SIZE ? register : target.extend(code, register, bits, signed);
    }

    private static int shifted(Target target, MachineBuilder code, int register, int bits) {
        return bits == 0
                ? register
                : target.arithmeticImmediate(code, Arithmetic.SHIFT_RIGHT_UNSIGNED, Long.BYTES, register, bits);
    }

    private static int negated(Target target, MachineBuilder code, int register) {
        return target.arithmetic(code, Arithmetic.SUBTRACT, Long.BYTES, target.constant(code, Long.BYTES, 0), register);
    }
}
