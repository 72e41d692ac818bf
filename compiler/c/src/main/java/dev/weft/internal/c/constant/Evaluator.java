package dev.weft.internal.c.constant;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.AddressOf;
import dev.weft.internal.c.ast.Expression.Binary;
import dev.weft.internal.c.ast.Expression.Call;
import dev.weft.internal.c.ast.Expression.Compare;
import dev.weft.internal.c.ast.Expression.ComplexPair;
import dev.weft.internal.c.ast.Expression.ComplexPart;
import dev.weft.internal.c.ast.Expression.CompoundLiteral;
import dev.weft.internal.c.ast.Expression.Conditional;
import dev.weft.internal.c.ast.Expression.Conversion;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.Dereference;
import dev.weft.internal.c.ast.Expression.FloatConstant;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.LabelAddress;
import dev.weft.internal.c.ast.Expression.Let;
import dev.weft.internal.c.ast.Expression.Load;
import dev.weft.internal.c.ast.Expression.Logical;
import dev.weft.internal.c.ast.Expression.Member;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.PointerAdd;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.ast.Expression.Temporary;
import dev.weft.internal.c.ast.Expression.Unary;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Label;
import dev.weft.internal.c.ast.StaticData;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.Type;
import java.math.BigInteger;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Evaluates an expression where a constant is required, and so tries harder than {@link Folding}. Like gcc it reads
 * const variables and string literals, and computes with addresses whose base only the linker knows.
 */
public final class Evaluator {
    /** The function whose call stands for a {@code __builtin_constant_p} that is left to the optimizer. */
    public static final String CONSTANT_QUERY = "__builtin_constant_p";
    /** The same for {@code __builtin_object_size}. */
    public static final String SIZE_QUERY = "__builtin_object_size";

    /**
     * An address that the linker can compute: {@code target + addend}, less the address of a label if there is one.
     *
     * @param target as in {@link StaticData.Address}
     */
    public record Relocatable(
            Expression target, long addend, @Nullable Label minus) {
        Relocatable plus(long bytes) {
            return new Relocatable(target, addend + bytes, minus);
        }
    }

    private final Map<Symbol, Expression> constants = new HashMap<>();
    private final IdentityHashMap<Temporary, Expression> bound = new IdentityHashMap<>();

    /** Notes the initial value of a const scalar variable, if that is a constant. */
    public void remember(Variable variable, Expression value) {
        Expression reduced = reduce(value);
        if (Folding.isConstant(reduced) || address(reduced) != null) {
            constants.put(variable, reduced);
        }
    }

    /** An equivalent expression, which is a constant node if the value is an arithmetic constant. */
    public Expression reduce(Expression node) {
        if (node instanceof IntegerConstant || node instanceof FloatConstant) {
            return node;
        }
        return Folding.fold(withReducedOperands(node), true);
    }

    private Expression withReducedOperands(Expression node) {
        Type type = node.type();
        int at = node.at();
        if (node instanceof Convert convert) {
            Expression operand = convert.conversion() == Conversion.TO_BOOL
                    ? condition(convert.operand())
                    : reduce(convert.operand());
            return new Convert(type, convert.conversion(), operand, at);
        } else if (node instanceof Binary binary) {
            return difference(new Binary(type, binary.operation(), reduce(binary.left()), reduce(binary.right()), at));
        } else if (node instanceof Unary unary) {
            boolean tests = unary.operation() == UnaryOperation.NOT;
            return new Unary(type, unary.operation(), tests ? condition(unary.operand()) : reduce(unary.operand()), at);
        } else if (node instanceof Compare compare) {
            return comparison(
                    new Compare(type, compare.relation(), reduce(compare.left()), reduce(compare.right()), at));
        } else if (node instanceof Logical logical) {
            return new Logical(type, logical.isAnd(), condition(logical.left()), condition(logical.right()), at);
        } else if (node instanceof Conditional choice) {
            Expression test = condition(choice.condition());
            return Folding.isConstant(test) ? reduce(Folding.isTrue(test) ? choice.then() : choice.otherwise()) : node;
        } else if (node instanceof PointerAdd add) {
            return new PointerAdd(type, reduce(add.pointer()), reduce(add.bytes()), at);
        } else if (node instanceof AddressOf address) {
            return new AddressOf(type, place(address.place()), at);
        } else if (node instanceof ComplexPair pair) {
            return new ComplexPair(type, reduce(pair.real()), reduce(pair.imaginary()), at);
        } else if (node instanceof ComplexPart part) {
            return new ComplexPart(type, reduce(part.operand()), part.imaginary(), at);
        } else if (node instanceof Let let) {
            return let(let);
        } else if (node instanceof Temporary temporary) {
            return bound.getOrDefault(temporary, node);
        } else if (isQuery(node, CONSTANT_QUERY)) {
            return Integers.truth(
                    Folding.isConstant(reduce(((Call) node).arguments().get(0))), at);
        } else if (isQuery(node, SIZE_QUERY)) {
            return Integers.of(type, -1, at);
        }
        return node instanceof Load load ? load(load) : node;
    }

