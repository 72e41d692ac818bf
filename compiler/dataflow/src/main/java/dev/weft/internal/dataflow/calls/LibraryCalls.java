package dev.weft.internal.dataflow.calls;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Arithmetic;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.memory.ConstantLoads;
import dev.weft.internal.ir.memory.WideAccesses;
import dev.weft.internal.ir.pass.PassContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Replaces calls to functions of the C library by their results or by instructions, and flags those that remain with
 * what they leave alone. Only calls flagged {@link Flag#BUILTIN} whose types are the standard's are touched.
 */
public final class LibraryCalls {
    /** Gives the call's result, or null to leave it. */
    @FunctionalInterface
    private interface Rewrite {
        @Nullable
        Value apply(LibraryCalls call);
    }

    private record Known(Signature types, @Nullable Flag flag, Rewrite rewrite) {}

    private static final Signature COPIES = Signature.of(Type.PTR, Type.PTR, Type.PTR, Type.I64);
    private static final Signature COMPARES = Signature.of(Type.I32, Type.PTR, Type.PTR, Type.I64);

    private static final Map<String, Known> KNOWN = Stream.of(
                    known("memcpy", COPIES, null, LibraryCalls::copy),
                    known("memmove", COPIES, null, LibraryCalls::move),
                    known("memset", Signature.of(Type.PTR, Type.PTR, Type.I32, Type.I64), null, LibraryCalls::fill),
                    known("memcmp", COMPARES, Flag.READS_ONLY, LibraryCalls::compareBytes),
                    known(
                            "memchr",
                            Signature.of(Type.PTR, Type.PTR, Type.I32, Type.I64),
                            Flag.READS_ONLY,
                            call -> null),
                    known("strlen", Signature.of(Type.I64, Type.PTR), Flag.READS_ONLY, LibraryCalls::length),
                    known(
                            "strcmp",
                            Signature.of(Type.I32, Type.PTR, Type.PTR),
                            Flag.READS_ONLY,
                            LibraryCalls::compareStrings),
                    known("strncmp", COMPARES, Flag.READS_ONLY, LibraryCalls::compareStrings),
                    known("strchr", Signature.of(Type.PTR, Type.PTR, Type.I32), Flag.READS_ONLY, call -> null),
                    known("strcpy", Signature.of(Type.PTR, Type.PTR, Type.PTR), null, LibraryCalls::copyString),
                    known("malloc", Signature.of(Type.PTR, Type.I64), Flag.ALLOCATES, call -> null),
                    known("calloc", Signature.of(Type.PTR, Type.I64, Type.I64), Flag.ALLOCATES, call -> null),
                    known("abs", Signature.of(Type.I32, Type.I32), null, LibraryCalls::absolute),
                    known("labs", Signature.of(Type.I64, Type.I64), null, LibraryCalls::absolute),
                    known("llabs", Signature.of(Type.I64, Type.I64), null, LibraryCalls::absolute),
                    real("fabs", 1, null, LibraryCalls::absolute),
                    real("sqrt", 1, null, LibraryCalls::squareRoot),
                    real("floor", 1, Flag.NO_MEMORY, call -> call.rounded(Op.FFLOOR)),
                    real("ceil", 1, Flag.NO_MEMORY, call -> call.rounded(Op.FCEIL)),
                    real("trunc", 1, Flag.NO_MEMORY, call -> call.rounded(Op.FCHOP)),
                    real("rint", 1, Flag.NO_MEMORY, call -> call.rounded(Op.FRINT)),
                    real("round", 1, Flag.NO_MEMORY, call -> call.math().nearest(call.argument(0))),
                    real("fmin", 2, null, call -> call.extreme(Op.FMIN)),
                    real("fmax", 2, null, call -> call.extreme(Op.FMAX)),
                    known("pow", Signature.of(Type.F64, Type.F64, Type.F64), null, LibraryCalls::power))
            .flatMap(functions -> functions.entrySet().stream())
            .collect(Collectors.toUnmodifiableMap(Map.Entry::getKey, Map.Entry::getValue));

    private final Value call;
    private final Builder builder;
    private final PassContext context;

    private LibraryCalls(Value call, PassContext context) {
        this.call = call;
        this.builder = Builder.before(call);
        this.context = context;
    }

    public static void run(Function function, PassContext context) {
        List<Value> calls = new ArrayList<>();
        for (Block block : function.blocks()) {
            for (Value value = block.first(); value != null; value = value.next()) {
                if (value.has(Flag.BUILTIN)) {
                    calls.add(value);
                }
            }
        }
        for (Value call : calls) {
            Symbol callee = call.callee();
            Known known = callee == null ? null : KNOWN.get(callee.name());
            // The library's own definition of a function must not turn into a call to itself.
            if (callee != null && known != null && hasTypes(call, known.types) && !callee.has(Symbol.Trait.DEFINED)) {
                Value result = known.rewrite.apply(new LibraryCalls(call, context));
                if (result != null) {
                    call.replaceWith(result);
                } else if (known.flag != null) {
                    call.set(known.flag);
                }
            }
        }
    }

    /** A function of doubles, and its twin for floats. */
    private static Map<String, Known> real(String name, int operands, @Nullable Flag flag, Rewrite rewrite) {
        return Map.of(
                name,
                new Known(uniform(Type.F64, operands), flag, rewrite),
                name + "f",
                new Known(uniform(Type.F32, operands), flag, rewrite));
    }

    private static Signature uniform(Type type, int operands) {
        return Signature.of(type, Collections.nCopies(operands, type).toArray(Type[]::new));
    }

    private static Map<String, Known> known(String name, Signature types, @Nullable Flag flag, Rewrite rewrite) {
        return Map.of(name, new Known(types, flag, rewrite));
    }

    private static boolean hasTypes(Value call, Signature types) {
        boolean fits = call.type() == types.callType()
                && call.operandCount() == types.parameters().size() + 1;
        for (int i = 1; fits && i < call.operandCount(); i++) {
            fits = call.operand(i).type() == types.parameters().get(i - 1).type();
        }
        return fits;
    }

    private Value argument(int index) {
        return call.operand(index + 1);
    }

    private MathInstructions math() {
        return new MathInstructions(builder, context);
    }

    private @Nullable Value rounded(Op rounding) {
        return math().rounded(rounding, argument(0));
    }

    private Value extreme(Op op) {
        return math().extreme(op, argument(0), argument(1));
    }

    private Value copy() {
        Type type = wordOf(argument(2));
        if (type != null) {
            builder.store(argument(0), builder.load(type, argument(1), Access.aligned(1)), Access.aligned(1));
        } else if (!argument(2).isConstant(0)) {
            builder.emit(Op.MEMCPY, Type.VOID, argument(0), argument(1), argument(2))
                    .setDetail(Access.aligned(1));
        }
        return argument(0);
    }

    private @Nullable Value move() {
        return wordOf(argument(2)) != null || argument(2).isConstant(0) || Aliasing.isReadOnly(argument(1))
                ? copy()
                : null;
    }

    /** The integer type of that many bytes, if there is one and the hardware reads it from any address. */
    private @Nullable Type wordOf(Value count) {
        boolean fits = count.isConstant(1)
                || (WideAccesses.allowsUnaligned(context.profile())
                        && (count.isConstant(2) || count.isConstant(4) || count.isConstant(8)));
        return fits ? Type.integer(8 * (int) count.immediate()) : null;
    }

    private Value fill() {
        Value octet = argument(1).isConstant()
                ? builder.constant(Type.I8, argument(1).immediate())
                : builder.resize(argument(1), Type.I8, false);
        builder.emit(Op.MEMSET, Type.VOID, argument(0), octet, argument(2)).setDetail(Access.aligned(1));
        return argument(0);
    }

    private @Nullable Value compareBytes() {
        Type type = wordOf(argument(2));
        if (argument(2).isConstant(0)) {
            return builder.constant(Type.I32, 0);
        }
        boolean onlyEquality = Arrays.stream(call.users())
                .allMatch(user -> user.is(Op.ICMP)
                        && user.predicate().isEquality()
                        && user.operand(1).isConstant(0));
        if (type == null || (type != Type.I8 && !onlyEquality)) {
            return null;
        }
        Value left = builder.load(type, argument(0), Access.aligned(1));
        Value right = builder.load(type, argument(1), Access.aligned(1));
        return onlyEquality
                ? builder.resize(builder.compare(Predicate.NE, left, right), Type.I32, false)
                : builder.binary(Op.SUB, builder.resize(left, Type.I32, false), builder.resize(right, Type.I32, false));
    }

    private byte @Nullable [] string(int index) {
        return ConstantLoads.string(context.module(), argument(index));
    }

    private @Nullable Value length() {
        byte[] string = string(0);
        return string == null ? null : builder.constant(Type.I64, string.length);
    }

    private @Nullable Value compareStrings() {
        byte[] left = string(0);
        byte[] right = string(1);
        boolean bounded = call.operandCount() > 3;
        if (left == null
                || right == null
                || (bounded && (!argument(2).isConstant() || argument(2).immediate() < 0))) {
            return null;
        }
        long limit = bounded ? argument(2).immediate() : Long.MAX_VALUE;
        int order = Arrays.compareUnsigned(
                left, 0, (int) Math.min(left.length, limit), right, 0, (int) Math.min(right.length, limit));
        return builder.constant(Type.I32, Integer.signum(order));
    }

    private @Nullable Value copyString() {
        byte[] string = string(1);
        if (string == null) {
            return null;
        }
        builder.copyBytes(argument(0), argument(1), string.length + 1L, Access.aligned(1));
        return argument(0);
    }

    private Value absolute() {
        Value number = argument(0);
        return number.type().isFloat()
                ? builder.unary(Op.FABS, number)
                : builder.binary(Op.SMAX, number, builder.unary(Op.NEG, number));
    }

    /** The instruction does the work, and the library is called only for a negative number, to set errno. */
    private Value squareRoot() {
        Value number = argument(0);
        Value root = builder.unary(Op.FSQRT, number);
        if (context.options().getNoMathErrno() || isNeverNegative(number, 6)) {
            return root;
        }
        Block head = call.block();
        Value negative = builder.compare(Predicate.FLT, number, builder.constant(number.type(), 0));
        Block tail = head.splitBefore(call);
        Block slow = builder.function().newBlock();
        Builder.atEnd(head).at(call.position()).branch(negative, slow, tail).setImmediate(1);
        Builder report = Builder.atEnd(slow).at(call.position());
        Value reported =
                report.call(call.operand(0), call.signature(), List.of(number)).set(Flag.COLD);
        report.jump(tail);
        Value result = tail.addPhi(number.type());
        result.addOperand(root);
        result.addOperand(reported);
        return result;
    }

    private static boolean isNeverNegative(Value number, int depth) {
        return switch (number.op()) {
            case CONST -> Arithmetic.toDouble(number.type(), number.immediate()) >= 0;
            case FABS, UITOF -> true;
            case FEXT, FTRUNC -> depth > 0 && isNeverNegative(number.operand(0), depth - 1);
            case FADD, FMUL ->
                (number.is(Op.FMUL) && number.operand(0) == number.operand(1))
                        || (depth > 0
                                && isNeverNegative(number.operand(0), depth - 1)
                                && isNeverNegative(number.operand(1), depth - 1));
            default -> false;
        };
    }

    private @Nullable Value power() {
        double exponent = argument(1).isConstant()
                ? Arithmetic.toDouble(Type.F64, argument(1).immediate())
                : 0;
        return exponent == 1 ? argument(0) : exponent == 2 ? builder.binary(Op.FMUL, argument(0), argument(0)) : null;
    }
}
