package dev.weft.internal.ir.text;

import dev.weft.internal.ir.Arithmetic;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;

/** What the printer and the parser must agree on: spellings, and what may be left unsaid. */
final class Syntax {
    private Syntax() {}

    static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    static String name(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            boolean letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
            if (!letter && !isDigit(c) && c != '_' && c != '.' && c != '$') {
                return quoted(text);
            }
        }
        return text.isEmpty() ? quoted(text) : text;
    }

    private static boolean isDigit(char c) {
        return c >= '0' && c <= '9';
    }

    static String quoted(String text) {
        StringBuilder out = new StringBuilder("\"");
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c >= ' ' && c <= '~' && c != '"' && c != '\\') {
                out.append(c);
            } else {
                out.append(
                        c < 256
                                ? "\\" + HexFormat.of().toHexDigits((byte) c)
                                : "\\u" + HexFormat.of().toHexDigits(c));
            }
        }
        return out.append('"').toString();
    }

    /** The source name within a printed one: "x" in "x.2", and none in "7". */
    static String sourceName(String printed) {
        int end = printed.length();
        while (end > 0 && isDigit(printed.charAt(end - 1))) {
            end--;
        }
        if (end == 0) {
            return "";
        }
        return end < printed.length() && printed.charAt(end - 1) == '.' ? printed.substring(0, end - 1) : printed;
    }

    /** The type that a constant operand has unless it says otherwise. Earlier operands must be known. */
    static Type impliedType(Value user, int index) {
        return switch (user.op()) {
            case PTRADD, MEMCPY, ALLOCA -> Type.I64;
            case MEMSET -> index == 1 ? Type.I8 : Type.I64;
            case ICMP, FCMP -> index == 1 ? user.operand(0).type() : Type.VOID;
            case BRANCH -> Type.I1;
            case RETURN -> {
                List<Type> results = user.block().function().signature().resultTypes();
                yield index < results.size() ? results.get(index) : Type.VOID;
            }
            case CALL, ASM, LOAD -> Type.VOID;
            default -> user.op().isConversion() ? Type.VOID : user.type().element();
        };
    }

    /** The alignment of an access that states none. */
    static int naturalAlignment(Value access) {
        return access.operandCount() == access.op().arity()
                ? Math.max(1, access.accessedType().bytes())
                : 1;
    }

    /** The signature of a call that states none. */
    static Signature plainSignature(Value call) {
        return Signature.of(
                call.type(),
                Arrays.stream(call.operands()).skip(1).map(Value::type).toArray(Type[]::new));
    }

    static String constant(Value constant) {
        Type type = constant.type();
        if (!type.isFloat()) {
            return Long.toString(constant.immediate());
        }
        double number = Arithmetic.toDouble(type, constant.immediate());
        if (!Double.isFinite(number)) {
            return "0x" + Long.toHexString(constant.immediate());
        }
        return type == Type.F32 ? Float.toString((float) number) : Double.toString(number);
    }

    /** The bits of a constant: a number in decimal, or the bits themselves in hexadecimal. */
    static long bits(Type type, String text) {
        if (text.startsWith("0x")) {
            return Long.parseUnsignedLong(text.substring(2), 16);
        }
        if (!type.isFloat()) {
            return Long.parseLong(text);
        }
        return Arithmetic.fromDouble(
                type, type == Type.F32 ? (double) Float.parseFloat(text) : Double.parseDouble(text));
    }
}
