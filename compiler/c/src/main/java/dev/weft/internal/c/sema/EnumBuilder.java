package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.EnumType;
import dev.weft.internal.c.type.Type;
import java.math.BigInteger;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Numbers the constants of one enumeration, and chooses the integer type that represents it. */
public final class EnumBuilder {
    private final Analyzer analyzer;
    private final EnumType type;
    private final @Nullable BasicType fixed;
    private final Map<String, IntegerConstant> beyondInt = new LinkedHashMap<>();
    private BigInteger next = BigInteger.ZERO;
    private BigInteger lowest = BigInteger.ZERO;
    private BigInteger highest = BigInteger.ZERO;

    /** Starts a definition; {@code fixed} is the underlying type that C23 lets it name. */
    public EnumBuilder(Analyzer analyzer, EnumType type, @Nullable BasicType fixed) {
        this.analyzer = analyzer;
        this.type = type;
        this.fixed = fixed;
    }

    public void add(String name, @Nullable Expression raw, int at) {
        IntegerConstant given = raw == null ? null : analyzer.integerConstant(raw, "the value of '" + name + "'");
        BigInteger value = given == null ? next : given.exact();
        BasicType own = fixed;
        if (own == null) {
            own = Integers.fits(value, BasicType.INT)
                    ? BasicType.INT
                    : given != null ? given.type().basic() : BasicType.integer(8, value.signum() < 0);
        }
        if (!Integers.fits(value, own) || value.bitLength() > 64) {
            throw analyzer.reject(at, "overflow in enumeration values");
        }
        IntegerConstant constant = Integers.of(own, value, at);
        analyzer.declarations.bindOnce(name, new Scopes.Enumerator(constant), at);
        if (own != BasicType.INT) {
            beyondInt.put(name, constant);
        }
        lowest = lowest.min(value);
        highest = highest.max(value);
        next = value.add(BigInteger.ONE);
    }

    public void finish(Attributes attributes, int at) {
        boolean signed = lowest.signum() < 0;
        int size = attributes.has("packed") || analyzer.dialect.options().getShortEnums() ? 1 : 4;
        while (size < 8
                && !(Integers.fits(lowest, BasicType.integer(size, signed))
                        && Integers.fits(highest, BasicType.integer(size, signed)))) {
            size *= 2;
        }
        Type chosen = analyzer.types.withShape(fixed == null ? BasicType.integer(size, signed) : fixed, attributes, at);
        if (!chosen.isInteger()) {
            throw analyzer.reject(at, "an enumeration cannot be represented by '" + chosen + "'");
        }
        type.complete(chosen.basic());
        beyondInt.forEach((name, constant) -> analyzer.scopes.declare(
                name, new Scopes.Enumerator(Integers.convert(constant, type, constant.at())), constant.at()));
    }
}
