package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Initializer;
import dev.weft.internal.c.type.ArrayType;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.c.type.VectorType;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;

/** The builtins that shuffle and convert vectors, spelled out lane by lane. */
final class VectorBuiltins {
    private final Analyzer analyzer;
    private final Trees trees;
    private final int at;

    private VectorBuiltins(Analyzer analyzer, int at) {
        this.analyzer = analyzer;
        this.trees = analyzer.trees;
        this.at = at;
    }

    static void addTo(Builtins.Table table) {
        table.add("shuffle", 2, 3, call -> new VectorBuiltins(call.analyzer(), call.at()).shuffle(call));
        table.add(
                "shufflevector",
                3,
                2 + Limits.VECTOR_LANES,
                call -> new VectorBuiltins(call.analyzer(), call.at()).select(call));
    }

    static Expression convert(Analyzer analyzer, Expression value, Type target, int at) {
        if (!value.type().isVector() || !target.isVector() || lanes(value.type()) != lanes(target)) {
            throw analyzer.reject(at, "'__builtin_convertvector' needs two vector types with the same number of lanes");
        }
        Trees trees = analyzer.trees;
        VectorBuiltins self = new VectorBuiltins(analyzer, at);
        Expression source = trees.hidden(value.type(), at);
        return trees.then(
                trees.assign(source, value),
                self.build(target.bare(), i -> trees.cast(self.lane(source, i), target.element())));
    }

    /** {@code __builtin_shuffle}: the indices are a vector, taken modulo the number of input lanes. */
    private Expression shuffle(Invocation call) {
        Expression first = call.value(0, Type::isVector, "a vector");
        Type type = first.type();
        List<Expression> inputs = call.count() == 2
                ? List.of(first)
                : List.of(first, call.value(1, type::equals, "of the type of the first"));
        Expression indices = call.value(
                inputs.size(),
                mask -> mask.isVector() && mask.element().isInteger() && lanes(mask) == lanes(type),
                "an integer vector with as many lanes as the first");
        Expression mask = trees.hidden(indices.type(), at);
        return gather(
                inputs,
                source -> trees.then(trees.assign(mask, indices), build(type, i -> {
                    Expression index = trees.cast(lane(mask, i), BasicType.LONG);
                    return lane(source, trees.binary(Operation.AND, index, (long) inputs.size() * lanes(type) - 1));
                })));
    }

    /** {@code __builtin_shufflevector}: the indices are constants, of which -1 leaves a lane undefined. */
    private Expression select(Invocation call) {
        Expression first = call.value(0, Type::isVector, "a vector");
        Type element = first.type().element();
        Expression second = call.value(
                1, type -> type.isVector() && type.element() == element, "a vector with the elements of the first");
        int count = call.count() - 2;
        if (Integer.bitCount(count) != 1) {
            throw call.reject("needs a number of indices that is a power of two");
        }
        int available = lanes(first.type()) + lanes(second.type());
        return gather(
                List.of(first, second),
                source -> build(
                        analyzer.model.vector(element.basic(), count),
                        i -> lane(source, Math.max(0, call.constant(i + 2, -1, available - 1L)))));
    }

    /** Puts the lanes of the inputs in one array, for a body that reads them. */
    private Expression gather(List<Expression> inputs, UnaryOperator<Expression> body) {
        Type element = inputs.get(0).type().element();
        long total = inputs.stream().mapToLong(input -> lanes(input.type())).sum();
        Expression source = trees.hidden(new ArrayType(element, total), at);
        Expression stores = trees.nothing(at);
        long offset = 0;
        for (Expression input : inputs) {
            stores = trees.then(stores, trees.assign(trees.view(source, input.type(), offset), input));
            offset += input.type().size();
        }
        return trees.then(stores, body.apply(source));
    }

    private Expression build(Type type, IntFunction<Expression> lane) {
        List<Initializer.Store> stores = new ArrayList<>();
        for (int i = 0; i < lanes(type); i++) {
            stores.add(new Initializer.Store(i * type.element().size(), null, lane.apply(i)));
        }
        return trees.load(trees.literal(type, new Initializer(false, stores), at));
    }

    private Expression lane(Expression place, long index) {
        return lane(place, trees.constant(BasicType.LONG, index, at));
    }

    private Expression lane(Expression place, Expression index) {
        return trees.load(analyzer.places.lane(place, index));
    }

    private static int lanes(Type vector) {
        return ((VectorType) vector.bare()).lanes();
    }
}
