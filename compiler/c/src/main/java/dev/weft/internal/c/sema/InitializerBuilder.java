package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.CompoundLiteral;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.type.ArrayType;
import dev.weft.internal.c.type.Compatibility;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.c.type.VectorType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Follows one initializer through the subobjects of its type (C17 6.7.9), and turns it into stores at offsets.
 *
 * <p>The parser reports braces, designators and values as it reads them, and each value goes to the {@link Sink} at
 * once, so a huge table is never held as a tree. The current position is a stack of levels, one for each aggregate that
 * encloses it. A level is entered by a brace, or implicitly, by a designator or where braces are left out; an implicit
 * level ends when it is full.
 */
public final class InitializerBuilder {
    /** Where the stores go. */
    interface Sink {
        /** A store, with the arguments of an {@link Initializer.Store}. */
        void store(long offset, @Nullable Field bitField, Expression value);

        /** Forgets the stores within a range. */
        void clear(long offset, long size);

        /** Prepares a value for several stores, the first at the offset, so that it is evaluated once. */
        Expression share(long offset, @Nullable Field bitField, Expression value);
    }

    /** A position in an aggregate; or before or after a single value, at the top and in braces around a scalar. */
    private static final class Level {
        final Type type;
        final long offset;
        final boolean braced;
        final boolean single;
        long index;

        Level(Type type, long offset, boolean braced, boolean single) {
            this.type = type.bare();
            this.offset = offset;
            this.braced = braced;
            this.single = single;
        }
    }

    /** A range designator: the stores of the item at brace depth {@code depth} repeat, {@code stride} bytes earlier. */
    private record Repeat(long count, long stride, int depth, int at) {}

    /** One union within the object. */
    private record UnionAt(Type type, long offset) {}

    private final Analyzer analyzer;
    private final Sink sink;
    private final Type type;
    private final boolean isStatic;
    private final List<Level> levels = new ArrayList<>();
    private final List<Repeat> repeats = new ArrayList<>();
    private final Map<UnionAt, Long> activeMembers = new HashMap<>();
    private int braces;
    private int excessBraces;
    private boolean designated;
    private long extent;
    private long length;
    private long repeated;

    /** Starts before an object. Only a static one may have elements in a flexible array member. */
    InitializerBuilder(Analyzer analyzer, Type type, Sink sink, boolean isStatic) {
        this.analyzer = analyzer;
        this.sink = sink;
        this.type = type;
        this.isStatic = isStatic;
        levels.add(new Level(type, 0, true, true));
    }

    /** The type, with the length that the initializer gives to an array. */
    Type completedType(int at) {
        if (type.isComplete()) {
            return type;
        }
        Type array = analyzer.types.array(type.element(), length, at);
        return array.alignment() == type.alignment() ? array : array.aligned(type.alignment());
    }

    /** The end of the last byte that was stored. */
    long extent() {
        return extent;
    }

    public void openBrace(int at) {
        if (excessBraces > 0 || !findRoom(at)) {
            excessBraces++;
            return;
        }
        Type target = currentType();
        long offset = currentOffset();
        if (offset < extent && currentBitField() == null) {
            repeat(0, offset, place -> sink.clear(place, target.size()));
        }
        enter(true, at);
        braces++;
        designated = false;
    }

    public void closeBrace() {
        if (excessBraces > 0) {
            excessBraces--;
            return;
        }
        leaveImplicitLevels();
        levels.remove(levels.size() - 1);
        braces--;
        finishItem();
    }

    /** The designator {@code .name}. */
    public void designateMember(String name, int at) {
        if (excessBraces > 0) {
            return;
        }
        beginDesignator(at);
        while (true) {
            Level level = top();
            if (level.single || !(level.type instanceof StructType struct)) {
                throw analyzer.reject(at, "member name '" + name + "' not in a structure or union initializer");
            }
            level.index = struct.indexOf(name);
            if (level.index < 0) {
                throw analyzer.reject(at, "'" + struct + "' has no member named '" + name + "'");
            }
            if (struct.fields().get((int) level.index).name() != null) {
                return;
            }
            enter(false, at);
        }
    }

    /** The designator {@code [rawFirst]}, or {@code [rawFirst ... rawLast]}. */
    public void designateElements(Expression rawFirst, @Nullable Expression rawLast, int at) {
        if (excessBraces > 0) {
            return;
        }
        beginDesignator(at);
        Level level = top();
        if (level.single || !(level.type instanceof ArrayType array)) {
            throw analyzer.reject(at, "array index in non-array initializer");
        }
        long stride = array.element().size();
        long limit = (array.isComplete() ? array.length() : Limits.OBJECT_SIZE / Math.max(1, stride)) - 1;
        long first = analyzer.integerConstant(rawFirst, "the array index", 0, limit);
        level.index = rawLast == null ? first : analyzer.integerConstant(rawLast, "the end of the range", first, limit);
        if (level.index > first && stride > 0) {
            repeats.add(new Repeat(level.index - first + 1, stride, braces, at));
        }
    }

