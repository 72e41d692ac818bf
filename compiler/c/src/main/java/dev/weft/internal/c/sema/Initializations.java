package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.CompoundLiteral;
import dev.weft.internal.c.ast.Initializer;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.constant.Folding;
import dev.weft.internal.c.constant.StaticImage;
import dev.weft.internal.c.type.ArrayType;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs an initializer for a variable or a compound literal, and keeps its stores in the form that its storage needs. */
public final class Initializations {
    /** More constant stores than this are replaced by one copy from constant data. */
    private static final int MAX_CONSTANT_STORES = 16;
    /** Such data is made only if it takes no more than so many bytes for each store. */
    private static final int MAX_BYTES_PER_STORE = 64;

    private Initializations() {}

    /** The compound literal {@code (type) {...}}, whose braces {@code reader} feeds to the given builder. */
    public static Expression compoundLiteral(
            Analyzer analyzer, Type type, Consumer<InitializerBuilder> reader, int at) {
        boolean isStatic = analyzer.frame().makesStaticLiterals();
        Variable variable = new Variable(
                "", type, Symbol.Linkage.NONE, isStatic ? Variable.Storage.STATIC : Variable.Storage.AUTOMATIC, at);
        if (isStatic) {
            analyzer.definitions.nameStaticLocal(variable, "literal");
            define(analyzer, variable, reader);
            return analyzer.trees.reference(variable, at);
        }
        Initializer initializer = automatic(analyzer, analyzer.frame().adopt(variable), reader);
        return new CompoundLiteral(variable.type(), variable, initializer, at);
    }

    /** Defines a variable of static or thread storage. */
    static void define(Analyzer analyzer, Variable variable, Consumer<InitializerBuilder> reader) {
        analyzer.frame().enterStaticInitializer();
        ImageSink sink = new ImageSink(analyzer);
        long extent = run(analyzer, variable, sink, reader);
        remember(analyzer, variable, sink.last);
        analyzer.definitions.define(
                variable, sink.image.finish(Math.max(variable.type().size(), extent)));
    }

    static Initializer automatic(Analyzer analyzer, Variable variable, Consumer<InitializerBuilder> reader) {
        StoreSink sink = new StoreSink(analyzer);
        run(analyzer, variable, sink, reader);
        List<Initializer.Store> stores = new ArrayList<>(sink.shared);
        stores.addAll(sink.stores.values());
        remember(analyzer, variable, stores.size() == 1 ? stores.get(0).value() : null);
        long size = variable.type().size();
        if (stores.size() > MAX_CONSTANT_STORES
                && size <= (long) stores.size() * MAX_BYTES_PER_STORE
                && analyzer.frame().inFunction()
                && stores.stream().allMatch(store -> Folding.isConstant(store.value()))) {
            return Initializer.of(template(analyzer, variable, stores));
        }
        long covered = 0;
        for (Initializer.Store store : sink.stores.values()) {
            if (store.bitField() == null && store.offset() == covered) {
                covered += store.value().type().size();
            }
        }
        return new Initializer(covered < size, stores);
    }

    private static long run(
            Analyzer analyzer, Variable variable, InitializerBuilder.Sink sink, Consumer<InitializerBuilder> reader) {
        Type type = variable.type();
        if (type.hasVariableSize() || type.isFunction() || (!type.isComplete() && !type.isArray())) {
            throw analyzer.reject(variable.at(), "an object of type '" + type + "' cannot be initialized");
        }
        InitializerBuilder builder =
                new InitializerBuilder(analyzer, type, sink, variable.storage() != Variable.Storage.AUTOMATIC);
        reader.accept(builder);
        variable.setType(builder.completedType(variable.at()));
        return builder.extent();
    }

