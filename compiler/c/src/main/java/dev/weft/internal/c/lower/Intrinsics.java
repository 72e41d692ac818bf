package dev.weft.internal.c.lower;

import dev.weft.internal.c.abi.CallingConvention;
import dev.weft.internal.c.ast.Builtin;
import dev.weft.internal.c.ast.Expression.BuiltinCall;
import dev.weft.internal.c.lower.Calls.Argument;
import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.ir.Value;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Lowers the builtins, and the calls of library functions that the IR has operations for. */
final class Intrinsics {
    /** By the values of {@code __ATOMIC_RELAXED} and the rest; consume is taken for acquire. */
    private static final List<Access.Ordering> ORDERINGS = List.of(
            Access.Ordering.RELAXED,
            Access.Ordering.ACQUIRE,
            Access.Ordering.ACQUIRE,
            Access.Ordering.RELEASE,
            Access.Ordering.ACQUIRE_RELEASE,
            Access.Ordering.SEQUENTIAL);

    private static final int MAX_FRAME_LEVEL = 1024;

    private final FunctionLowering function;
    private final Emitter code;
    private final Builder ir;
    private final VariableArguments variableArguments;

    /** {@code named} is the convention with the function's named parameters taken. */
    Intrinsics(FunctionLowering function, CallingConvention named) {
        this.function = function;
        this.code = function.code;
        this.ir = code.ir;
        this.variableArguments = new VariableArguments(function, named);
    }

    /** The value of a call of the C library; {@code call} makes the call itself. */
    Value[] library(String name, List<Argument> arguments, Supplier<Value[]> call) {
        Value[] operands =
                arguments.stream().map(argument -> argument.value()[0]).toArray(Value[]::new);
        switch (name) {
            case "memcpy", "memset" -> {
                boolean copies = name.equals("memcpy");
                Value source = copies ? operands[1] : ir.resize(operands[1], Type.I8, false);
                ir.emit(copies ? Op.MEMCPY : Op.MEMSET, Type.VOID, operands[0], source, operands[2])
                        .setDetail(Access.aligned(1));
                return Emitter.parts(operands[0]);
            }
            case "sqrt", "sqrtf" -> {
                Supplier<Value[]> root = () -> Emitter.parts(ir.unary(Op.FSQRT, operands[0]));
                return function.file.options.getNoMathErrno()
                        ? root.get()
                        : code.choose(code.compare(Predicate.FLT, operands[0], 0), Conditions.UNLIKELY, call, root);
            }
            case "fma", "fmaf" -> {
                boolean fused = function.file.model.architecture() != DataModel.Architecture.X86_64
                        || function.file.hasExtension("fma");
                return fused ? Emitter.parts(ir.emit(Op.FMA, operands[0].type(), operands)) : call.get();
            }
            default -> {
                return call.get();
            }
        }
    }

    Value[] builtin(BuiltinCall call) {
        Value[] operands = new Value[call.arguments().size()];
        for (int i = 0; i < operands.length; i++) {
            operands[i] = function.expressions.scalar(call.arguments().get(i));
        }
        code.at(call.at());
        if (call.builtin() == Builtin.VA_ARG) {
            return variableArguments.next(operands[0], call.type());
        }
        Value result = operation(call, operands);
        return result == null || call.type().isVoid() ? Emitter.parts() : Emitter.parts(result);
    }

