package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Comparison;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/** The patterns for whatever reads the flags: each branch, select and truth value is fused with its own test. */
final class ConditionSelector {
    private final Selection code;
    private final X86Addresses addresses;
    private final FloatSelector floats;

    ConditionSelector(Selection code, X86Addresses addresses, FloatSelector floats) {
        this.code = code;
        this.addresses = addresses;
        this.floats = floats;
    }

    void branch(Comparison test) {
        MachineInstruction branch = fuse(test, FlagTest.Reader.BRANCH);
        if (branch.address() == null && branch.opcode() == FlagTest.COMPARE.opcode(FlagTest.Reader.BRANCH)) {
            branch.opcode(FlagTest.BRANCH_ON_REGISTERS);
        } else if (branch.address() == null
                && branch.opcode() == FlagTest.COMPARE_IMMEDIATE.opcode(FlagTest.Reader.BRANCH)) {
            branch.opcode(FlagTest.BRANCH_ON_IMMEDIATE);
        }
    }

    int truth(Comparison test) {
        if (test.condition() == Condition.FLOAT_EQUAL || test.condition() == Condition.FLOAT_NOT_EQUAL) {
            return select(test, code.source().constant(true), code.source().constant(false));
        }
        return fuse(test, FlagTest.Reader.SET)
                .def(new Operand(code.newInteger()).early())
                .defRegister(0);
    }

    /** A sum or a difference with the truth of an unsigned comparison, by way of the carry; or NONE if it is not one. */
    int addCarry(Value sum) {
        for (int side = 1; side >= (sum.is(Op.ADD) ? 0 : 1); side--) {
            Value extended = sum.operand(side);
            boolean widensTruth = code.isFoldable(extended, Op.ZEXT) && code.isInSameLoop(extended.operand(0));
            Comparison test = widensTruth ? Comparison.madeBy(extended.operand(0), code) : null;
            if (test != null
                    && test.condition().isUnsigned()
                    && (extended.operand(0).hasOneUse() || code.isLocal(extended.operand(0)))) {
                boolean isCarry = test.condition() == Condition.BELOW || test.condition() == Condition.ABOVE_EQUAL;
                Comparison carry = isCarry ? test : test.swapped();
                FlagTest.Reader reader = sum.is(Op.SUB) ? FlagTest.Reader.DECREMENT : FlagTest.Reader.INCREMENT;
                MachineInstruction instruction = code.make(
                                FlagTest.COMPARE.opcode(reader), test.type().bytes())
                        .condition(carry.condition())
                        .def(code.newInteger())
                        .use(code.overwritten(sum.operand(1 - side)))
                        .use(code.register(carry.left()));
                return addresses.finish(instruction, carry.right()).defRegister(0);
            }
        }
        return Register.NONE;
    }

    int select(Value select) {
        return select(Comparison.ofTruth(select.operand(0), code), select.operand(1), select.operand(2));
    }

    private int select(Comparison test, Value ifTrue, Value ifFalse) {
        Type type = ifTrue.type();
        int branchless = floats.choose(test, ifTrue, ifFalse);
        if (branchless != Register.NONE) {
            return branchless;
        }
        // Equality of floats takes two flags, which work as a disjunction only. Else overwrite what dies here.
        Condition awkward = type.isGeneral() ? Condition.FLOAT_EQUAL : Condition.FLOAT_NOT_EQUAL;
        boolean invert = test.condition() == awkward
                || (test.condition() != awkward.negated() && code.overwriting(ifTrue) > code.overwriting(ifFalse));
        FlagTest.Reader floating = switch (type.bytes()) {
            case 64 -> FlagTest.Reader.SELECT_ZMM;
            case 32 -> FlagTest.Reader.SELECT_YMM;
            default -> FlagTest.Reader.SELECT_FLOAT;
        };
        int kept = code.fresh(invert ? ifTrue : ifFalse);
        int taken = code.register(invert ? ifFalse : ifTrue);
        return fuse(invert ? test.negated() : test, type.isGeneral() ? FlagTest.Reader.SELECT : floating, kept, taken)
                .def(code.newRegister(type))
                .defRegister(0);
    }