    private static void remember(Analyzer analyzer, Variable variable, @Nullable Expression value) {
        Type type = variable.type();
        if (value != null
                && type.isScalar()
                && type.has(Type.CONST)
                && !type.has(Type.VOLATILE)
                && !variable.is(Symbol.Flag.WEAK)
                && variable.register() == null) {
            analyzer.evaluator.remember(variable, value);
        }
    }

    /** Constant bytes to copy into a variable. */
    private static Expression template(Analyzer analyzer, Variable variable, List<Initializer.Store> stores) {
        long size = variable.type().size();
        Type bytes = new ArrayType(BasicType.UNSIGNED_CHAR.qualified(Type.CONST), size);
        Variable template = new Variable("", bytes, Symbol.Linkage.NONE, Variable.Storage.STATIC, variable.at());
        template.requestAlignment(variable.type().alignment());
        StaticImage image = new StaticImage(analyzer.evaluator);
        stores.forEach(store -> image.store(store.offset(), store.bitField(), store.value()));
        analyzer.definitions.nameStaticLocal(template, "initial.value");
        analyzer.definitions.define(template, image.finish(size));
        return analyzer.trees.reference(template, variable.at());
    }

    /** Evaluates the stores into the bytes of a static object. */
    private static final class ImageSink implements InitializerBuilder.Sink {
        private final Analyzer analyzer;
        private final StaticImage image;
        private @Nullable Expression last;

        ImageSink(Analyzer analyzer) {
            this.analyzer = analyzer;
            this.image = new StaticImage(analyzer.evaluator);
        }

        @Override
        public void store(long offset, @Nullable Field bitField, Expression value) {
            last = value;
            long before = image.cost();
            if (!image.store(offset, bitField, value)) {
                throw analyzer.reject(value.at(), "initializer element is not constant");
            }
            analyzer.definitions.spendOnData(image.cost() - before, value.at());
        }

        @Override
        public void clear(long offset, long size) {
            image.clear(offset, size);
        }

        @Override
        public Expression share(long offset, @Nullable Field bitField, Expression value) {
            return value;
        }
    }

    /** Keeps the stores to an automatic object, by the bit at which each starts. */
    private static final class StoreSink implements InitializerBuilder.Sink {
        /** The start of a store. A whole aggregate comes before the stores that overwrite its parts. */
        private record Start(long offset, int order) implements Comparable<Start> {
            @Override
            public int compareTo(Start other) {
                return offset != other.offset
                        ? Long.compare(offset, other.offset)
                        : Integer.compare(order, other.order);
            }
        }

        private static final int WHOLE = -1;

        private final Analyzer analyzer;
        private final NavigableMap<Start, Initializer.Store> stores = new TreeMap<>();
        /** Stores that come first, because they also compute the value that a range repeats. */
        private final List<Initializer.Store> shared = new ArrayList<>(0);

        StoreSink(Analyzer analyzer) {
            this.analyzer = analyzer;
        }

        @Override
        public void store(long offset, @Nullable Field bitField, Expression value) {
            Start start = new Start(offset, 0);
            if (bitField != null) {
                start = new Start(offset + bitField.offset(), bitField.bitOffset());
            } else if (value.type().size() == 0) {
                shared.add(new Initializer.Store(offset, null, value));
                return;
            } else if (!value.type().isScalar()) {
                start = new Start(offset, WHOLE);
                clear(offset, value.type().size());
            }
            stores.put(start, new Initializer.Store(offset, bitField, value));
        }

        @Override
        public void clear(long offset, long size) {
            stores.subMap(new Start(offset, WHOLE), new Start(offset + size, WHOLE))
                    .clear();
        }

        @Override
        public Expression share(long offset, @Nullable Field bitField, Expression value) {
            if (Folding.isConstant(value) || value.type().isArray()) {
                return value;
            }
            Trees trees = analyzer.trees;
            Expression copy = trees.hidden(value.type(), value.at());
            shared.add(new Initializer.Store(offset, bitField, trees.assign(copy, value)));
            return trees.load(copy);
        }
    }
}
