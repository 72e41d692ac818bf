package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Builtin;
import dev.weft.internal.c.ast.Cleanup;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.type.ArrayType;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Compatibility;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The table of the builtins that are not plain library functions, and the rules of the general ones. A rule checks the
 * arguments of one call and gives the tree that stands for it.
 */
public final class Builtins {
    /** The meaning of one builtin. */
    interface Rule {
        Expression expand(Invocation call);
    }

    /** A rule with the number of arguments that it takes. */
    private record Entry(int minimum, int maximum, Rule rule) {}

    /** Collects the rules. */
    static final class Table {
        private final Map<String, Entry> entries = new HashMap<>();

        /** Adds {@code __builtin_NAME}, or the name itself if it starts with two underscores. */
        void add(String name, int count, Rule rule) {
            add(name, count, count, rule);
        }

        void add(String name, int minimum, int maximum, Rule rule) {
            entries.put(name.startsWith("__") ? name : Library.PREFIX + name, new Entry(minimum, maximum, rule));
        }
    }

    /** Those that take types, which the parser reads as keywords. */
    private static final Set<String> SYNTACTIC = Set.of(
            "__builtin_va_arg",
            "__builtin_offsetof",
            "__builtin_types_compatible_p",
            "__builtin_choose_expr",
            "__builtin_convertvector");

    /** Room for a jmp_buf of any target. */
    private static final int JUMP_BUFFER_WORDS = 64;

    private static final Map<String, Entry> RULES = rules();

    private final Analyzer analyzer;

