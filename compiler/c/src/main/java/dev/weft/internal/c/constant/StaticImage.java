package dev.weft.internal.c.constant;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Binary;
import dev.weft.internal.c.ast.Expression.ComplexPair;
import dev.weft.internal.c.ast.Expression.CompoundLiteral;
import dev.weft.internal.c.ast.Expression.Conversion;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.FloatConstant;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.LabelAddress;
import dev.weft.internal.c.ast.Expression.Load;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.ast.Expression.Unary;
import dev.weft.internal.c.ast.Initializer;
import dev.weft.internal.c.ast.Label;
import dev.weft.internal.c.ast.StaticData;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.c.type.VectorType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Builds the contents of a static object from stores in any order. Memory is kept in small pages that exist only once
 * something other than zero is written to them, so the cost follows the initializer and not the object.
 */
public final class StaticImage {
    private static final int PAGE = 256;
    /** Shorter stretches of zeros do not end a run of bytes. */
    private static final int GAP = 32;
    /** About the memory that a relocation takes here. */
    private static final int RELOCATION_COST = 64;

    private final Evaluator evaluator;
    private final NavigableMap<Long, byte[]> pages = new TreeMap<>();
    private final NavigableMap<Long, StaticData.Piece> relocations = new TreeMap<>();
    private long cost;
    private long currentNumber = -1;
    private byte[] current = new byte[0];

    public StaticImage(Evaluator evaluator) {
        this.evaluator = evaluator;
    }

    /** Does a store, with the arguments of an {@link Initializer.Store}; false if the value is not a constant. */
    public boolean store(long offset, @Nullable Field bitField, Expression unreduced) {
        Expression value = evaluator.reduce(unreduced);
        int size = (int) value.type().size();
        if (bitField != null) {
            if (value instanceof IntegerConstant integer) {
                storeBits(offset + bitField.offset(), bitField, integer);
            }
            return value instanceof IntegerConstant;
        }
        dropRelocations(offset, value.type().size());
        if (value instanceof IntegerConstant integer) {
            storeNumber(offset, size, integer.value(), integer.high());
        } else if (value instanceof FloatConstant real) {
            storeNumber(offset, size, real.bits(), real.highBits());
        } else if (value instanceof ComplexPair pair) {
            return store(offset, null, pair.real()) && store(offset + size / 2, null, pair.imaginary());
        } else if (value instanceof StringLiteral string) {
            storeBytes(offset, string.bytes());
        } else if (value instanceof Load load) {
            return copy(offset, load.place());
        } else if (value instanceof Convert convert && convert.conversion() == Conversion.BITS) {
            return store(offset, null, convert.operand());
        } else if (value.type().isVector()) {
            return storeLanes(offset, value);
        } else {
            return value.type().isArray() ? copy(offset, value) : storeAddress(offset, size, value);
        }
        return true;
    }

    /** A measure of the time and the memory spent so far, in bytes written or allocated. */
    public long cost() {
        return cost;
    }

    /** Sets a range to zero. */
    public void clear(long offset, long size) {
        dropRelocations(offset, size);
        for (Map.Entry<Long, byte[]> page :
                pages.subMap(offset / PAGE, (offset + size) / PAGE + 1).entrySet()) {
            long start = page.getKey() * PAGE;
            Arrays.fill(
                    page.getValue(),
                    (int) Math.max(offset - start, 0),
                    (int) Math.min(offset + size - start, PAGE),
                    (byte) 0);
        }
    }

    public StaticData finish(long size) {
        List<StaticData.Piece> pieces = new ArrayList<>(relocations.values());
        StringBuilder run = new StringBuilder();
        long start = 0;
        for (Map.Entry<Long, byte[]> page : pages.entrySet()) {
            byte[] bytes = page.getValue();
            for (int i = 0; i < PAGE; i++) {
                if (bytes[i] == 0) {
                    continue;
                }
                long offset = page.getKey() * PAGE + i;
                long end = start + run.length();
                if (run.isEmpty() || offset - end >= GAP || (offset > end && hasRelocation(end, offset))) {
                    addRun(pieces, start, run);
                    start = offset;
                }
                while (start + run.length() < offset) {
                    run.append('\0');
                }
                run.append((char) (bytes[i] & 0xff));
            }
        }
        addRun(pieces, start, run);
        pieces.sort(Comparator.comparingLong(StaticData.Piece::offset));
        return new StaticData(size, pieces);
    }

    private static void addRun(List<StaticData.Piece> pieces, long start, StringBuilder run) {
        if (!run.isEmpty()) {
            pieces.add(new StaticData.Bytes(start, run.toString()));
            run.setLength(0);
        }
    }

    private void relocate(StaticData.Piece piece) {
        relocations.put(piece.offset(), piece);
        cost += RELOCATION_COST;
    }

