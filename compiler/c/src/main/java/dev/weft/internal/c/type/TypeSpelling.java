package dev.weft.internal.c.type;

import java.util.List;
import java.util.StringJoiner;

/** Writes types as C declares them, for diagnostics. */
final class TypeSpelling {
    private static final List<String> QUALIFIERS = List.of("const", "volatile", "restrict", "_Atomic");
    private static final int MAX_LENGTH = 400;

    private TypeSpelling() {}

    static String of(Type type) {
        return around(type, "");
    }

    private static String around(Type type, String inner) {
        Type bare = type.bare();
        if (inner.length() > MAX_LENGTH) {
            return "... " + inner;
        }
        if (bare instanceof PointerType pointer) {
            String text = ("*" + qualifiers(type) + inner).strip();
            Type target = pointer.element();
            return around(target, target.isArray() || target.isFunction() ? "(" + text + ")" : text);
        }
        if (bare instanceof ArrayType array) {
            String length = array.isVariable() ? "*" : array.isComplete() ? Long.toString(array.length()) : "";
            return around(array.element(), inner + "[" + length + "]");
        }
        if (bare instanceof FunctionType function) {
            return around(function.result(), inner + parameters(function));
        }
        return qualifiers(type) + bare + (inner.isEmpty() || inner.startsWith("[") ? "" : " ") + inner;
    }

    private static String parameters(FunctionType function) {
        StringJoiner list = new StringJoiner(", ", "(", ")").setEmptyValue(function.prototyped() ? "(void)" : "()");
        for (Type parameter : function.parameters()) {
            if (list.length() > MAX_LENGTH) {
                return list.add("...").toString();
            }
            list.add(of(parameter));
        }
        return (function.variadic() ? list.add("...") : list).toString();
    }

    private static String qualifiers(Type type) {
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < QUALIFIERS.size(); i++) {
            if (type.has(1 << i)) {
                text.append(QUALIFIERS.get(i)).append(' ');
            }
        }
        return text.toString();
    }
}
