package dev.weft.internal.ir.memory;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.Bytes;
import dev.weft.internal.ir.transform.Simplifier;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Replaces loads from known places in the unit's read-only variables by the numbers and addresses that stand there. */
public final class ConstantLoads {
    /** Each round follows one more level of pointers between constants. */
    private static final int MAX_ROUNDS = 4;

    private ConstantLoads() {}

    public static void run(Function function, PassContext context) {
        for (int round = 0;
                round < MAX_ROUNDS && !context.module().variables().isEmpty() && fold(function, context.module());
                round++) {
            Simplifier.simplify(function, context.options());
        }
    }

    /** The characters of the constant string at an address, without the final zero; null if they are not known. */
    public static byte @Nullable [] string(Module module, Value address) {
        Location location = Location.at(address, 1, Access.aligned(1));
        Variable variable = constantAt(module, location);
        byte[] bytes = variable == null
                ? null
                : bytes(variable, location.offset(), variable.symbol().size() - location.offset());
        for (int length = 0; bytes != null && length < bytes.length; length++) {
            if (bytes[length] == 0) {
                return Arrays.copyOf(bytes, length);
            }
        }
        return null;
    }

    private static boolean fold(Function function, Module module) {
        boolean changed = false;
        for (Block block : function.blocks()) {
            for (Value load : block) {
                boolean candidate = load.is(Op.LOAD)
                        && load.isPlainAccess()
                        && load.type().hasConstants()
                        && Aliasing.isReadOnly(load.operand(0));
                Value value = candidate ? valueOf(load, module) : null;
                if (value != null) {
                    load.replaceWith(value);
                    changed = true;
                }
            }
        }
        return changed;
    }

    private static @Nullable Value valueOf(Value load, Module module) {
        Location location = Location.of(load);
        Variable variable = constantAt(module, location);
        if (variable == null) {
            return null;
        }
        Builder builder = Builder.before(load);
        for (Variable.Datum datum : variable.contents()) {
            if (datum instanceof Variable.Address address
                    && address.offset() == location.offset()
                    && isPointer(address)
                    && location.size() == 8) {
                return Bytes.cast(
                        builder,
                        builder.offset(builder.function().address(address.symbol()), address.addend()),
                        load.type());
            }
        }
        byte[] bytes = bytes(variable, location.offset(), location.size());
        if (bytes == null) {
            return null;
        }
        long bits = 0;
        for (int i = 0; i < bytes.length; i++) {
            bits |= (bytes[i] & 0xffL) << (8 * i);
        }
        return builder.constant(load.type(), bits);
    }

    private static boolean isPointer(Variable.Address address) {
        Symbol.Kind kind = address.symbol().kind();
        return address.size() == 8
                && address.minus().isEmpty()
                && (kind == Symbol.Kind.FUNCTION || kind == Symbol.Kind.DATA);
    }

    private static @Nullable Variable constantAt(Module module, Location location) {
        Value base = location.base();
        Variable variable = base.is(Op.GLOBAL) && Aliasing.isReadOnly(base)
                ? module.variable(base.symbol().name())
                : null;
        boolean inside = variable != null
                && location.offset() >= 0
                && location.offset() <= variable.symbol().size() - location.size();
        return inside && location.indexes().isEmpty() ? variable : null;
    }

    /** Some bytes of a variable; null if an address lies among them, or if they are too many. */
    private static byte @Nullable [] bytes(Variable variable, long offset, long size) {
        if (size > Short.MAX_VALUE) {
            return null;
        }
        byte[] bytes = new byte[(int) size];
        for (Variable.Datum datum : variable.contents()) {
            long from = Math.max(offset, datum.offset());
            long to = Math.min(offset + size, datum.offset() + datum.size());
            if (from < to && datum instanceof Variable.Bytes plain) {
                plain.data()
                        .substring((int) (from - datum.offset()), (int) (to - datum.offset()))
                        .copyTo(bytes, (int) (from - offset));
            } else if (from < to) {
                return null;
            }
        }
        return bytes;
    }
}
