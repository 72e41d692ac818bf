package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.AddressParts;
import dev.weft.internal.backend.select.MemoryOperand;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.pass.Level;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The patterns for scalar integer arithmetic. Narrow integers are computed at 32 bits. */
final class IntegerSelector {
    private static final int MOST_PARTNERS = 16;

    private record Application(MachineBlock block, Opcode opcode, Value left, Value right) {}

    private final Map<Application, MachineInstruction> twoResults = new HashMap<>();
    private final Selection code;
    private final X86 target;
    private final X86Addresses addresses;

    IntegerSelector(Selection code, X86 target, X86Addresses addresses) {
        this.code = code;
        this.target = target;
        this.addresses = addresses;
    }

    static boolean isImmediate(Value value) {
        return value.isConstant() && X86.isImmediate(value.immediate());
    }

    /** The operation, if it has a form that updates memory. */
    static @Nullable Arithmetic updatingOperation(Op op) {
        return switch (op) {
            case ADD, PTRADD -> Arithmetic.ADD;
            case SUB -> Arithmetic.SUBTRACT;
            case AND -> Arithmetic.AND;
            case OR -> Arithmetic.OR;
            case XOR -> Arithmetic.XOR;
            default -> null;
        };
    }

    /** Splits a product by 3, 5 or 9 times a power of two into both steps, so that an address may do the second. */
    static void exposeScales(Function function) {
        for (Block block : function.blocks()) {
            for (Value product : block) {
                long factor = product.is(Op.MUL) && product.operand(1).isConstant()
                        ? product.operand(1).immediate()
                        : 0;
                int shift = Long.numberOfTrailingZeros(factor);
                if (shift > 0 && isOneLea(factor >> shift)) {
                    Value odd = Builder.before(product).binary(Op.MUL, product.operand(0), factor >> shift);
                    product.become(Op.SHL, odd, function.constant(product.type(), shift));
                }
            }
        }
    }

    private static boolean isOneLea(long factor) {
        return factor == 3 || factor == 5 || factor == 9;
    }

    /** Returns the result's register, or NONE if there is no pattern. */
    int select(Value value) {
        Type type = value.type();
        int width = Selection.width(type);
        Value left = Patterns.left(value);
        Value right = Patterns.right(value);
        return switch (value.op()) {
            case ADD, PTRADD -> add(type, left, right);
            case SUB ->
                right.isConstant()
                        ? add(type, left, code.source().constant(type, -right.immediate()))
                        : plain(Arithmetic.SUBTRACT, type, left, right);
            case AND -> and(type, left, right);
            case OR ->
                isOneBit(right) || isOneBit(left)
                        ? changeBit(X86Opcodes.BTS, isOneBit(right) ? left : right, isOneBit(right) ? right : left)
                        : plain(Arithmetic.OR, type, left, right);
            case XOR -> plain(Arithmetic.XOR, type, left, right);
            case MUL -> {
                Opcode whole = wideProduct(value, left, right);
                yield whole == null ? multiply(type, left, right) : inAccumulator(whole, width, right, left, 0);
            }
            case SMULH -> inAccumulator(X86Opcodes.IMUL_WIDE, width, right, left, 1);
            case UMULH -> inAccumulator(X86Opcodes.MUL_WIDE, width, right, left, 1);
            case SDIV, SREM -> inAccumulator(X86Opcodes.IDIV, width, left, right, value.is(Op.SDIV) ? 0 : 1);
            case UDIV, UREM -> inAccumulator(X86Opcodes.DIV, width, left, right, value.is(Op.UDIV) ? 0 : 1);
            case SHL -> shift(Arithmetic.SHIFT_LEFT, width, left, right);
            case LSHR -> shift(Arithmetic.SHIFT_RIGHT_UNSIGNED, width, left, right);
            case ASHR -> shift(Arithmetic.SHIFT_RIGHT_SIGNED, width, left, right);
            case ROTR -> rotate(type, left, right);
            case NEG -> code.integer(X86Opcodes.NEG, width, code.register(left));
            case NOT -> code.integer(X86Opcodes.NOT, width, code.register(left));
            case BSWAP -> code.integer(X86Opcodes.BSWAP, width, code.register(left));
            case POPCOUNT -> code.known().zeroAbove(code.integer(X86Opcodes.POPCNT, width, code.register(left)), 7);
            case CTZ -> code.integer(X86Opcodes.BSF, width, code.register(left));
            case CLZ -> leadingZeros(width, code.register(left));
            default -> Register.NONE;
        };
    }

    private int plain(Arithmetic operation, Type type, Value left, Value right) {
        return isImmediate(right)
                ? target.arithmeticImmediate(
                        code, operation, Selection.width(type), code.register(left), right.immediate())
                : addresses.binary(X86.binary(operation).register(), type, left, right);
    }

