package dev.weft.internal.c.lower;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Initializer;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.Type;

/** Gives automatic objects their initial values. */
final class Initializers {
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
        if (initializer.zeroFirst() && size > 0) {
            code.ir.clearBytes(object.base(), size, object.access(""));
        }
        for (Initializer.Store store : initializer.stores()) {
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
}
