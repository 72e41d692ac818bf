package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Builtin;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The {@code __atomic} and {@code __sync} builtins. An order that is not constant counts as the strongest. */
final class AtomicBuiltins {
    private static final int ACQUIRE = 2;
    private static final int RELEASE = 3;
    private static final int ACQUIRE_RELEASE = 4;
    /** The {@code __sync} builtins take a list of protected variables, which means nothing. */
    private static final int ANY = Integer.MAX_VALUE;

    private static final Map<String, Builtin> ARITHMETIC = Map.of(
            "add", Builtin.ATOMIC_ADD,
            "sub", Builtin.ATOMIC_SUBTRACT,
            "and", Builtin.ATOMIC_AND,
            "or", Builtin.ATOMIC_OR,
            "xor", Builtin.ATOMIC_XOR,
            "nand", Builtin.ATOMIC_NAND);

    /** The meaning of a builtin whose first argument points to the atomic object. */
    private interface Rule {
        Expression expand(AtomicBuiltins call);
    }

    private final Invocation call;
    private final Trees trees;
    private final Atomics atomics;
    private final Expression pointer;
    private final Type type;
    private final List<Expression> effects = new ArrayList<>();

    private AtomicBuiltins(Invocation call, @Nullable Type assumed) {
        this.call = call;
        this.trees = call.trees();
        this.atomics = call.analyzer().atomics;
        Expression given = call.value(0, Type::isPointer, "a pointer");
        this.pointer = assumed == null ? given : trees.cast(given, assumed.pointer());
        this.type = pointer.type().element().bare();
        if (!type.isComplete() || type.size() == 0 || type.isFunction() || type.isArray()) {
            throw call.reject("cannot work on an object of type '" + type + "'");
        }
    }

    static void addTo(Builtins.Table table) {
        addSized(table, "__atomic_load", "_n", 2, 2, a -> a.atomics.load(a.pointer, a.order(1)));
        addSized(table, "__atomic_store", "_n", 3, 3, a -> a.atomics.store(a.pointer, a.operand(1), a.order(2)));
        addSized(table, "__atomic_exchange", "_n", 3, 3, a -> a.atomics.exchange(a.pointer, a.operand(1), a.order(2)));
        addSized(table, "__atomic_compare_exchange", "_n", 6, 6, a -> a.compareExchange(a.operand(2)));
        add(table, "__atomic_load", 3, 3, null, a -> a.storeThrough(1, a.atomics.load(a.pointer, a.order(2))));
        add(table, "__atomic_store", 3, 3, null, a -> a.atomics.store(a.pointer, a.loadThrough(1), a.order(2)));
        add(
                table,
                "__atomic_exchange",
                4,
                4,
                null,
                a -> a.storeThrough(2, a.atomics.exchange(a.pointer, a.loadThrough(1), a.order(3))));
        add(table, "__atomic_compare_exchange", 6, 6, null, a -> a.compareExchange(a.loadThrough(2)));
        add(
                table,
                "__atomic_test_and_set",
                2,
                2,
                BasicType.UNSIGNED_CHAR,
                a -> a.trees.cast(a.atomics.exchange(a.pointer, a.number(1), a.order(1)), BasicType.BOOL));
        add(
                table,
                "__atomic_clear",
                2,
                2,
                BasicType.UNSIGNED_CHAR,
                a -> a.atomics.store(a.pointer, a.number(0), a.order(1)));
        ARITHMETIC.forEach((name, primitive) -> {
            addSized(table, "__atomic_fetch_" + name, "", 3, 3, a -> a.fetch(primitive, a.order(2), true));
            addSized(table, "__atomic_" + name + "_fetch", "", 3, 3, a -> a.fetch(primitive, a.order(2), false));
            addSized(table, "__sync_fetch_and_" + name, "", 2, ANY, a -> a.fetch(primitive, Atomics.SEQUENTIAL, true));
            addSized(
                    table,
                    "__sync_" + name + "_and_fetch",
                    "",
                    2,
                    ANY,
                    a -> a.fetch(primitive, Atomics.SEQUENTIAL, false));
        });
        addSized(table, "__sync_bool_compare_and_swap", "", 3, ANY, a -> a.compareAndSwap(false));
        addSized(table, "__sync_val_compare_and_swap", "", 3, ANY, a -> a.compareAndSwap(true));
        addSized(
                table,
                "__sync_lock_test_and_set",
                "",
                2,
                ANY,
                a -> a.atomics.exchange(a.pointer, a.operand(1), ACQUIRE));
        addSized(table, "__sync_lock_release", "", 1, ANY, a -> a.atomics.store(a.pointer, a.number(0), RELEASE));
        table.add(
                "__sync_synchronize",
                0,
                call -> call.primitive(Builtin.THREAD_FENCE, BasicType.VOID, call.integer(Atomics.SEQUENTIAL)));
        table.add("__atomic_thread_fence", 1, call -> fence(call, Builtin.THREAD_FENCE));
        table.add("__atomic_signal_fence", 1, call -> fence(call, Builtin.SIGNAL_FENCE));
        table.add("__atomic_always_lock_free", 2, call -> lockFree(call, true));
        table.add("__atomic_is_lock_free", 2, call -> lockFree(call, false));
    }