    private int add(Type type, Value left, Value right) {
        int width = Selection.width(type);
        if (isImmediate(right)) {
            boolean isSum = code.isFoldable(left, Op.ADD) || code.isFoldable(left, Op.PTRADD);
            if (isSum && code.isLocal(left) && !left.operand(1).isConstant() && !readsMemory(left, width)) {
                return lea(width, left.operand(0), left.operand(1), right.immediate());
            }
            if (scale(left) > 0 && left.hasOneUse()) {
                Address address =
                        new Address(Address.Mode.PLAIN, false, true, scale(left), right.immediate(), null, null);
                return lea(width, new MemoryOperand(address, Register.NONE, code.register(left.operand(0))));
            }
            return plain(Arithmetic.ADD, type, left, right);
        }
        if (code.isFoldable(right, Op.NEG)) {
            return plain(Arithmetic.SUBTRACT, type, left, right.operand(0));
        }
        if (scale(left) > 0 || scale(right) > 0 || code.frameAddress(left) != null) {
            return lea(width, left, right, 0);
        }
        boolean folds = addresses.canFold(left, width) || addresses.canFold(right, width);
        return addresses.binary(folds ? X86Opcodes.ADD.register() : X86Opcodes.SUM, type, left, right);
    }

    private boolean readsMemory(Value sum, int width) {
        return addresses.canFold(sum.operand(0), width) || addresses.canFold(sum.operand(1), width);
    }

    /** The count of a left shift that an address can do instead, or 0. */
    private int scale(Value value) {
        boolean shifts = value.is(Op.SHL) && value.operand(1).isConstant() && code.isInSameLoop(value);
        long count = shifts ? value.operand(1).immediate() : 0;
        return count > 0 && count <= X86Addresses.LARGEST_SHIFT ? (int) count : 0;
    }

    private int lea(int width, Value one, Value other, long offset) {
        boolean exchange = scale(one) > 0 && scale(other) == 0;
        Value base = exchange ? other : one;
        Value index = exchange ? one : other;
        int shift = scale(index);
        if (code.frameAddress(base) != null && Math.abs(offset) >= 1 << 28) {
            return lea(width, MemoryOperand.indexed(code.register(base), code.register(index), 0, offset));
        }
        return lea(
                width, addresses.operand(new AddressParts(base, shift > 0 ? index.operand(0) : index, shift, offset)));
    }

    private int lea(int width, MemoryOperand sum) {
        Opcode opcode = sum.address().shift() > 0 ? X86Opcodes.LEA_SCALED : X86Opcodes.LEA;
        return sum.attachTo(code.emit(opcode, width).def(code.newInteger())).defRegister(0);
    }

    private int and(Type type, Value left, Value right) {
        if (right.isConstant()) {
            long mask = type.unsigned(right.immediate());
            int bits = Long.SIZE - Long.numberOfLeadingZeros(mask);
            if (mask == 0xFF || mask == 0xFFFF || mask == 0xFFFF_FFFFL) {
                return target.extend(code, code.register(left), bits, false);
            }
            if (bits <= Integer.SIZE) {
                int masked = target.arithmeticImmediate(code, Arithmetic.AND, Integer.BYTES, code.register(left), mask);
                return code.known().zeroAbove(masked, bits);
            }
        }
        int special = right.isConstant() ? Register.NONE : clearBits(type, left, right);
        special = special != Register.NONE || right.isConstant() ? special : clearBits(type, right, left);
        return special == Register.NONE ? plain(Arithmetic.AND, type, left, right) : special;
    }

    /** {@code bits & mask} for the masks that BMI has an instruction for, or NONE. */
    private int clearBits(Type type, Value bits, Value mask) {
        int width = Selection.width(type);
        if (code.isFoldable(mask, Op.NOT) && isOneBit(mask.operand(0))) {
            return changeBit(X86Opcodes.BTR, bits, mask.operand(0));
        }
        if (mask.is(Op.NOT) && target.has("bmi")) {
            return addresses.binary(X86Opcodes.ANDN, type, mask.operand(0), bits);
        }
        if (!code.isFoldable(mask, Op.ADD) || !mask.operand(1).isConstant(-1)) {
            return Register.NONE;
        }
        Value above = mask.operand(0);
        if (above == bits && target.has("bmi")) {
            return code.integer(X86Opcodes.BLSR, width, code.register(bits));
        }
        return above.is(Op.SHL) && above.operand(0).isConstant(1) && target.has("bmi2")
                ? code.integer(X86Opcodes.BZHI, width, code.register(bits), code.register(above.operand(1)))
                : Register.NONE;
    }

    private boolean isOneBit(Value mask) {
        return code.isFoldable(mask, Op.SHL) && mask.operand(0).isConstant(1);
    }