    Builtins(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    private static Map<String, Entry> rules() {
        Table table = new Table();
        table.add("va_start", 1, 2, Builtins::startArguments);
        table.add("va_end", 1, call -> call.trees().cast(list(call.analyzer(), call.raw(0)), BasicType.VOID));
        table.add("va_copy", 2, Builtins::copyArguments);
        table.add("trap", 0, call -> call.primitive(Builtin.TRAP, BasicType.VOID));
        table.add("unreachable", 0, call -> call.primitive(Builtin.UNREACHABLE, BasicType.VOID));
        table.add("expect", 2, Builtins::expect);
        table.add("expect_with_probability", 3, Builtins::expect);
        table.add("prefetch", 1, 3, Builtins::prefetch);
        table.add("frame_address", 1, call -> frame(call, Builtin.FRAME_ADDRESS));
        table.add("return_address", 1, call -> frame(call, Builtin.RETURN_ADDRESS));
        table.add("extract_return_addr", 1, call -> call.converted(0, Trees.VOID_POINTER));
        table.add("frob_return_addr", 1, call -> call.converted(0, Trees.VOID_POINTER));
        table.add("assume_aligned", 2, 3, Builtins::assumeAligned);
        table.add("alloca_with_align", 2, Builtins::allocateAligned);
        table.add("setjmp", 1, Builtins::setJump);
        table.add("longjmp", 2, Builtins::longJump);
        table.add(
                "LINE",
                0,
                call -> call.integer(call.analyzer().reporter.locations().line(call.at())));
        table.add("FILE", 0, Builtins::fileName);
        table.add(
                "classify_type", 1, call -> call.integer(typeClass(call.value(0).type())));
        table.add(
                "FUNCTION",
                0,
                call -> call.analyzer().conversions.value(call.analyzer().places.functionName(call.at())));
        table.add("__builtin___clear_cache", 2, Builtins::clearCache);
        ValueQueries.addTo(table);
        IntegerBuiltins.addTo(table);
        FloatBuiltins.addTo(table);
        AtomicBuiltins.addTo(table);
        VectorBuiltins.addTo(table);
        return Map.copyOf(table.entries);
    }

    /** The answer of {@code __has_builtin}. */
    public static boolean isKnown(String name) {
        return RULES.containsKey(name) || SYNTACTIC.contains(name) || Library.hasBuiltin(name);
    }

    /** Whether a call of this name is for {@link #call}: a builtin with a rule, or one that Weft lacks. */
    public boolean handles(String name) {
        return name.startsWith("__")
                && (RULES.containsKey(name)
                        || (name.startsWith(Library.PREFIX)
                                && !Library.hasBuiltin(name)
                                && !analyzer.scopes.isDeclared(name)));
    }

    /** Whether the arguments of a builtin are only looked at. */
    public static boolean leavesUnevaluated(String name) {
        return name.endsWith("_constant_p") || name.endsWith("_object_size") || name.endsWith("_classify_type");
    }

    public Expression call(String name, List<Expression> arguments, int at) {
        Entry entry = RULES.get(name);
        if (entry == null) {
            analyzer.definitions.refuseIfUsed(at, "the builtin '" + name + "' is not supported");
            return analyzer.trees.builtin(Builtin.TRAP, BasicType.INT, at);
        }
        if (arguments.size() < entry.minimum() || arguments.size() > entry.maximum()) {
            String amount = arguments.size() < entry.minimum() ? "few" : "many";
            throw analyzer.reject(at, "too " + amount + " arguments to '" + name + "'");
        }
        return entry.rule().expand(new Invocation(analyzer, name, arguments, at));
    }

    /** {@code __builtin_va_arg}. */
    public Expression nextArgument(Expression rawList, Type type, int at) {
        if (!type.isComplete() || type.isArray() || type.isFunction()) {
            throw analyzer.reject(at, "'va_arg' cannot read a value of type '" + type + "'");
        }
        Type passed = Compatibility.promoteArgument(type);
        if (passed.size() != type.size()) {
            analyzer.warn(
                    Warning.VARARGS, at, "'" + type + "' is promoted to '" + passed + "' when passed through '...'");
        }
        return analyzer.trees.cast(analyzer.trees.builtin(Builtin.VA_ARG, passed, at, list(analyzer, rawList)), type);
    }

    /** {@code __builtin_convertvector}. */
    public Expression convertVector(Expression raw, Type type, int at) {
        return VectorBuiltins.convert(analyzer, analyzer.conversions.value(raw), type, at);
    }

    /** The address of the state of a {@code va_list}. */
    private static Expression list(Analyzer analyzer, Expression raw) {
        Type vaList = analyzer.model.vaList();
        if (vaList.isArray()) {
            Expression pointer = analyzer.conversions.value(raw);
            if (pointer.type().isPointer() && pointer.type().element().bare() == vaList.element()) {
                return pointer;
            }
        } else if (raw.isLvalue() && Compatibility.compatibleUnqualified(raw.type(), vaList)) {
            analyzer.frame().usage.write(raw);
            return analyzer.trees.addressOf(raw);
        }
        throw analyzer.reject(raw.at(), "expected a 'va_list', have '" + raw.type() + "'");
    }

    private static Expression startArguments(Invocation call) {
        Function function = call.analyzer().frame().function;
        if (function == null || !function.signature().variadic()) {
            throw call.reject("is used in a function with fixed arguments");
        }
        return call.primitive(Builtin.VA_START, BasicType.VOID, list(call.analyzer(), call.raw(0)));
    }

    private static Expression copyArguments(Invocation call) {
        Trees trees = call.trees();
        Expression target = trees.dereference(list(call.analyzer(), call.raw(0)));
        Expression source = trees.dereference(list(call.analyzer(), call.raw(1)));
        return trees.cast(trees.assign(target, trees.load(source)), BasicType.VOID);
    }

    private static Expression expect(Invocation call) {
        Expression value = call.converted(0, BasicType.LONG);
        Expression expected = call.converted(1, BasicType.LONG);
        return expected instanceof IntegerConstant && !(value instanceof IntegerConstant)
                ? call.primitive(Builtin.EXPECT, BasicType.LONG, value, expected)
                : call.trees().then(expected, value);
    }

    private static Expression prefetch(Invocation call) {
        Type pointer = BasicType.VOID.qualified(Type.CONST | Type.VOLATILE).pointer();
        Expression write = call.integer(call.count() > 1 ? call.constant(1, 0, 1) : 0);
        Expression locality = call.integer(call.count() > 2 ? call.constant(2, 0, 3) : 3);
        return call.primitive(Builtin.PREFETCH, BasicType.VOID, call.converted(0, pointer), write, locality);
    }

    private static Expression frame(Invocation call, Builtin builtin) {
        return call.primitive(builtin, Trees.VOID_POINTER, call.integer(call.constant(0, 0, 0xffff)));
    }

    private static Expression assumeAligned(Invocation call) {
        Trees trees = call.trees();
        Expression pointer =
                call.converted(0, BasicType.VOID.qualified(Type.CONST).pointer());
        Expression result = trees.cast(pointer, Trees.VOID_POINTER);
        return trees.then(call.value(1), call.count() > 2 ? trees.then(call.value(2), result) : result);
    }

    private static Expression allocateAligned(Invocation call) {
        long bits = call.constant(1, 8, Limits.ALIGNMENT);
        if (Long.bitCount(bits) != 1) {
            throw call.reject("needs an alignment that is a power of two");
        }
        return allocateUntilReturn(call.analyzer(), call.converted(0, BasicType.UNSIGNED_LONG), (int) (bits / 8));
    }

    /** Memory that outlives the variable-length arrays in whose scope it is asked for. */
    static Expression allocateUntilReturn(Analyzer analyzer, Expression bytes, int alignment) {
        Cleanup.keepStack(analyzer.jumps.pending());
        return allocate(analyzer.trees, bytes, alignment);
    }

    static Expression allocate(Trees trees, Expression bytes, int alignment) {
        Expression boundary = trees.constant(BasicType.INT, alignment, bytes.at());
        return trees.builtin(Builtin.ALLOCA, Trees.VOID_POINTER, bytes.at(), bytes, boundary);
    }

    /** The program's buffer has only five words, so it gets the address of a buffer of the C library's, in the frame. */
    private static Expression setJump(Invocation call) {
        Trees trees = call.trees();
        Function function = call.analyzer().library.require("_setjmp", call.at());
        function.set(Symbol.Flag.RETURNS_TWICE);
        Expression state = trees.hidden(new ArrayType(BasicType.LONG, JUMP_BUFFER_WORDS), call.at());
        return trees.call(
                function, call.at(), trees.assign(firstWord(call), trees.addressOf(state, Trees.VOID_POINTER)));
    }

    private static Expression longJump(Invocation call) {
        Function function = call.analyzer().library.require("_longjmp", call.at());
        return call.trees()
                .call(function, call.at(), call.trees().load(firstWord(call)), call.integer(call.constant(1, 1, 1)));
    }

    private static Expression firstWord(Invocation call) {
        Type word = Trees.VOID_POINTER.qualified(Type.MAY_ALIAS);
        return call.trees().dereference(call.trees().cast(call.value(0, Type::isPointer, "a pointer"), word.pointer()));
    }

    private static Expression fileName(Invocation call) {
        Analyzer analyzer = call.analyzer();
        return analyzer.conversions.value(
                analyzer.places.constantText(analyzer.reporter.locations().file(call.at()), call.at()));
    }

    private static Expression clearCache(Invocation call) {
        Function function = call.analyzer().library.require("__clear_cache", call.at());
        return call.trees()
                .call(
                        function,
                        call.at(),
                        call.converted(0, Trees.VOID_POINTER),
                        call.converted(1, Trees.VOID_POINTER));
    }

    /** The numbers that tgmath.h expects. */
    private static int typeClass(Type type) {
        if (type.bare() instanceof StructType struct) {
            return struct.isUnion() ? 13 : 12;
        }
        if (type.isArithmetic()) {
            return type.isInteger() ? 1 : type.isFloating() ? 8 : 9;
        }
        return type.isPointer() ? 5 : type.isVoid() ? 0 : -1;
    }
}