    private boolean hasRelocation(long from, long to) {
        return !relocations.isEmpty() && !relocations.subMap(from, to).isEmpty();
    }

    private void dropRelocations(long offset, long size) {
        if (hasRelocation(offset, offset + size)) {
            relocations.subMap(offset, offset + size).clear();
        }
    }

    private boolean storeAddress(long offset, int size, Expression value) {
        Evaluator.Relocatable address = Evaluator.address(value);
        if (address == null
                || (address.target() instanceof Reference reference
                        && reference.symbol() instanceof Variable variable
                        && variable.storage() != Variable.Storage.STATIC)) {
            return false;
        }
        clear(offset, size);
        Label from = address.minus();
        if (from == null) {
            relocate(new StaticData.Address(offset, address.target(), address.addend()));
            return true;
        }
        Label to = ((LabelAddress) address.target()).label();
        relocate(new StaticData.LabelDifference(offset, size, to, from));
        return address.addend() == 0 && size <= 8;
    }

    /** Copies a compound literal or a const variable. */
    private boolean copy(long offset, Expression place) {
        clear(offset, place.type().size());
        if (place instanceof CompoundLiteral literal) {
            for (Initializer.Store store : literal.initializer().stores()) {
                if (!store(offset + store.offset(), store.bitField(), store.value())) {
                    return false;
                }
            }
            return true;
        }
        StaticData data = Evaluator.constantData(place);
        if (data == null || data.size() != place.type().size()) {
            return false;
        }
        for (StaticData.Piece piece : data.pieces()) {
            long to = offset + piece.offset();
            if (piece instanceof StaticData.Bytes bytes) {
                storeBytes(to, bytes.bytes());
            } else if (piece instanceof StaticData.Address address) {
                relocate(new StaticData.Address(to, address.target(), address.addend()));
            } else if (piece instanceof StaticData.LabelDifference labels) {
                relocate(new StaticData.LabelDifference(to, labels.size(), labels.to(), labels.from()));
            }
        }
        return true;
    }

    private boolean storeLanes(long offset, Expression vector) {
        VectorType type = (VectorType) vector.type().bare();
        for (int i = 0; i < type.lanes(); i++) {
            Expression lane = lane(vector, i);
            if (lane == null || !store(offset + i * type.element().size(), null, lane)) {
                return false;
            }
        }
        return true;
    }

    /** One lane of arithmetic on vector literals, as a scalar expression. */
    private static @Nullable Expression lane(Expression vector, int index) {
        Type element = vector.type().element();
        if (vector instanceof Convert convert && convert.conversion() == Conversion.SPLAT) {
            return convert.operand();
        } else if (vector instanceof Unary unary) {
            Expression operand = lane(unary.operand(), index);
            return operand == null ? null : new Unary(element, unary.operation(), operand, vector.at());
        } else if (vector instanceof Binary binary) {
            Expression left = lane(binary.left(), index);
            Expression right = lane(binary.right(), index);
            return left == null || right == null
                    ? null
                    : new Binary(element, binary.operation(), left, right, vector.at());
        } else if (vector instanceof Load load && load.place() instanceof CompoundLiteral literal) {
            List<Initializer.Store> stores = literal.initializer().stores();
            return index < stores.size() && stores.get(index).value().type() == element
                    ? stores.get(index).value()
                    : null;
        }
        return null;
    }

    private void storeBits(long offset, Field field, IntegerConstant value) {
        for (int i = 0; i < field.bitWidth(); i++) {
            int position = field.bitOffset() + i;
            long bit = (i < 64 ? value.value() >>> i : value.high() >>> (i - 64)) & 1;
            long address = offset + position / 8;
            int old = select(address, false) ? current[(int) (address % PAGE)] : 0;
            storeByte(address, (old & ~(1 << position % 8)) | (int) (bit << position % 8));
        }
    }

    private void storeNumber(long offset, int size, long low, long high) {
        for (int i = 0; i < size; i++) {
            storeByte(offset + i, (int) (i < 8 ? low >>> (8 * i) : high >>> (8 * (i - 8))));
        }
    }

    private void storeBytes(long offset, String bytes) {
        for (int i = 0; i < bytes.length(); i++) {
            storeByte(offset + i, bytes.charAt(i));
        }
    }

    private void storeByte(long offset, int value) {
        cost++;
        if (select(offset, (byte) value != 0)) {
            current[(int) (offset % PAGE)] = (byte) value;
        }
    }

    /** Makes the page of an offset the current one; false if it does not exist and is not to be created. */
    private boolean select(long offset, boolean create) {
        long number = offset / PAGE;
        if (number != currentNumber) {
            byte[] page = pages.get(number);
            if (page == null) {
                if (!create) {
                    return false;
                }
                page = new byte[PAGE];
                pages.put(number, page);
                cost += PAGE;
            }
            currentNumber = number;
            current = page;
        }
        return true;
    }
}
