package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.FloatConstant;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.constant.ExactFloat;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.DataModel;
import java.math.BigInteger;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The values and types of integer and floating constants. */
public final class Numbers {
    private static final Pattern INTEGER =
            Pattern.compile("(?:0[xX](\\p{XDigit}++)|0[bB]([01]++)|(\\d++))([a-zA-Z]*+)");
    private static final Pattern DECIMAL = Pattern.compile("(\\d*+)\\.?+(\\d*+)(?:[eE]([+-]?+\\d++))?+(\\w*+)");
    private static final Pattern HEXADECIMAL =
            Pattern.compile("0[xX](\\p{XDigit}*+)\\.?+(\\p{XDigit}*+)[pP]([+-]?+\\d++)(\\w*+)");
    private static final Pattern INTEGER_SUFFIX = Pattern.compile("[uU]?(?:[lL]|ll|LL)?|(?:[lL]|ll|LL)[uU]");
    private static final List<BasicType> CANDIDATES = List.of(BasicType.INT, BasicType.LONG, BasicType.LONG_LONG);
    private static final Set<String> UNSUPPORTED_SUFFIXES = Set.of("f16", "bf16", "df", "dd", "dl", "f128x");

    /** More digits than the longest value that lies halfway between two numbers of any format. */
    private static final int MAX_DIGITS = 12_000;
    /** A power of ten beyond which every format has long overflowed or underflowed. */
    private static final int MAX_MAGNITUDE = 5_200;

    private final Analyzer analyzer;

    public Numbers(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    /** The type of a suffix in lower case, or null. */
    static @Nullable BasicType floatingType(String suffix, DataModel model) {
        return switch (suffix) {
            case "f", "f32" -> BasicType.FLOAT;
            case "", "d", "f64", "f32x" -> BasicType.DOUBLE;
            case "l", "w", "f64x" -> model.longDouble();
            case "q", "f128" -> model.float128();
            default -> null;
        };
    }

    public Expression constant(String spelling, int at) {
        if (isSmallDecimal(spelling)) {
            return new IntegerConstant(BasicType.INT, Integer.parseInt(spelling), 0, at);
        }
        String text = spelling.replace("'", "");
        if (text.length() > MAX_DIGITS) {
            throw analyzer.reporter.beyondLimit(at, "the length of a number", MAX_DIGITS);
        }
        Matcher integer = INTEGER.matcher(text);
        if (integer.matches()) {
            return withImaginarySuffix(integer.group(4), suffix -> integer(integer, suffix, at));
        }
        Matcher hexadecimal = HEXADECIMAL.matcher(text);
        Matcher real = hexadecimal.matches() ? hexadecimal : DECIMAL.matcher(text);
        if (!real.matches() || (real.group(1) + real.group(2)).isEmpty()) {
            throw analyzer.reject(at, "invalid number '" + spelling + "'");
        }
        return withImaginarySuffix(real.group(4), suffix -> floating(real, real == hexadecimal, suffix, at));
    }

    private static boolean isSmallDecimal(String text) {
        if (text.length() > 9 || (text.charAt(0) == '0' && text.length() > 1)) {
            return false;
        }
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) < '0' || text.charAt(i) > '9') {
                return false;
            }
        }
        return true;
    }

    private Expression withImaginarySuffix(String suffix, Function<String, Expression> reader) {
        for (int i = 0; i < suffix.length(); i++) {
            if ("ijIJ".indexOf(suffix.charAt(i)) >= 0) {
                Expression value = reader.apply(suffix.substring(0, i) + suffix.substring(i + 1));
                return analyzer.trees.pair(analyzer.trees.constant(value.type(), 0, value.at()), value);
            }
        }
        return reader.apply(suffix);
    }

    private Expression integer(Matcher parts, String suffix, int at) {
        if (!suffix.isEmpty() && !INTEGER_SUFFIX.matcher(suffix).matches()) {
            throw analyzer.reject(at, "invalid suffix '" + suffix + "' on integer constant");
        }
        int group = parts.group(1) != null ? 1 : parts.group(2) != null ? 2 : 3;
        String digits = parts.group(group);
        int radix = group == 1 ? 16 : group == 2 ? 2 : digits.startsWith("0") ? 8 : 10;
        if (radix == 8 && (digits.contains("8") || digits.contains("9"))) {
            throw analyzer.reject(at, "invalid digit in octal constant");
        }
        BigInteger value = new BigInteger(digits, radix);
        boolean unsigned = suffix.contains("u") || suffix.contains("U");
        for (BasicType type : CANDIDATES.subList(suffix.length() - (unsigned ? 1 : 0), CANDIDATES.size())) {
            if (!unsigned && Integers.fits(value, type)) {
                return Integers.of(type, value, at);
            }
            if ((unsigned || radix != 10) && Integers.fits(value, type.unsigned())) {
                return Integers.of(type.unsigned(), value, at);
            }
        }
        if (value.bitLength() > 64) {
            analyzer.warn(Warning.OVERFLOW, at, "integer constant is too large for its type");
            return Integers.of(BasicType.UNSIGNED_LONG_LONG, value, at);
        }
        analyzer.warn(Warning.OVERFLOW, at, "integer constant is so large that it is unsigned");
        return Integers.of(analyzer.dialect.since(1999) ? BasicType.INT128 : BasicType.UNSIGNED_LONG, value, at);
    }

    private Expression floating(Matcher parts, boolean hexadecimal, String suffix, int at) {
        String lower = suffix.toLowerCase(Locale.ROOT);
        if (UNSUPPORTED_SUFFIXES.contains(lower)) {
            throw analyzer.reporter.unsupported(at, "constants with the suffix '" + suffix + "' are not supported");
        }
        BasicType type = floatingType(lower, analyzer.model);
        if (type == null) {
            throw analyzer.reject(at, "invalid suffix '" + suffix + "' on floating constant");
        }
        BigInteger digits = new BigInteger(parts.group(1) + parts.group(2), hexadecimal ? 16 : 10);
        int fraction = parts.group(2).length();
        BigInteger bound = BigInteger.valueOf(1_000_000);
        int exponent = parts.group(3) == null
                ? 0
                : new BigInteger(parts.group(3)).min(bound).max(bound.negate()).intValue();
        ExactFloat value =
                hexadecimal ? ExactFloat.scaled(digits, exponent - 4 * fraction) : decimal(digits, exponent - fraction);
        FloatConstant constant = value.encode(type, at);
        if (!ExactFloat.of(constant).isFinite()) {
            analyzer.warn(Warning.OVERFLOW, at, "floating constant exceeds range of '" + type + "'");
        }
        return constant;
    }

    private static ExactFloat decimal(BigInteger digits, int exponent) {
        if (exponent >= 0) {
            return ExactFloat.of(digits.multiply(BigInteger.TEN.pow(Math.min(exponent, MAX_MAGNITUDE))));
        }
        int scale = Math.min(-exponent, MAX_MAGNITUDE + digits.bitLength() / 3);
        return ExactFloat.of(digits).divide(ExactFloat.of(BigInteger.TEN.pow(scale)));
    }
}
