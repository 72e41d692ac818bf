package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.AddressOf;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.Dereference;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Member;
import dev.weft.internal.c.ast.Expression.PointerAdd;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.StaticData;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.StructType;

/** Finds how many bytes lie between a pointer and the end of its object, when the expression shows the object. */
final class ObjectSizes {
    static final long UNKNOWN = -1;

    private ObjectSizes() {}

    /** The bytes left in the whole object, or in the innermost member that holds the address; else UNKNOWN. */
    static long remaining(Expression pointer, boolean inMember) {
        if (pointer instanceof Convert convert && convert.operand().type().isPointer()) {
            return remaining(convert.operand(), inMember);
        }
        if (pointer instanceof PointerAdd add && add.bytes() instanceof IntegerConstant bytes && bytes.value() >= 0) {
            return after(remaining(add.pointer(), inMember), bytes.value());
        }
        return pointer instanceof AddressOf address ? remainingFrom(address.place(), inMember) : UNKNOWN;
    }

    private static long remainingFrom(Expression place, boolean inMember) {
        if (place instanceof Dereference target) {
            return remaining(target.pointer(), inMember);
        }
        if (place instanceof Member member) {
            return inMember && !mayExtend(member)
                    ? member.type().size()
                    : after(
                            remainingFrom(member.base(), inMember),
                            member.field().offset());
        }
        if (place instanceof Reference reference && reference.symbol() instanceof Variable variable) {
            StaticData data = variable.data();
            if (data != null) {
                return data.size();
            }
            return variable.storage() == Variable.Storage.AUTOMATIC
                            || (place.type().isArray() && place.type().size() > 0)
                    ? place.type().size()
                    : UNKNOWN;
        }
        return place.type().isFunction() ? UNKNOWN : place.type().size();
    }

    /** Whether a member is at the end of its structure, where programs use arrays beyond their declared length. */
    private static boolean mayExtend(Member member) {
        StructType owner = (StructType) member.base().type().bare();
        return owner.isUnion()
                || member.type().size() == 0
                || owner.fields().get(owner.fields().size() - 1) == member.field();
    }

    private static long after(long remaining, long offset) {
        return remaining == UNKNOWN ? UNKNOWN : Math.max(0, remaining - offset);
    }
}
