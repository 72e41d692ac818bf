package dev.weft.internal.backend.riscv64;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.select.Comparison;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/**
 * The patterns for branches, selects and truth values. Integers are compared as whole registers, so narrow ones are
 * extended first; floats are compared into an integer register, which is then tested against zero.
 */
final class ComparisonSelector {
    /** A test that a branch instruction can make. */
    private record Test(Condition condition, int width, int left, int right) {}

    private final Selection code;
    private final Riscv target;

    ComparisonSelector(Selection code, Riscv target) {
        this.code = code;
        this.target = target;
    }

    void branch(Comparison comparison) {
        Test test = prepare(comparison);
        Riscv.branchOn(code, test.condition, test.width, test.left, test.right);
    }

    int select(Value select) {
        Comparison comparison = Comparison.ofTruth(select.operand(0), code);
        boolean invert = overwriting(select, 1) > overwriting(select, 2);
        Test test = prepare(invert ? comparison.negated() : comparison);
        int kept = code.fresh(select.operand(invert ? 1 : 2));
        int taken = code.register(select.operand(invert ? 2 : 1));
        Type type = select.type();
        Opcode opcode = type.isGeneral() ? RiscvOpcodes.SELECT : RiscvOpcodes.SELECT_FLOAT;
        return code.define(code.newRegister(type), opcode, Selection.width(type), kept, taken, test.left, test.right)
                .condition(test.condition)
                .defRegister(0);
    }

    /** The select does its own comparison, so an operand that only the two of them read dies here, as in a clamp. */
    private int overwriting(Value select, int index) {
        Value value = select.operand(index);
        Value test = select.operand(0);
        boolean diesHere = value.isPlaced()
                && value.block().equals(select.block())
                && value.userCount() == 2
                && test.hasOneUse()
                && (value.user(0).equals(test) || value.user(1).equals(test));
        return Math.max(code.overwriting(value), diesHere ? 2 : 0);
    }

    int truth(Comparison comparison) {
        Condition condition = comparison.condition();
        if (condition.isFloat()) {
            Test test = prepare(comparison);
            return test.condition == Condition.NOT_EQUAL ? test.left : invert(test.left);
        }
        int left = operand(comparison, comparison.left());
        long constant = constant(comparison, comparison.right());
        boolean small =
                comparison.right().isConstant() && Riscv.isImmediate(constant) && Riscv.isImmediate(constant + 1);
        if (condition.isEquality()) {
            int difference = small
                    ? (constant == 0
                            ? left
                            : code.integerWith(RiscvOpcodes.XOR.immediate(), Long.BYTES, constant, left))
                    : code.integer(
                            RiscvOpcodes.XOR.register(), Long.BYTES, left, operand(comparison, comparison.right()));
            return condition == Condition.EQUAL
                    ? code.integerWith(RiscvOpcodes.SLTU.immediate(), Long.BYTES, 1, difference)
                    : code.integer(RiscvOpcodes.SLTU.register(), Long.BYTES, RiscvRegisters.ZERO, difference);
        }
        RiscvOpcodes.Binary less = condition.isSigned() ? RiscvOpcodes.SLT : RiscvOpcodes.SLTU;
        return switch (condition) {
            case LESS, BELOW ->
                small
                        ? code.integerWith(less.immediate(), Long.BYTES, constant, left)
                        : code.integer(less.register(), Long.BYTES, left, operand(comparison, comparison.right()));
            case GREATER, ABOVE ->
                code.integer(less.register(), Long.BYTES, operand(comparison, comparison.right()), left);
            default -> invert(truth(comparison.negated()));
        };
    }

    private int invert(int truth) {
        return code.integerWith(RiscvOpcodes.XOR.immediate(), Long.BYTES, 1, truth);
    }

    private Test prepare(Comparison comparison) {
        if (comparison.condition().isFloat()) {
            return switch (comparison.condition()) {
                case FLOAT_EQUAL -> holds(compare(RiscvOpcodes.FEQ, comparison.left(), comparison.right()));
                case FLOAT_LESS -> holds(compare(RiscvOpcodes.FLT, comparison.left(), comparison.right()));
                case FLOAT_LESS_EQUAL -> holds(compare(RiscvOpcodes.FLE, comparison.left(), comparison.right()));
                case FLOAT_GREATER, FLOAT_GREATER_EQUAL -> prepare(comparison.swapped());
                case FLOAT_ORDERED -> {
                    int left = compare(RiscvOpcodes.FEQ, comparison.left(), comparison.left());
                    int right = compare(RiscvOpcodes.FEQ, comparison.right(), comparison.right());
                    yield holds(target.arithmetic(code, Arithmetic.AND, Long.BYTES, left, right));
                }
                default ->
                    new Test(Condition.EQUAL, Long.BYTES, prepare(comparison.negated()).left, RiscvRegisters.ZERO);
            };
        }
        int left = operand(comparison, comparison.left());
        if (comparison.condition() == Condition.GREATER && comparison.right().isConstant(-1)) {
            return new Test(Condition.GREATER_EQUAL, Selection.width(comparison.type()), left, RiscvRegisters.ZERO);
        }
        return new Test(
                comparison.condition(),
                Selection.width(comparison.type()),
                left,
                operand(comparison, comparison.right()));
    }

    private static Test holds(int truth) {
        return new Test(Condition.NOT_EQUAL, Long.BYTES, truth, RiscvRegisters.ZERO);
    }

    private int compare(Opcode opcode, Value left, Value right) {
        return code.known()
                .zeroAbove(code.integer(opcode, left.type().bytes(), code.register(left), code.register(right)), 1);
    }

    /** Extending with the sign keeps the unsigned order too, but bytes and halfwords tend to come with zeros. */
    private static boolean extendsSign(Comparison comparison) {
        return comparison.condition().isSigned() || comparison.type().bits() >= Integer.SIZE;
    }

    private static long constant(Comparison comparison, Value value) {
        return extendsSign(comparison) ? value.immediate() : value.type().unsigned(value.immediate());
    }

    private int operand(Comparison comparison, Value value) {
        return value.isConstant(0) && value == comparison.right()
                ? RiscvRegisters.ZERO
                : code.extended(value, extendsSign(comparison));
    }
}