    public static boolean isQuery(Expression node, String question) {
        Function callee = node instanceof Call call && call.arguments().size() == 1 ? call.direct() : null;
        return callee != null && callee.name().equals(question);
    }

    private Expression place(Expression place) {
        if (place instanceof Member member) {
            return new Member(member.type(), place(member.base()), member.field(), member.at());
        }
        return place instanceof Dereference target
                ? new Dereference(target.type(), reduce(target.pointer()), target.at())
                : place;
    }

    private Expression let(Let let) {
        Expression value = reduce(let.value());
        if (!Folding.isConstant(value) && address(value) == null) {
            return let;
        }
        bound.put(let.temporary(), value);
        Expression body = reduce(let.body());
        bound.remove(let.temporary());
        return Folding.isConstant(body) || address(body) != null ? body : let;
    }

    private Expression load(Load load) {
        Expression place = load.place();
        if (place instanceof Reference reference) {
            return constants.getOrDefault(reference.symbol(), load);
        }
        if (place instanceof CompoundLiteral literal
                && load.type().isScalar()
                && literal.initializer().stores().size() == 1
                && !literal.initializer().zeroFirst()) {
            return reduce(literal.initializer().stores().get(0).value());
        }
        boolean plain = load.type().isReal() || load.type().isPointer();
        Relocatable source = plain && !place.type().has(Type.VOLATILE) ? addressOf(place(place)) : null;
        StaticData data = source == null ? null : constantData(source.target());
        if (source == null || data == null || source.addend() < 0) {
            return load;
        }
        Field bitField = place instanceof Member member && member.field().isBitField() ? member.field() : null;
        Expression value = read(data, source.addend(), bitField, load);
        return value == null ? load : value;
    }

    /** The contents of a string literal, of a const variable, or of a compound literal at file scope; else null. */
    static @Nullable StaticData constantData(Expression place) {
        if (place instanceof StringLiteral string) {
            return new StaticData(string.bytes().length(), List.of(new StaticData.Bytes(0, string.bytes())));
        }
        if (place instanceof Reference reference && reference.symbol() instanceof Variable variable) {
            boolean fixed = variable.type().has(Type.CONST) && !variable.is(Symbol.Flag.WEAK);
            return fixed || variable.name().isEmpty() ? variable.data() : null;
        }
        return null;
    }

    /** The scalar that a load finds at an offset in some data, or null if it straddles an address or the end. */
    private static @Nullable Expression read(StaticData data, long offset, @Nullable Field bitField, Load load) {
        Type type = load.type();
        int shift = bitField == null ? 0 : bitField.bitOffset();
        int width = bitField == null ? (int) type.size() * 8 : bitField.bitWidth();
        int size = (shift + width + 7) / 8;
        BigInteger bits = BigInteger.ZERO;
        List<StaticData.Piece> pieces = data.pieces();
        int found = Collections.binarySearch(
                pieces, new StaticData.Bytes(offset, ""), Comparator.comparingLong(StaticData.Piece::offset));
        int first = found >= 0 ? found : Math.max(0, -found - 2);
        for (StaticData.Piece piece : pieces.subList(first, Math.min(pieces.size(), first + size + 1))) {
            long start = offset - piece.offset();
            if (piece instanceof StaticData.Bytes bytes) {
                for (long i = Math.max(0, start); i < Math.min(bytes.bytes().length(), start + size); i++) {
                    bits = bits.or(
                            BigInteger.valueOf(bytes.bytes().charAt((int) i)).shiftLeft(8 * (int) (i - start)));
                }
            } else if (start > -size && start < 8) {
                return start == 0 && type.isPointer() && piece instanceof StaticData.Address address
                        ? pointer(address, type, load.at())
                        : null;
            }
        }
        if (offset > data.size() - size) {
            return null;
        }
        if (type.isFloating()) {
            return new FloatConstant(type, bits.longValue(), bits.shiftRight(64).longValue(), load.at());
        }
        BigInteger modulus = BigInteger.ONE.shiftLeft(width);
        BigInteger value = bits.shiftRight(shift).mod(modulus);
        return Integers.of(
                type, type.isSigned() && value.testBit(width - 1) ? value.subtract(modulus) : value, load.at());
    }

