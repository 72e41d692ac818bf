package dev.weft.internal.c.lower;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.AddressOf;
import dev.weft.internal.c.ast.Expression.CompoundLiteral;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.Dereference;
import dev.weft.internal.c.ast.Expression.Member;
import dev.weft.internal.c.ast.Expression.PointerAdd;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the places that lvalues denote, and what may be assumed about accesses to them. */
final class Places {
    private static final int GUARDED_CHARACTERS = 8;

    private final FunctionLowering function;
    private final Emitter code;
    private final AliasTags tags;
    private final @Nullable Value[] locals;

    Places(FunctionLowering function, int localCount) {
        this.function = function;
        this.code = function.code;
        this.tags = function.file.tags;
        this.locals = new Value[localCount];
    }

    Place of(Expression lvalue) {
        if (lvalue instanceof Reference reference) {
            return of(reference.symbol(), reference.type());
        }
        if (lvalue instanceof Member member) {
            return member(member);
        }
        if (lvalue instanceof Dereference dereference) {
            return dereference(dereference);
        }
        if (lvalue instanceof StringLiteral literal) {
            return Place.raw(
                    code.address(function.file.symbols.of(literal)),
                    literal.type().alignment());
        }
        CompoundLiteral literal = (CompoundLiteral) lvalue;
        function.initializers.run(literal.variable(), literal.initializer());
        return of(literal.variable(), literal.type());
    }

    Place of(Symbol symbol, Type type) {
        Value address = symbol instanceof Variable variable && variable.storage() == Variable.Storage.AUTOMATIC
                ? local(variable)
                : code.address(function.file.symbols.of(symbol));
        return new Place(address, 0, symbol.alignment(), type.has(Type.VOLATILE), isTagged(type), "", null);
    }

    /** Lets a parameter live where its caller put it. */
    void bind(Variable parameter, Value address) {
        locals[parameter.number()] = address;
    }

    /** The address of an lvalue, as a value of the program. */
    Value addressOf(Expression lvalue) {
        if (lvalue instanceof Dereference dereference) {
            return function.expressions.scalar(dereference.pointer());
        }
        Place place = of(lvalue);
        if (place.base().is(Op.SLOT)) {
            function.set(Function.Attribute.HAS_ARRAYS);
        }
        return function.memory.address(place);
    }

    private Value local(Variable variable) {
        Value slot = locals[variable.number()];
        if (slot == null) {
            slot = code.ir
                    .function()
                    .newSlot(variable.type().size(), Symbols.placedAlignment(variable))
                    .setName(variable.name());
            locals[variable.number()] = slot;
            if (!variable.type().isScalar() && hasCharacterArray(variable.type(), new HashSet<>())) {
                function.set(Function.Attribute.HAS_CHARACTER_ARRAYS);
            }
        }
        return slot;
    }

    private static boolean hasCharacterArray(Type type, Set<Type> seen) {
        if (type.isArray()) {
            return type.element().size() == 1
                    ? type.size() >= GUARDED_CHARACTERS
                    : hasCharacterArray(type.element(), seen);
        }
        return type.bare() instanceof StructType struct
                && seen.add(struct)
                && struct.fields().stream().anyMatch(field -> hasCharacterArray(field.type(), seen));
    }

    private Place member(Member member) {
        Place base = of(member.base());
        Field field = member.field();
        StructType struct = (StructType) member.base().type().bare();
        Place inside = field.isBitField() ? base : base.plus(field.offset());
        boolean tagged = base.tagged() && allowsTags(struct) && isTagged(member.type());
        return new Place(
                inside.base(),
                inside.offset(),
                inside.alignment(),
                base.isVolatile() || member.type().has(Type.VOLATILE),
                tagged,
                tagged ? tags.of(struct, field) : "",
                field.isBitField() ? field : null);
    }

    /**
     * Where the pointer plainly comes from an object, as in a subscript, the access is tagged as one to that object
     * would be; and not at all if it has another type, as in {@code *(int *) &x}.
     */
    private Place dereference(Dereference dereference) {
        Type type = dereference.type();
        Value pointer = function.expressions.scalar(dereference.pointer());
        boolean tagged = isTagged(type) && !isPunned(dereference);
        String member = "";
        if (tagged
                && pointee(dereference) instanceof Member array
                && array.type().isArray()) {
            member = tags.of((StructType) array.base().type().bare(), array.field());
        }
        return new Place(pointer, 0, type.alignment(), type.has(Type.VOLATILE), tagged, member, null);
    }

    /** Whether the way to an lvalue leads through a union, or changes the type of an object. */
    private boolean isPunned(Expression lvalue) {
        Expression step = lvalue;
        while (step != null && isTagged(step.type())) {
            if (step instanceof Member member) {
                if (!allowsTags((StructType) member.base().type().bare())) {
                    return true;
                }
                step = member.base();
            } else if (step instanceof Dereference dereference) {
                step = pointee(dereference);
                if (step != null && !innermost(step.type()).equals(innermost(dereference.type()))) {
                    return true;
                }
            } else {
                return false;
            }
        }
        return step != null;
    }

    /** The lvalue whose address, perhaps moved and cast, is dereferenced; null if the pointer is any other value. */
    private static @Nullable Expression pointee(Dereference dereference) {
        Expression pointer = dereference.pointer();
        while (true) {
            if (pointer instanceof PointerAdd sum) {
                pointer = sum.pointer();
            } else if (pointer instanceof Convert cast) {
                pointer = cast.operand();
            } else {
                return pointer instanceof AddressOf address ? address.place() : null;
            }
        }
    }

    private static Type innermost(Type type) {
        return type.isArray() ? innermost(type.element()) : type.bare();
    }

    private static boolean allowsTags(StructType struct) {
        return !struct.isUnion() && !struct.mayAlias();
    }

    private boolean isTagged(Type type) {
        return tags.isEnabled() && !type.has(Type.MAY_ALIAS);
    }
}