    private void beginDesignator(int at) {
        if (designated) {
            enter(false, at);
        } else {
            leaveImplicitLevels();
        }
        designated = true;
    }

    public void value(Expression raw) {
        int at = raw.at();
        if (excessBraces > 0) {
            return;
        }
        Level enclosing = top();
        if (enclosing.braced
                && !enclosing.single
                && enclosing.index == 0
                && !designated
                && isStringFor(enclosing.type, raw)) {
            storeString((ArrayType) enclosing.type, enclosing.offset, (StringLiteral) raw);
            enclosing.index = Long.MAX_VALUE;
            return;
        }
        if (!findRoom(at)) {
            return;
        }
        Type target = currentType();
        while (braces > 0 && isAggregate(target) && !initializesWhole(raw, target)) {
            enter(false, at);
            if (isFull(top())) {
                analyzer.warn(Warning.EXCESS_INITIALIZERS, at, "excess elements in initializer");
                levels.remove(levels.size() - 1);
                finishItem();
                return;
            }
            target = currentType();
        }
        noteUse();
        if (isStringFor(target, raw)) {
            checkFlexible(target, at);
            storeString((ArrayType) target.bare(), currentOffset(), (StringLiteral) raw);
        } else if (target.isArray()) {
            storeArray(target, raw);
        } else {
            Field bitField = currentBitField();
            Expression value = analyzer.conversions.assigned(raw, target, () -> "initialization");
            store(bitField == null ? currentOffset() : bitFieldOwner().offset, bitField, value);
        }
        finishItem();
    }

    private static boolean isAggregate(Type type) {
        return type.isArray() || type.isStruct() || type.isVector();
    }

    private static boolean initializesWhole(Expression raw, Type target) {
        return target.isVector()
                ? raw.type().isVector()
                : raw.type().bare() == target.bare() ? !target.isArray() : isStringFor(target, raw);
    }

    private static boolean isStringFor(Type target, Expression raw) {
        return raw instanceof StringLiteral
                && target.isArray()
                && target.element().isInteger()
                && !target.element().isBool()
                && target.element().size() == raw.type().element().size();
    }

    private void storeString(ArrayType array, long offset, StringLiteral string) {
        long unit = array.element().size();
        long count = string.bytes().length() / unit;
        if (!array.isComplete() && levels.size() <= 2 && array == type.bare()) {
            length = count;
        } else if (array.isComplete() && count > array.length()) {
            if (count - 1 > array.length()) {
                analyzer.warn(
                        Warning.EXCESS_INITIALIZERS, string.at(), "initializer-string for '" + array + "' is too long");
            }
            count = array.length();
        }
        if (offset < extent) {
            repeat(0, offset, place -> sink.clear(place, array.size()));
        }
        if (count > 0) {
            String bytes = string.bytes().substring(0, (int) (count * unit));
            store(offset, null, new StringLiteral(new ArrayType(string.type().element(), count), bytes, string.at()));
        }
    }

    /** In GNU C a static array may be initialized by a compound literal. */
    private void storeArray(Type target, Expression raw) {
        boolean literal = raw instanceof CompoundLiteral
                || (raw instanceof Reference reference
                        && reference.symbol().name().isEmpty());
        if (!literal || !isStatic || !Compatibility.compatibleUnqualified(target, raw.type())) {
            throw analyzer.reject(raw.at(), "an array must be initialized with a list in braces or a string literal");
        }
        length = ((ArrayType) raw.type().bare()).length();
        store(0, null, raw);
    }

    private void store(long offset, @Nullable Field bitField, Expression value) {
        long end = offset
                + (bitField == null
                        ? value.type().size()
                        : bitField.offset() + (bitField.bitOffset() + bitField.bitWidth() + 7) / 8);
        if (repeats.isEmpty()) {
            sink.store(offset, bitField, value);
        } else {
            long first = offset;
            for (Repeat range : repeats) {

                first -= (range.count() - 1) * range.stride();
            }
            if (first >= extent && value instanceof IntegerConstant constant && constant.isZero()) {
                return;
            }
            Expression shared = sink.share(first, bitField, value);
            repeat(0, offset, place -> sink.store(place, bitField, shared));
        }
        extent = Math.max(extent, end);
    }