    /** Appends a test with a reader that has these uses. Its definition is left to the caller. */
    private MachineInstruction fuse(Comparison test, FlagTest.Reader reader, int... uses) {
        MachineInstruction instruction = code.make(Opcode.UNDEFINED, test.type().bytes());
        for (int use : uses) {
            instruction.use(use);
        }
        if (test.condition().isFloat()) {
            return compareFloats(test, reader, instruction);
        }
        Value left = test.left();
        Value right = test.right();
        instruction.condition(test.condition());
        if (test.condition().isEquality() && right.isConstant(0) && code.isFoldable(left, Op.AND)) {
            return testBits(left, reader, instruction);
        }
        if (IntegerSelector.isImmediate(right)) {
            // Memory can be compared in its own width, if the constant is within its range.
            Value narrow = left.is(Op.ZEXT) && left.hasOneUse() ? left.operand(0) : left;
            if (narrow != left
                    && code.isFoldableLoad(narrow)
                    && !test.condition().isSigned()
                    && fits(narrow.type(), right)) {
                instruction.width(narrow.type().bytes());
                left = narrow;
            }
            instruction
                    .opcode(FlagTest.COMPARE_IMMEDIATE.opcode(reader))
                    .immediate(left.type().wrap(right.immediate()));
            return addresses.finish(instruction, left);
        }
        boolean exchange =
                addresses.memoryRank(left, instruction.width()) > addresses.memoryRank(right, instruction.width());
        instruction.opcode(FlagTest.COMPARE.opcode(reader)).use(code.register(exchange ? right : left));
        return addresses.finish(
                instruction.condition(exchange ? test.condition().swapped() : test.condition()),
                exchange ? left : right);
    }

    private static boolean fits(Type type, Value constant) {
        return type.unsigned(constant.immediate()) == constant.immediate();
    }

    private MachineInstruction testBits(Value and, FlagTest.Reader reader, MachineInstruction instruction) {
        Value bits = and.operand(0);
        Value mask = and.operand(1);
        if (and.type().bytes() >= Integer.BYTES) {
            if (mask.isConstant(1)
                    && (bits.is(Op.LSHR) || bits.is(Op.ASHR))
                    && !bits.operand(1).isConstant()) {
                return testBit(bits.operand(0), bits.operand(1), reader, instruction);
            }
            for (int side = 0; side < 2; side++) {
                Value shift = and.operand(side);
                if (code.isFoldable(shift, Op.SHL) && shift.operand(0).isConstant(1)) {
                    return testBit(and.operand(1 - side), shift.operand(1), reader, instruction);
                }
            }
        }
        if (!mask.isConstant()) {
            return addresses.finish(
                    instruction.opcode(FlagTest.TEST.opcode(reader)).use(code.register(bits)), mask);
        }
        long constant = and.type().unsigned(mask.immediate());
        if (constant >>> Integer.SIZE == 0) {
            // The low bytes of a little-endian integer are at its address, so memory can be tested narrowly too.
            Type tested = constant <= 0xFF ? Type.I8 : Type.I32;
            instruction.width(tested.bytes()).immediate(tested.signed(constant));
            return addresses.finish(instruction.opcode(FlagTest.TEST_IMMEDIATE.opcode(reader)), bits);
        }
        if (Long.bitCount(constant) == 1) {
            instruction.opcode(FlagTest.BIT_IMMEDIATE.opcode(reader)).immediate(Long.numberOfTrailingZeros(constant));
            return code.add(readCarry(instruction).use(code.register(bits)));
        }
        return addresses.finish(instruction.opcode(FlagTest.TEST.opcode(reader)).use(code.register(mask)), bits);
    }

    private MachineInstruction testBit(
            Value bits, Value number, FlagTest.Reader reader, MachineInstruction instruction) {
        int position = code.register(Patterns.shiftCount(number, bits.type().bits()));
        return code.add(readCarry(instruction)
                .opcode(FlagTest.BIT.opcode(reader))
                .use(code.register(bits))
                .use(position));
    }

    private static MachineInstruction readCarry(MachineInstruction instruction) {
        return instruction.condition(
                instruction.condition() == Condition.EQUAL ? Condition.ABOVE_EQUAL : Condition.BELOW);
    }

    private MachineInstruction compareFloats(Comparison given, FlagTest.Reader reader, MachineInstruction instruction) {
        Comparison test = switch (given.condition()) {
            case FLOAT_LESS, FLOAT_LESS_EQUAL, FLOAT_NOT_LESS, FLOAT_NOT_LESS_EQUAL -> given.swapped();
            default -> given;
        };
        instruction.condition(test.condition()).use(code.register(test.left()));
        if (test.type() == Type.F80) {
            instruction.opcode(FlagTest.EXTENDED.opcode(reader)).use(code.register(test.right()));
            return code.add(instruction.address(floats.scratch()));
        }
        return addresses.finish(instruction.opcode(FlagTest.FLOAT.opcode(reader)), test.right());
    }
}
