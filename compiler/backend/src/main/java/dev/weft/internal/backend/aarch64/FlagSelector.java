package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.aarch64.FlagSetter.Reader;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Comparison;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Branches, truth values and selects, each fused with the comparison that it reads. */
final class FlagSelector {
    /** A comparison ready to be issued. The right register is NONE if the setter has none. */
    private record Test(FlagSetter setter, Condition condition, int width, int left, int right, long immediate) {}

    /** An arm of a select as a register and what the instruction does to it. */
    private record Arm(Reader reader, int register) {}

    private final Selection code;

    FlagSelector(Selection code) {
        this.code = code;
    }

    void branch(Comparison comparison) {
        Value left = comparison.left();
        Condition condition = comparison.condition();
        int width = Selection.width(comparison.type());
        boolean negative = (condition == Condition.LESS && comparison.right().isConstant(0))
                || (condition == Condition.LESS_EQUAL && comparison.right().isConstant(-1));
        boolean positive =
                (condition == Condition.GREATER_EQUAL && comparison.right().isConstant(0))
                        || (condition == Condition.GREATER && comparison.right().isConstant(-1));
        if ((negative || positive) && left.type().bits() >= Integer.SIZE) {
            Condition sign = negative ? Condition.LESS : Condition.GREATER_EQUAL;
            code.target().branchImmediate(code, sign, width, code.register(left), 0);
            return;
        }
        // A narrow counter keeps its comparison, by which the pipeliner knows the loop.
        if ((negative || positive) && !left.is(Op.ADD) && !left.is(Op.PHI)) {
            branchOnBit(
                    negative ? Condition.NOT_EQUAL : Condition.EQUAL,
                    width,
                    code.register(left),
                    left.type().bits() - 1);
            return;
        }
        Test test = test(comparison);
        long mask = width == Long.BYTES ? test.immediate() : test.immediate() & 0xFFFF_FFFFL;
        if (test.setter() == FlagSetter.TEST_IMMEDIATE && Long.bitCount(mask) == 1) {
            branchOnBit(condition, width, test.left(), Long.numberOfTrailingZeros(mask));
        } else if (test.setter() == FlagSetter.COMPARE_IMMEDIATE) {
            code.target().branchImmediate(code, test.condition(), width, test.left(), test.immediate());
        } else {
            issue(test, code.make(test.setter().with(Reader.BRANCH), width));
        }
    }

    private void branchOnBit(Condition condition, int width, int register, int bit) {
        code.emit(FlagSetter.BRANCH_ON_BIT, width)
                .condition(condition)
                .use(register)
                .immediate(bit);
    }

    int truth(Comparison comparison) {
        return read(test(comparison), Reader.TRUTH, code.newInteger());
    }

    int select(Value select) {
        Comparison comparison = Comparison.ofTruth(select.operand(0), code);
        Type type = select.type();
        if (type.isGeneral()) {
            boolean exchange = reader(select.operand(1)) != Reader.CHOOSE && reader(select.operand(2)) == Reader.CHOOSE;
            Test test = test(exchange ? comparison.negated() : comparison);
            int first = registerOrZero(select.operand(exchange ? 2 : 1));
            Arm second = arm(select.operand(exchange ? 1 : 2));
            return read(test, second.reader(), code.newInteger(), first, second.register());
        }
        Test test = test(comparison);
        int first = code.register(select.operand(1));
        int second = code.register(select.operand(2));
        if (Selection.width(type) <= Long.BYTES) {
            return read(test, Reader.CHOOSE_FLOAT, code.newRegister(type), first, second);
        }
        Arrangement whole = Arrangement.of(Type.V2I64);
        int mask = whole.apply(code, NeonOpcodes.DUP_GENERAL, read(test, Reader.MASK, code.newInteger()));
        return whole.apply(code, NeonOpcodes.BSL, mask, first, second);
    }