    private static Expression pointer(StaticData.Address address, Type type, int at) {
        Expression base =
                address.target() instanceof LabelAddress ? address.target() : new AddressOf(type, address.target(), at);
        return new PointerAdd(type, base, Integers.of(BasicType.LONG, address.addend(), at), at);
    }

    private Expression condition(Expression node) {
        Expression reduced = reduce(node);
        return isNonNull(address(reduced)) ? Integers.truth(true, node.at()) : reduced;
    }

    private static boolean isNonNull(@Nullable Relocatable address) {
        return address != null
                && address.minus() == null
                && !(address.target() instanceof Reference reference
                        && reference.symbol().is(Symbol.Flag.WEAK));
    }

    private static Expression difference(Binary node) {
        if (node.operation() == Operation.SUBTRACT && node.type().isInteger()) {
            Relocatable right = address(node.right());
            Relocatable left = right == null ? null : address(node.left());
            if (left != null && right != null && sameBase(left, right)) {
                return Integers.of(node.type(), left.addend() - right.addend(), node.at());
            }
        }
        return node;
    }

    private static Expression comparison(Compare node) {
        Relocatable left = address(node.left());
        Relocatable right = address(node.right());
        if (left != null && right != null && sameBase(left, right)) {
            return Integers.truth(
                    Folding.holds(node.relation(), Long.compare(left.addend(), right.addend())), node.at());
        }
        boolean equality = node.relation() == Relation.EQUAL || node.relation() == Relation.NOT_EQUAL;
        boolean differ = (isNonNull(left) && Folding.isFalse(node.right()))
                || (isNonNull(right) && Folding.isFalse(node.left()))
                || (startsOwnObject(left) && startsOwnObject(right));
        return equality && differ ? Integers.truth(node.relation() == Relation.NOT_EQUAL, node.at()) : node;
    }

    /** Whether an address is that of a variable or function which, being no alias, equals no other's. */
    private static boolean startsOwnObject(@Nullable Relocatable address) {
        return address != null
                && address.addend() == 0
                && address.target() instanceof Reference reference
                && reference.symbol().isDefined()
                && !reference.symbol().is(Symbol.Flag.WEAK);
    }

    private static boolean sameBase(Relocatable left, Relocatable right) {
        if (left.minus() != null || right.minus() != null) {
            return false;
        }
        if (left.target() instanceof Reference a && right.target() instanceof Reference b) {
            return a.symbol() == b.symbol();
        }
        return left.target() instanceof StringLiteral a
                && right.target() instanceof StringLiteral b
                && a.bytes().equals(b.bytes());
    }

    /** The value of a reduced expression as a base and an offset, or null. The base may be any variable. */
    public static @Nullable Relocatable address(Expression node) {
        if (node instanceof AddressOf address) {
            return addressOf(address.place());
        } else if (node instanceof LabelAddress) {
            return new Relocatable(node, 0, null);
        } else if (node instanceof PointerAdd add) {
            return displaced(add.pointer(), add.bytes(), 1);
        } else if (node instanceof Convert convert && convert.conversion() == Conversion.INTEGER) {
            Relocatable inner = address(convert.operand());
            return inner != null && (node.type().size() == 8 || inner.minus() != null) ? inner : null;
        } else if (node instanceof Binary binary && binary.operation() == Operation.ADD) {
            return binary.left() instanceof IntegerConstant
                    ? displaced(binary.right(), binary.left(), 1)
                    : displaced(binary.left(), binary.right(), 1);
        } else if (node instanceof Binary binary && binary.operation() == Operation.SUBTRACT) {
            Relocatable right = address(binary.right());
            if (right == null) {
                return displaced(binary.left(), binary.right(), -1);
            }
            Relocatable left = address(binary.left());
            if (left != null && isPlainLabel(left) && isPlainLabel(right)) {
                return new Relocatable(left.target(), 0, ((LabelAddress) right.target()).label());
            }
        }
        return null;
    }

    private static boolean isPlainLabel(Relocatable address) {
        return address.target() instanceof LabelAddress && address.addend() == 0 && address.minus() == null;
    }

    private static @Nullable Relocatable displaced(Expression base, Expression distance, int sign) {
        if (!(distance instanceof IntegerConstant bytes)) {
            return null;
        }
        Relocatable start = address(base);
        return start == null ? null : start.plus(sign * bytes.value());
    }

    private static @Nullable Relocatable addressOf(Expression place) {
        if (place instanceof Member member) {
            Relocatable base = addressOf(member.base());
            return base == null ? null : base.plus(member.field().offset());
        }
        if (place instanceof Dereference target) {
            return address(target.pointer());
        }
        return place instanceof Reference || place instanceof StringLiteral ? new Relocatable(place, 0, null) : null;
    }
}