    private @Nullable Value operation(BuiltinCall call, Value[] operands) {
        return switch (call.builtin()) {
            case VA_START, VA_ARG -> {
                variableArguments.start(operands[0]);
                yield null;
            }
            case ALLOCA -> {
                function.set(Function.Attribute.HAS_ARRAYS);
                function.set(Function.Attribute.HAS_CHARACTER_ARRAYS);
                yield ir.emit(Op.ALLOCA, Type.PTR, operands[0]).setImmediate(operands[1].immediate());
            }
            case STACK_SAVE -> ir.emit(Op.STACK_SAVE, Type.PTR);
            case STACK_RESTORE -> ir.emit(Op.STACK_RESTORE, Type.VOID, operands);
            case FRAME_ADDRESS -> frame(operands[0].immediate());
            case RETURN_ADDRESS ->
                operands[0].isConstant(0)
                        ? ir.emit(Op.RETURN_ADDRESS, Type.PTR)
                        : frameRecord(frame(operands[0].immediate()), Long.BYTES);
            case TRAP, UNREACHABLE -> {
                if (call.builtin() == Builtin.TRAP) {
                    ir.emit(Op.TRAP, Type.VOID);
                }
                code.unreachable();
                yield null;
            }
            case EXPECT -> operands[0];
            case PREFETCH ->
                ir.emit(Op.PREFETCH, Type.VOID, operands[0])
                        .setImmediate(operands[2].immediate())
                        .setFlags(operands[1].isConstant(0) ? 0 : Flag.FOR_WRITE.mask());
            case COUNT_LEADING_ZEROS -> count(Op.CLZ, operands[0]);
            case COUNT_TRAILING_ZEROS -> count(Op.CTZ, operands[0]);
            case POPULATION_COUNT -> count(Op.POPCOUNT, operands[0]);
            case BYTE_SWAP -> ir.unary(Op.BSWAP, operands[0]);
            case FLOAT_ABSOLUTE -> ir.unary(Op.FABS, operands[0]);
            case ATOMIC_LOAD -> {
                Type type = function.file.shapes.partType(call.type());
                yield ir.load(type, operands[0], atomic(type, operands));
            }
            case ATOMIC_STORE -> ir.store(operands[0], operands[1], atomic(operands[1].type(), operands));
            case ATOMIC_EXCHANGE -> update(Op.ATOMIC_SWAP, operands, operands[1]);
            case ATOMIC_ADD -> update(Op.ATOMIC_ADD, operands, operands[1]);
            case ATOMIC_SUBTRACT -> update(Op.ATOMIC_ADD, operands, ir.unary(Op.NEG, operands[1]));
            case ATOMIC_AND -> update(Op.ATOMIC_AND, operands, operands[1]);
            case ATOMIC_OR -> update(Op.ATOMIC_OR, operands, operands[1]);
            case ATOMIC_XOR -> update(Op.ATOMIC_XOR, operands, operands[1]);
            case ATOMIC_NAND -> nand(operands);
            case ATOMIC_COMPARE_EXCHANGE -> compareAndSwap(operands, operands[1], operands[2]);
            case THREAD_FENCE -> ir.emit(Op.FENCE, Type.VOID).setDetail(atomic(Type.I8, operands));
            case SIGNAL_FENCE -> ir.emit(Op.FENCE, Type.VOID).setDetail(Access.atomic(1, Access.Ordering.RELAXED));
        };
    }

    private Value count(Op op, Value operand) {
        return ir.resize(ir.unary(op, operand), Type.I32, false);
    }

    private Value frame(long level) {
        if (level > MAX_FRAME_LEVEL) {
            throw new UnsupportedException("cannot look more than " + MAX_FRAME_LEVEL + " frames up");
        }
        Value frame = ir.emit(Op.FRAME_ADDRESS, Type.PTR);
        for (int i = 0; i < level; i++) {
            frame = frameRecord(frame, 0);
        }
        return frame;
    }

    /** A word of the pair of the caller's frame pointer and the return address, which RV64 keeps below the frame's. */
    private Value frameRecord(Value frame, int offset) {
        int start = function.file.model.architecture() == DataModel.Architecture.RISCV64 ? -2 * Long.BYTES : 0;
        return ir.load(Type.PTR, ir.offset(frame, start + offset), Access.aligned(Long.BYTES));
    }

    /** The access of an atomic builtin, whose last operand is its order. */
    private static Access atomic(Type type, Value[] operands) {
        return Access.atomic(type.bytes(), ORDERINGS.get((int) operands[operands.length - 1].immediate()));
    }

    private Value update(Op op, Value[] operands, Value value) {
        return ir.emit(op, value.type(), operands[0], value).setDetail(atomic(value.type(), operands));
    }

    private Value compareAndSwap(Value[] operands, Value expected, Value desired) {
        return ir.emit(Op.COMPARE_SWAP, expected.type(), operands[0], expected, desired)
                .setDetail(atomic(expected.type(), operands));
    }

    private Value nand(Value[] operands) {
        Type type = operands[1].type();
        Block again = code.newBlock();
        Block done = code.newBlock();
        code.enter(again);
        Value old = ir.load(type, operands[0], Access.atomic(type.bytes(), Access.Ordering.RELAXED));
        Value found = compareAndSwap(operands, old, ir.unary(Op.NOT, ir.binary(Op.AND, old, operands[1])));
        code.branch(ir.compare(Predicate.EQ, found, old), done, again, Conditions.LIKELY);
        code.start(done);
        return old;
    }
}