    /** Runs an action for each offset that the open ranges, from the given one inwards, make of one. */
    private void repeat(int range, long offset, LongConsumer action) {
        if (range == repeats.size()) {
            action.accept(offset);
            return;
        }
        Repeat repeat = repeats.get(range);
        long limit = isStatic ? Limits.STATIC_RANGE_ELEMENTS : Limits.AUTOMATIC_RANGE_ELEMENTS;
        repeated += repeat.count();
        if (repeated > limit) {
            throw analyzer.reporter.beyondLimit(repeat.at(), "the number of elements that ranges initialize", limit);
        }
        for (long back = repeat.count() - 1; back >= 0; back--) {
            repeat(range + 1, offset - back * repeat.stride(), action);
        }
    }

    private void finishItem() {
        designated = false;
        while (!repeats.isEmpty() && repeats.get(repeats.size() - 1).depth() >= braces) {
            repeats.remove(repeats.size() - 1);
        }
        advance(top());
    }

    /** Leaves the implicit levels that are full; false, with a warning, if the braces have no room either. */
    private boolean findRoom(int at) {
        while (isFull(top())) {
            if (top().braced) {
                analyzer.warn(Warning.EXCESS_INITIALIZERS, at, "excess elements in initializer");
                return false;
            }
            levels.remove(levels.size() - 1);
            advance(top());
        }
        return true;
    }

    private void leaveImplicitLevels() {
        while (!top().braced) {
            levels.remove(levels.size() - 1);
        }
    }

    private void enter(boolean braced, int at) {
        noteUse();
        Type target = currentType();
        checkFlexible(target, at);
        Level level = new Level(target, currentOffset(), braced, !isAggregate(target));
        skipPadding(level);
        levels.add(level);
    }

    private void checkFlexible(Type target, int at) {
        boolean flexible = !target.isComplete() && levels.size() > 1;
        if (flexible && (!isStatic || levels.stream().anyMatch(level -> !level.single && level.type.isArray()))) {
            throw analyzer.reject(at, "a flexible array member can be initialized only at the end of a static object");
        }
    }

    /** Notes that the current subobject gets a value, which may lengthen an array or change the member of a union. */
    private void noteUse() {
        Level level = top();
        if (levels.size() == 2 && level.type.isArray()) {
            length = Math.max(length, level.index + 1);
        }
        if (!level.single && level.type instanceof StructType union && union.isUnion()) {
            UnionAt key = new UnionAt(union, level.offset);
            Long before = level.index == 0 ? activeMembers.remove(key) : activeMembers.put(key, level.index);
            if (level.offset < extent && (before == null ? 0 : before) != level.index) {
                repeat(0, level.offset, place -> sink.clear(place, union.size()));
            }
        }
    }

    private static void advance(Level level) {
        boolean isUnion = !level.single && level.type instanceof StructType struct && struct.isUnion();
        level.index = isUnion ? Long.MAX_VALUE : level.index + 1;
        skipPadding(level);
    }

    private static void skipPadding(Level level) {
        if (!level.single && level.type instanceof StructType struct) {
            while (level.index < struct.fields().size()
                    && struct.fields().get((int) level.index).isPadding()) {
                level.index++;
            }
        }
    }

    private static boolean isFull(Level level) {
        if (level.single) {
            return level.index > 0;
        }
        if (level.type instanceof ArrayType array) {
            return level.index
                    >= (array.isComplete()
                            ? array.length()
                            : Limits.OBJECT_SIZE / Math.max(1, array.element().size()));
        }
        return level.index
                >= (level.type instanceof StructType struct
                        ? struct.fields().size()
                        : ((VectorType) level.type).lanes());
    }

    private Level top() {
        return levels.get(levels.size() - 1);
    }

    private static @Nullable Field field(Level level) {
        return !level.single && level.type instanceof StructType struct
                ? struct.fields().get((int) level.index)
                : null;
    }

    private Type currentType() {
        Level level = top();
        Field field = field(level);
        return level.single ? level.type : field != null ? field.type() : level.type.element();
    }

    private long currentOffset() {
        Level level = top();
        Field field = field(level);
        return level.offset
                + (level.single
                        ? 0
                        : field != null
                                ? field.offset()
                                : level.index * level.type.element().size());
    }

    /** The innermost level that is not a pair of braces around a scalar. */
    private Level bitFieldOwner() {
        int index = levels.size() - 1;
        while (index > 0 && levels.get(index).single) {
            index--;
        }
        return levels.get(index);
    }

    private @Nullable Field currentBitField() {
        Field field = field(bitFieldOwner());
        return field != null && field.isBitField() ? field : null;
    }
}