    private int changeBit(Opcode opcode, Value bits, Value mask) {
        int width = Selection.width(bits.type());
        int number = code.register(Patterns.shiftCount(mask.operand(1), width * Byte.SIZE));
        return code.integer(opcode, width, code.overwritten(bits), number);
    }

    /** The instruction by which the block computes the high half of this product, if it does. */
    private @Nullable Opcode wideProduct(Value product, Value left, Value right) {
        for (int i = 0; product.type() == Type.I64 && i < Math.min(left.userCount(), MOST_PARTNERS); i++) {
            Value high = left.user(i);
            if ((high.is(Op.UMULH) || high.is(Op.SMULH))
                    && code.isLocal(high)
                    && high.operand(0) == left
                    && high.operand(1) == right) {
                return high.is(Op.UMULH) ? X86Opcodes.MUL_WIDE : X86Opcodes.IMUL_WIDE;
            }
        }
        return null;
    }

    private int multiply(Type type, Value left, Value right) {
        int width = Selection.width(type);
        if (!isImmediate(right)) {
            return addresses.binary(X86Opcodes.IMUL, type, left, right);
        }
        long factor = right.immediate();
        if (isOneLea(factor)) {
            int source = code.register(left);
            return lea(width, MemoryOperand.indexed(source, source, Long.numberOfTrailingZeros(factor - 1), 0));
        }
        if (factor > 0 && Long.bitCount(factor) == 1) {
            return target.arithmeticImmediate(
                    code, Arithmetic.SHIFT_LEFT, width, code.register(left), Long.numberOfTrailingZeros(factor));
        }
        if (factor > 2
                && (Long.bitCount(factor - 1) == 1 || Long.bitCount(factor + 1) == 1)
                && factor < 1 << 30
                && code.isAt(Level.SPEED)) {
            // A shift and an addition take two cycles, a multiplication three.
            boolean adds = Long.bitCount(factor - 1) == 1;
            int source = code.register(left);
            int count = Long.numberOfTrailingZeros(adds ? factor - 1 : factor + 1);
            int shifted = target.arithmeticImmediate(code, Arithmetic.SHIFT_LEFT, width, source, count);
            return target.arithmetic(code, adds ? Arithmetic.ADD : Arithmetic.SUBTRACT, width, shifted, source);
        }
        MachineInstruction product = code.make(X86Opcodes.IMUL_IMMEDIATE, width)
                .def(code.newInteger())
                .immediate(factor);
        return addresses.finish(product, left).defRegister(0);
    }

    /** One of the two results of an instruction, which a block runs only once for both. */
    private int inAccumulator(Opcode opcode, int width, Value left, Value right, int wanted) {
        MachineInstruction instruction = twoResults.computeIfAbsent(
                new Application(code.block(), opcode, left, right),
                absent -> X86.inAccumulator(code, opcode, width, code.fresh(left), code.register(right)));
        return code.known().zeroAbove(instruction.defRegister(wanted), width * Byte.SIZE);
    }

    private int shift(Arithmetic operation, int width, Value value, Value count) {
        int bits = width * Byte.SIZE;
        if (!count.isConstant()) {
            int source = target.has("bmi2") ? code.register(value) : code.overwritten(value);
            return target.arithmetic(code, operation, width, source, code.register(Patterns.shiftCount(count, bits)));
        }
        int result = target.arithmeticImmediate(code, operation, width, code.register(value), count.immediate());
        int remaining = bits - (int) (count.immediate() & (bits - 1));
        return operation == Arithmetic.SHIFT_RIGHT_UNSIGNED ? code.known().zeroAbove(result, remaining) : result;
    }

    private int rotate(Type type, Value value, Value count) {
        int width = type.bytes();
        if (count.isConstant()) {
            Opcode opcode = target.has("bmi2") && width >= Integer.BYTES ? X86Opcodes.RORX : X86Opcodes.ROR.immediate();
            return code.integerWith(opcode, width, count.immediate() & (type.bits() - 1), code.register(value));
        }
        Value amount = Patterns.shiftCount(count, type.bits());
        boolean leftwards = amount.is(Op.NEG) && amount.type() != Type.I1;
        int register = code.register(leftwards ? amount.operand(0) : amount);
        return X86.shiftByCl(code, leftwards ? X86Opcodes.ROL : X86Opcodes.ROR, width, code.register(value), register);
    }

    private int leadingZeros(int width, int source) {
        if (target.has("lzcnt")) {
            return code.known().zeroAbove(code.integer(X86Opcodes.LZCNT, width, source), 7);
        }
        int highest = code.integer(X86Opcodes.BSR, width, source);
        return target.arithmeticImmediate(code, Arithmetic.XOR, Integer.BYTES, highest, width * 8L - 1);
    }
}
