package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.ByteText;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Evaluates the expression of an {@code #if}, in 64-bit arithmetic, by precedence climbing. */
final class Condition {
    private record Operand(long value, boolean unsigned) {
        static Operand of(boolean truth) {
            return new Operand(truth ? 1 : 0, false);
        }
    }

    /** Abandons an expression whose fault has been reported. */
    private static final class Invalid extends RuntimeException {
        private static final long serialVersionUID = 1;

        Invalid() {
            super(null, null, false, false);
        }
    }

    private static final Pattern INTEGER =
            Pattern.compile("(?:0[xX](\\p{XDigit}+)|0[bB]([01]+)|(0[0-7]*)|([1-9]\\d*))((?i)u?l{0,2}|l{1,2}u)");
    private static final int[] RADIX_OF_GROUP = {0, 16, 2, 8, 10};
    private static final Pattern CHARACTER = Pattern.compile(
            "\\\\(?:([0-7]{1,3})|x0*(\\p{XDigit}{1,8})|u(\\p{XDigit}{4})|U(\\p{XDigit}{8})|(.))|.", Pattern.DOTALL);
    private static final String ESCAPES = "abefnrtv";
    private static final int[] ESCAPED = {7, 8, 27, 12, 10, 13, 9, 11};

    private final MacroExpander expander;
    private final Map<String, Macro> macros;
    private final Reporter reporter;
    private Lexeme token;
    private int nesting;

    private Condition(Lexeme directive, MacroExpander expander, Map<String, Macro> macros, Reporter reporter) {
        this.token = directive;
        this.expander = expander;
        this.macros = macros;
        this.reporter = reporter;
    }

    /** Whether the expression holds. One with an error does not. */
    static boolean holds(List<Lexeme> line, MacroExpander expander, Map<String, Macro> macros, Reporter reporter) {
        expander.open(line);
        Condition condition = new Condition(line.get(0), expander, macros, reporter);
        boolean holds;
        try {
            condition.advance();
            holds = condition.expression(1, true).value != 0;
            if (!condition.token.isEnd()) {
                throw condition.invalid("missing binary operator before '" + condition.token.shown() + "'");
            }
        } catch (Invalid reported) {
            holds = false;
        }
        expander.close();
        return holds;
    }

    private static int precedence(String operator) {
        return switch (operator) {
            case "," -> 1;
            case "?" -> 2;
            case "||" -> 3;
            case "&&" -> 4;
            case "|" -> 5;
            case "^" -> 6;
            case "&" -> 7;
            case "==", "!=" -> 8;
            case "<", ">", "<=", ">=" -> 9;
            case "<<", ">>" -> 10;
            case "+", "-" -> 11;
            case "*", "/", "%" -> 12;
            default -> 0;
        };
    }

    /** Reads operators of at least the given precedence. Unless it is {@code live}, the value does not count. */
    private Operand expression(int least, boolean live) {
        descend();
        Operand left = unary(live);
        while (precedence(token.text()) >= least) {
            Lexeme operator = token;
            advance();
            boolean truth = left.value != 0;
            if (operator.is("?")) {
                Operand yes = expression(1, live && truth);
                expect(":");
                Operand no = expression(precedence("?"), live && !truth);
                left = new Operand(truth ? yes.value : no.value, yes.unsigned || no.unsigned);
            } else {
                boolean decided = operator.is(truth ? "||" : "&&");
                Operand right = expression(precedence(operator.text()) + 1, live && !decided);
                left = apply(operator, left, right, live);
            }
        }
        nesting--;
        return left;
    }

    private Operand apply(Lexeme operator, Operand left, Operand right, boolean live) {
        long a = left.value;
        long b = right.value;
        boolean unsigned = left.unsigned || right.unsigned;
        int order = unsigned ? Long.compareUnsigned(a, b) : Long.compare(a, b);
        if (b == 0 && (operator.is("/") || operator.is("%"))) {
            if (live) {
                token = operator;
                throw invalid("division by zero in #if");
            }
            b = 1;
        }
        return switch (operator.text()) {
            case "||" -> Operand.of(a != 0 || b != 0);
            case "&&" -> Operand.of(a != 0 && b != 0);
            case "==" -> Operand.of(order == 0);
            case "!=" -> Operand.of(order != 0);
            case "<" -> Operand.of(order < 0);
            case ">" -> Operand.of(order > 0);
            case "<=" -> Operand.of(order <= 0);
            case ">=" -> Operand.of(order >= 0);
            case "<<", ">>" -> shift(left, right, operator.is("<<"));
            case "|" -> new Operand(a | b, unsigned);
            case "^" -> new Operand(a ^ b, unsigned);
            case "&" -> new Operand(a & b, unsigned);
            case "+" -> new Operand(a + b, unsigned);
            case "-" -> new Operand(a - b, unsigned);
            case "*" -> new Operand(a * b, unsigned);
            case "/" -> new Operand(unsigned ? Long.divideUnsigned(a, b) : a / b, unsigned);
            case "%" -> new Operand(unsigned ? Long.remainderUnsigned(a, b) : a % b, unsigned);
            default -> right;
        };
    }

    private static Operand shift(Operand shifted, Operand distance, boolean leftward) {
        boolean reversed = !distance.unsigned && distance.value < 0;
        long count = reversed ? -distance.value : distance.value;
        boolean allOut = count < 0 || count >= Long.SIZE;
        long value = shifted.value;
        if (leftward != reversed) {
            value = allOut ? 0 : value << count;
        } else if (shifted.unsigned) {
            value = allOut ? 0 : value >>> count;
        } else {
            value >>= allOut ? Long.SIZE - 1 : count;
        }
        return new Operand(value, shifted.unsigned);
    }

    private Operand unary(boolean live) {
        Lexeme first = token;
        if (first.is("(")) {
            advance();
            Operand inner = expression(1, live);
            expect(")");
            return inner;
        }
        if (first.is("!") || first.is("-") || first.is("+") || first.is("~")) {
            descend();
            advance();
            Operand operand = unary(live);
            nesting--;
            long value = first.is("-") ? -operand.value : first.is("~") ? ~operand.value : operand.value;
            return first.is("!") ? Operand.of(value == 0) : new Operand(value, operand.unsigned);
        }
        Operand operand = switch (first.kind()) {
            case NUMBER -> integer();
            case CHARACTER -> character();
            case IDENTIFIER -> first.is("defined") ? defined() : identifier(live);
            case END -> throw invalid("expected a value at the end of the preprocessor expression");
            default -> throw invalid("'" + first.shown() + "' is not valid in a preprocessor expression");
        };
        advance();
        return operand;
    }

    private Operand identifier(boolean live) {
        Macro version = macros.get("__STDC_VERSION__");
        if (token.is("true") && version != null && version.definition().contains(" 202")) {
            return Operand.of(true);
        }
        if (live) {
            reporter.warning(token, "undef", "'" + token.shown() + "' is not defined, evaluates to 0");
        }
        return Operand.of(false);
    }

    private Operand defined() {
        token = expander.nextUnexpanded();
        boolean parenthesized = token.is("(");
        if (parenthesized) {
            token = expander.nextUnexpanded();
        }
        if (!token.isName()) {
            throw invalid("operator 'defined' requires an identifier");
        }
        boolean defined = macros.containsKey(token.text());
        if (parenthesized && !expander.nextUnexpanded().is(")")) {
            throw invalid("missing ')' after 'defined'");
        }
        return Operand.of(defined);
    }

    private Operand integer() {
        Matcher parts = INTEGER.matcher(token.text().replace("'", ""));
        if (!parts.matches()) {
            throw invalid("'" + token.shown() + "' is not a valid integer in a preprocessor expression");
        }
        int group = 1;
        while (parts.start(group) < 0) {
            group++;
        }
        try {
            long value = Long.parseUnsignedLong(parts.group(group), RADIX_OF_GROUP[group]);
            return new Operand(
                    value, value < 0 || parts.group(5).toLowerCase(Locale.ROOT).contains("u"));
        } catch (NumberFormatException tooLarge) {
            throw invalid("integer constant is too large for its type");
        }
    }

    private Operand character() {
        String text = token.text();
        String prefix = text.substring(0, text.indexOf('\''));
        String inside = text.substring(prefix.length() + 1, text.length() - 1);
        if (inside.isEmpty()) {
            throw invalid("empty character constant");
        }
        Matcher parts = CHARACTER.matcher(prefix.isEmpty() ? inside : ByteText.decode(inside));
        long value = 0;
        int count = 0;
        for (; parts.find(); count++) {
            value = prefix.isEmpty() ? value << 8 | (code(parts) & 0xff) : code(parts);
        }
        if (prefix.isEmpty()) {
            boolean unsigned = count == 1 && macros.containsKey("__CHAR_UNSIGNED__");
            return new Operand(count == 1 && !unsigned ? (byte) value : (int) value, unsigned);
        }
        boolean signed = prefix.equals("L") && !macros.containsKey("__WCHAR_UNSIGNED__");
        return new Operand(signed ? (int) value : value, !signed);
    }

    private static long code(Matcher parts) {
        for (int group = 1; group <= 4; group++) {
            if (parts.start(group) >= 0) {
                return Long.parseLong(parts.group(group), group == 1 ? 8 : 16);
            }
        }
        if (parts.start(5) < 0) {
            return parts.group().codePointAt(0);
        }
        int escape = ESCAPES.indexOf(parts.group(5));
        return escape < 0 ? parts.group(5).charAt(0) : ESCAPED[escape];
    }

    private void descend() {
        if (++nesting > Limits.NESTING) {
            throw invalid("the preprocessor expression is nested more than " + Limits.NESTING + " deep");
        }
    }

    private void advance() {
        token = expander.next();
    }

    private void expect(String spelling) {
        if (!token.is(spelling)) {
            throw invalid("expected '" + spelling + "' in the preprocessor expression");
        }
        advance();
    }

    private Invalid invalid(String message) {
        reporter.error(token, message);
        return new Invalid();
    }
}