    /** A sum with a truth value, as a select that increments; NONE for any other value. */
    int increment(Value sum) {
        for (int side = 0; side < 2 && sum.is(Op.ADD); side++) {
            Value term = sum.operand(side);
            if (code.isFoldable(term, Op.ZEXT)
                    && (code.isFoldable(term.operand(0), Op.ICMP) || code.isFoldable(term.operand(0), Op.FCMP))) {
                Test test = test(Comparison.of(term.operand(0)).negated());
                int other = code.register(sum.operand(1 - side));
                return read(test, Reader.CHOOSE_INCREMENTED, code.newInteger(), other, other);
            }
        }
        return Register.NONE;
    }

    /** The instruction that would make a value as its second choice. */
    private Reader reader(Value value) {
        if (value.isConstant(1)
                || (code.isFoldable(value, Op.ADD) && value.operand(1).isConstant(1))) {
            return Reader.CHOOSE_INCREMENTED;
        }
        if (value.isConstant(-1) || code.isFoldable(value, Op.NOT)) {
            return Reader.CHOOSE_INVERTED;
        }
        return code.isFoldable(value, Op.NEG) ? Reader.CHOOSE_NEGATED : Reader.CHOOSE;
    }

    private Arm arm(Value value) {
        Reader reader = reader(value);
        if (reader == Reader.CHOOSE) {
            return new Arm(reader, registerOrZero(value));
        }
        return new Arm(reader, value.isConstant() ? ArmRegisters.ZERO : code.register(value.operand(0)));
    }

    private int registerOrZero(Value value) {
        return value.isConstant(0) ? ArmRegisters.ZERO : code.register(value);
    }

    private int read(Test test, Reader reader, int result, int... choices) {
        MachineInstruction instruction =
                code.make(test.setter().with(reader), test.width()).def(result);
        Arrays.stream(choices).forEach(instruction::use);
        issue(test, instruction);
        return result;
    }

    private void issue(Test test, MachineInstruction instruction) {
        instruction.use(test.left()).condition(test.condition()).immediate(test.immediate());
        code.add(test.right() == Register.NONE ? instruction : instruction.use(test.right()));
    }

    private Test test(Comparison comparison) {
        Value left = comparison.left();
        Value right = comparison.right();
        Condition condition = comparison.condition();
        Type type = comparison.type();
        int width = Selection.width(type);
        if (type.isFloat()) {
            return right.isConstant() && right.immediate() == 0
                    ? new Test(FlagSetter.COMPARE_FLOAT_ZERO, condition, width, code.register(left), Register.NONE, 0)
                    : new Test(
                            FlagSetter.COMPARE_FLOAT, condition, width, code.register(left), code.register(right), 0);
        }
        Test bits = condition.isEquality() && right.isConstant(0) && code.isFoldable(left, Op.AND)
                ? bitTest(condition, left)
                : null;
        if (bits != null) {
            return bits;
        }
        boolean signed = condition.isSigned()
                || (condition.isEquality() && left.is(Op.LOAD) && Selection.prefersSignExtension(left));
        int first = comparable(left, signed);
        long constant = signed || type.bits() >= Integer.SIZE ? right.immediate() : type.unsigned(right.immediate());
        return right.isConstant() && Immediates.isAddend(constant)
                ? new Test(FlagSetter.COMPARE_IMMEDIATE, condition, width, first, Register.NONE, constant)
                : new Test(FlagSetter.COMPARE, condition, width, first, comparable(right, signed), 0);
    }

    private @Nullable Test bitTest(Condition condition, Value and) {
        Type type = and.type();
        int width = Selection.width(type);
        Value mask = and.operand(1);
        if (mask.isConstant() && Immediates.isMask(type.unsigned(mask.immediate()), width)) {
            return new Test(
                    FlagSetter.TEST_IMMEDIATE,
                    condition,
                    width,
                    code.register(and.operand(0)),
                    Register.NONE,
                    type.unsigned(mask.immediate()));
        }
        return type.bits() < Integer.SIZE && type != Type.I1
                ? null
                : new Test(FlagSetter.TEST, condition, width, code.register(and.operand(0)), code.register(mask), 0);
    }

    private int comparable(Value value, boolean signed) {
        return value.type().bits() < Integer.SIZE ? code.extended(value, signed) : code.register(value);
    }
}
