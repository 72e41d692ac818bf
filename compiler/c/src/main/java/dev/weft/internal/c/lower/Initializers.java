package dev.weft.internal.c.lower;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.FloatConstant;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Initializer;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.Type;
import java.util.List;

/** Gives automatic objects their initial values. */
final class Initializers {
    /** From this many constants on, an object is copied from read-only data, if they fill a fair share of it. */
    private static final int MANY_CONSTANTS = 16;

    private static final int MAX_BYTES_PER_CONSTANT = 32;

    private final FunctionLowering function;
    private final Emitter code;
    private final Memory memory;

    Initializers(FunctionLowering function) {
        this.function = function;
        this.code = function.code;
        this.memory = function.memory;
    }

    void run(Variable variable, Initializer initializer) {
        Place declared = function.places.of(variable, variable.type());
        Place object = new Place(declared.base(), 0, declared.alignment(), declared.isVolatile(), false, "", null);
        long size = variable.type().size();
        List<Initializer.Store> stores = initializer.stores();
        if (stores.size() >= MANY_CONSTANTS
                && size <= (long) stores.size() * MAX_BYTES_PER_CONSTANT
                && stores.stream().allMatch(Initializers::isConstant)) {
            memory.copy(object, function.constant(image(size, stores), object.alignment()), size);
            return;
        }
        if (initializer.zeroFirst() && size > 0) {
            code.ir.clearBytes(object.base(), size, object.access(""));
        }
        for (Initializer.Store store : stores) {
            Place place = object.plus(store.offset()).withBitField(store.bitField());
            Expression value = store.value();
            Type type = value.type();
            if (type.isArray()) {
                memory.copy(place, function.places.of(value), Math.min(type.size(), size - store.offset()));
            } else {
                memory.store(place, type, function.expressions.evaluate(value));
            }
        }
    }

    /** The little-endian bytes of a number of up to 128 bits, one in each char. */
    static void encode(long low, long high, char[] bytes, int offset, int size) {
        for (int i = 0; i < size; i++) {
            bytes[offset + i] = (char) (((i < Long.BYTES ? low : high) >>> (i % Long.BYTES * Byte.SIZE)) & 0xff);
        }
    }

    private static boolean isConstant(Initializer.Store store) {
        return store.bitField() == null
                && (store.value() instanceof IntegerConstant || store.value() instanceof FloatConstant);
    }

    private static String image(long size, List<Initializer.Store> stores) {
        char[] bytes = new char[(int) size];
        for (Initializer.Store store : stores) {
            int width = (int) store.value().type().size();
            if (store.value() instanceof IntegerConstant integer) {
                encode(integer.value(), integer.high(), bytes, (int) store.offset(), width);
            } else if (store.value() instanceof FloatConstant real) {
                encode(real.bits(), real.highBits(), bytes, (int) store.offset(), width);
            }
        }
        return new String(bytes);
    }
}
