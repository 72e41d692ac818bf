package dev.weft.internal.c.lower;

import dev.weft.internal.c.abi.CallingConvention;
import dev.weft.internal.c.abi.Passing;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Call;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.type.FunctionType;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Signature.Piece;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Lowers calls, to the program's functions and to those of the compiler's run-time library. */
final class Calls {
    private static final Set<String> ALLOCATORS = Set.of("malloc", "calloc", "aligned_alloc", "strdup", "strndup");
    private static final Set<String> READERS = Set.of(
            "memchr", "memcmp", "strlen", "strnlen", "strcmp", "strncmp", "strchr", "strrchr", "strstr", "strspn",
            "strcspn", "strpbrk");

    /** An evaluated argument. */
    @SuppressWarnings("ArrayRecordComponent") // Arguments are never compared.
    record Argument(Type type, Value[] value) {}

    private final FunctionLowering function;
    private final Emitter code;
    private final Symbols symbols;

    Calls(FunctionLowering function) {
        this.function = function;
        this.code = function.code;
        this.symbols = function.file.symbols;
    }

    Value[] call(Call call) {
        return call(call, null);
    }

    /** Calls a function that returns a structure, and puts that in a place which the function cannot see. */
    void callInto(Call call, Place destination) {
        call(call, destination);
    }

    /** Calls a function of libgcc, which computes its result from its arguments alone. */
    Value[] runtime(String name, Type result, Argument... arguments) {
        FunctionType type = new FunctionType(
                result, Stream.of(arguments).map(Argument::type).toList(), false, true);
        return emit(code.address(symbols.runtime(name)), type, false, List.of(arguments), Flag.NO_MEMORY.mask(), null);
    }

    private Value[] call(Call call, @Nullable Place destination) {
        Function direct = call.direct();
        Value callee = function.expressions.scalar(call.callee());
        List<Argument> arguments = new ArrayList<>(call.arguments().size());
        for (Expression argument : call.arguments()) {
            arguments.add(new Argument(argument.type(), function.expressions.evaluate(argument)));
        }
        code.at(call.at());
        FunctionType type = call.signature();
        if (direct == null) {
            return emit(callee, type, type.variadic() || !type.prototyped(), arguments, 0, destination);
        }
        Symbol definition = symbols.definitionOf(direct);
        boolean library = direct.is(Symbol.Flag.LIBRARY)
                && (!definition.isDefined() || definition.is(Symbol.Flag.INLINE_ONLY))
                && type.prototyped()
                && type.equals(direct.signature());
        boolean variadic = type.variadic()
                || (!type.prototyped()
                        && !(definition instanceof Function known
                                && known.isDefined()
                                && !known.signature().variadic()));
        int flags = flags(direct, library);
        Supplier<Value[]> plain = () -> emit(callee, type, variadic, arguments, flags, destination);
        Value[] result = library ? function.intrinsics.library(direct.name(), arguments, plain) : plain.get();
        if (direct.is(Symbol.Flag.NO_RETURN)) {
            code.unreachable();
        }
        return result;
    }

    private int flags(Function callee, boolean library) {
        int flags = library ? Flag.BUILTIN.mask() : 0;
        flags |= callee.is(Symbol.Flag.COLD) ? Flag.COLD.mask() : 0;
        if (callee.is(Symbol.Flag.RETURNS_TWICE)) {
            return flags | Flag.RETURNS_TWICE.mask();
        }
        if (callee.is(Symbol.Flag.NO_RETURN)) {
            return flags;
        }
        if (callee.is(Symbol.Flag.CONST) || (library && isPureMathematics(callee))) {
            return flags | Flag.NO_MEMORY.mask();
        }
        if (callee.is(Symbol.Flag.PURE) || (library && READERS.contains(callee.name()))) {
            return flags | Flag.READS_ONLY.mask();
        }
        boolean allocates = callee.is(Symbol.Flag.MALLOC) || (library && ALLOCATORS.contains(callee.name()));
        return allocates && callee.signature().result().isPointer() ? flags | Flag.ALLOCATES.mask() : flags;
    }

    private boolean isPureMathematics(Function callee) {
        return function.file.options.getNoMathErrno()
                && callee.signature().result().isFloating()
                && callee.signature().parameters().stream().allMatch(Type::isReal)
                && !callee.name().startsWith("lgamma");
    }

    private Value[] emit(
            Value callee,
            FunctionType type,
            boolean variadic,
            List<Argument> arguments,
            int flags,
            @Nullable Place destination) {
        CallingConvention convention = function.file.newConvention();
        Type resultType = type.result().bare();
        Passing result = convention.result(resultType);
        List<Piece> pieces = new ArrayList<>(Marshalling.hiddenParameters(result));
        List<Value> values = new ArrayList<>();
        Place resultPlace = destination;
        boolean usesMemory = result.mode() == Passing.Mode.REFERENCE;
        if (usesMemory) {
            resultPlace = destination == null ? function.memory.temporary(resultType) : destination;
            values.add(function.memory.address(resultPlace));
        }
        for (int i = 0; i < arguments.size(); i++) {
            Argument argument = arguments.get(i);
            Passing passing = convention.argument(
                    argument.type, !type.variadic() || i < type.parameters().size());
            passing.portions().forEach(portion -> pieces.add(portion.piece()));
            function.marshalling.send(argument.type, argument.value, passing, values);
            usesMemory |= passing.mode() != Passing.Mode.PIECES;
        }
        Value call = code.ir
                .call(callee, new Signature(pieces, Marshalling.results(result, convention), variadic), values)
                .setFlags(usesMemory ? flags & ~(Flag.NO_MEMORY.mask() | Flag.READS_ONLY.mask()) : flags);
        List<Value> results = code.ir.results(call);
        if (resultPlace == null) {
            return function.marshalling.receive(resultType, result, results);
        }
        if (result.mode() == Passing.Mode.PIECES) {
            function.marshalling.receiveInto(resultPlace, resultType, result, results);
        }
        return function.memory.load(resultPlace, resultType);
    }
}