    /** Adds a builtin under its generic name, and under those that give the size, such as {@code NAME_4}. */
    private static void addSized(
            Builtins.Table table, String name, String generic, int minimum, int maximum, Rule rule) {
        add(table, name + generic, minimum, maximum, null, rule);
        for (int size = 1; size <= 16; size *= 2) {
            add(table, name + "_" + size, minimum, maximum, BasicType.integer(size, false), rule);
        }
    }

    private static void add(
            Builtins.Table table, String name, int minimum, int maximum, @Nullable Type assumed, Rule rule) {
        table.add(name, minimum, maximum, call -> {
            AtomicBuiltins self = new AtomicBuiltins(call, assumed);
            Expression result = rule.expand(self);
            for (Expression effect : self.effects) {
                result = self.trees.then(effect, result);
            }
            return result;
        });
    }

    private static int orderOf(Expression order) {
        // The bits above the order ask for lock elision, which is only a hint.
        return order instanceof IntegerConstant constant
                ? (int) Math.min(constant.value() & 0xffff, Atomics.SEQUENTIAL)
                : Atomics.SEQUENTIAL;
    }

    private static Expression fence(Invocation call, Builtin builtin) {
        Expression order = call.converted(0, BasicType.INT);
        return call.trees().then(order, call.primitive(builtin, BasicType.VOID, call.integer(orderOf(order))));
    }

    private static Expression lockFree(Invocation call, boolean always) {
        Expression size = call.converted(0, BasicType.UNSIGNED_LONG);
        boolean free = size instanceof IntegerConstant constant && Atomics.isLockFree(constant.value());
        if (free || always) {
            return call.trees().constant(BasicType.BOOL, free ? 1 : 0, call.at());
        }
        Expression object = call.converted(
                1, BasicType.VOID.qualified(Type.CONST | Type.VOLATILE).pointer());
        return call.trees().call(call.analyzer().library.require(call.name(), call.at()), call.at(), size, object);
    }

    private int order(int index) {
        Expression order = call.converted(index, BasicType.INT);
        effects.add(order);
        return orderOf(order);
    }

    private Expression operand(int index) {
        Expression value = call.value(index);
        boolean mixes = (type.isPointer() && value.type().isInteger())
                || (type.isInteger() && value.type().isPointer());
        return mixes ? trees.cast(value, type) : call.converted(index, type);
    }

    private Expression number(int value) {
        requireWord();
        return trees.constant(type, value, call.at());
    }

    private void requireWord() {
        if (!type.isInteger() && !type.isPointer()) {
            throw call.reject("needs a pointer to an integer or to a pointer");
        }
    }

    private Expression buffer(int index) {
        return trees.cast(
                call.value(index, Type::isPointer, "a pointer"),
                type.qualified(Type.MAY_ALIAS).pointer());
    }

    private Expression loadThrough(int index) {
        return trees.load(trees.dereference(buffer(index)));
    }

    private Expression storeThrough(int index, Expression value) {
        return trees.cast(trees.assign(trees.dereference(buffer(index)), value), BasicType.VOID);
    }

    private Expression fetch(Builtin primitive, int order, boolean givesOld) {
        requireWord();
        return atomics.fetch(primitive, pointer, operand(1), order, givesOld);
    }

    private Expression compareExchange(Expression desired) {
        effects.add(call.converted(3, BasicType.BOOL));
        int success = order(4);
        int failure = order(5);
        int order = success == RELEASE && failure > 0 ? Math.max(ACQUIRE_RELEASE, failure) : Math.max(success, failure);
        return atomics.compareExchange(pointer, buffer(1), desired, order);
    }

    private Expression compareAndSwap(boolean givesOld) {
        Expression expected = trees.hidden(type, call.at());
        Expression swapped = trees.then(
                trees.assign(expected, operand(1)),
                atomics.compareExchange(pointer, trees.addressOf(expected), operand(2), Atomics.SEQUENTIAL));
        return givesOld ? trees.then(swapped, trees.load(expected)) : swapped;
    }
}
