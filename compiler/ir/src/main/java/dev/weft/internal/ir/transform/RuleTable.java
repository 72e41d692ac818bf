package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Resources;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The algebraic rules, read from the files beside this class. A rule is one line, {@code pattern -> result}, perhaps
 * followed by {@code if} and guards. Terms are written in prefix form with the IR's names for operations and
 * predicates.
 *
 * <ul>
 *   <li>A small letter matches any value, a capital any constant, and a number itself. Commutative operations and
 *       equality tests match in either order.
 *   <li>{@code add|sub} makes one rule for each alternative; all such lists in a rule advance together.
 *   <li>{@code add.nsw} needs the flag in a pattern and sets it in a result; {@code add.once} needs the only use.
 *       {@code add.near} refuses a counter's step in another block: looking through that would keep the counter's old
 *       value alive beside the new one.
 *   <li>{@code cmp}, {@code scmp}, {@code ucmp}, {@code ecmp} and {@code fcmp} match any integer, signed, unsigned,
 *       equality or float predicate. In a result they give it back, or its {@code .inverse}, {@code .swapped} or
 *       {@code .unsigned} form.
 *   <li>{@code x:i32} restricts a type; {@code (zext:y x)} converts to the type of y. Otherwise types follow from the
 *       context, and an extension in a result cuts or does nothing if that is what the types ask for.
 *   <li>{@code min}, {@code max} and {@code width} are those of the type at hand, or of x in {@code (width x)};
 *       {@code (zeros x)}, {@code (ones x)} and {@code (nonneg x)} come from known bits.
 * </ul>
 *
 * <p>Operations on constants are folded. A rule does not apply if its result would be ill-typed or undefined. The guard
 * {@code fast} asks for -ffast-math.
 */
final class RuleTable {
    /** A rule, with the text that it came from. */
    record Rule(String text, Term pattern, Term result, List<Term> guards, boolean needsFastMath) {}

    private static final Pattern ALTERNATIVES = Pattern.compile("[\\w.:-]+(\\|[\\w.:-]+)+");
    private static final Pattern TOKEN = Pattern.compile("[()]|[^\\s()]+");
    private static final int OPS = Op.values().length;

    static final List<Rule> ALL = Stream.of("arithmetic", "bits", "conversions", "comparisons", "choices", "floats")
            .flatMap(file -> Resources.text(RuleTable.class, file + ".rules").lines())
            .map(line -> line.replaceFirst("#.*", "").strip())
            .filter(line -> !line.isEmpty())
            .flatMap(RuleTable::expand)
            .map(RuleTable::parse)
            .toList();

    /** The rules that may match, by the operation of an instruction and that of its first operand. */
    private static final Rule[][] CANDIDATES = index();

    private RuleTable() {}

    static Rule[] candidates(Value instruction) {
        return CANDIDATES[
                instruction.op().ordinal() * OPS + instruction.operand(0).op().ordinal()];
    }

    private static Rule[][] index() {
        Rule[][] table = new Rule[OPS * OPS][];
        Arrays.fill(table, new Rule[0]);
        for (Rule rule : ALL) {
            Term pattern = rule.pattern();
            for (Op first : Op.values()) {
                if (admits(pattern.operands[0], first)
                        || (RuleMatch.commutes(pattern) && admitsMoved(pattern.operands[1], first))) {
                    int at = pattern.op.ordinal() * OPS + first.ordinal();
                    table[at] = Arrays.copyOf(table[at], table[at].length + 1);
                    table[at][table[at].length - 1] = rule;
                }
            }
        }
        return table;
    }

    private static boolean admits(Term term, Op op) {
        return term.kind == Term.Kind.VARIABLE || term.op == op;
    }

    /** A constant is never the first operand of an operation that commutes. */
    private static boolean admitsMoved(Term term, Op op) {
        return op != Op.CONST && admits(term, op);
    }

    private static Stream<String> expand(String line) {
        Matcher first = ALTERNATIVES.matcher(line);
        int count = first.find() ? first.group().split("\\|", -1).length : 1;
        return IntStream.range(0, count)
                .mapToObj(i -> ALTERNATIVES
                        .matcher(line)
                        .replaceAll(list -> list.group().split("\\|", -1)[i]));
    }

    private static Rule parse(String text) {
        Deque<String> tokens = new ArrayDeque<>();
        TOKEN.matcher(text).results().forEach(token -> tokens.add(token.group()));
        boolean needsFastMath = tokens.remove("fast");
        Term pattern = term(tokens);
        if (!tokens.pop().equals("->")) {
            throw new IllegalStateException("no arrow in the rule " + text);
        }
        Term result = term(tokens);
        tokens.remove("if");
        List<Term> guards = new ArrayList<>();
        while (!tokens.isEmpty()) {
            guards.add(term(tokens));
        }
        return new Rule(text, pattern, result, List.copyOf(guards), needsFastMath);
    }

    private static Term term(Deque<String> tokens) {
        boolean compound = tokens.element().equals("(");
        if (compound) {
            tokens.pop();
        }
        Term term = head(tokens.pop());
        if (compound) {
            List<Term> operands = new ArrayList<>();
            while (!tokens.element().equals(")")) {
                operands.add(term(tokens));
            }
            tokens.pop();
            term.operands = operands.toArray(new Term[0]);
        }
        term.isStatic = term.kind == Term.Kind.OPERATION
                ? Arrays.stream(term.operands).allMatch(operand -> operand.isStatic)
                : term.kind != Term.Kind.VARIABLE;
        return term;
    }

    private static Term head(String token) {
        Term term = new Term();
        String[] typed = token.split(":", -1);
        if (typed.length > 1 && typed[1].length() == 1) {
            term.typeOfName = nameIndex(typed[1]);
        } else if (typed.length > 1) {
            term.type = Type.valueOf(typed[1].toUpperCase(Locale.ROOT));
        }
        if (!Character.isLetter(token.charAt(0))) {
            term.kind = Term.Kind.NUMBER;
            term.number = Double.parseDouble(typed[0]);
        } else if (typed[0].length() == 1) {
            term.kind = Character.isUpperCase(token.charAt(0)) ? Term.Kind.CONSTANT : Term.Kind.VARIABLE;
            term.name = nameIndex(typed[0]);
        } else {
            String[] words = typed[0].toUpperCase(Locale.ROOT).split("\\.", -1);
            name(term, words[0]);
            for (int i = 1; i < words.length; i++) {
                switch (words[i]) {
                    case "ONCE" -> term.usedOnce = true;
                    case "NEAR" -> term.near = true;
                    case "INVERSE", "SWAPPED", "UNSIGNED" -> term.turn = Term.Turn.valueOf(words[i]);
                    default -> term.flags |= Flag.valueOf(words[i]).mask();
                }
            }
        }
        return term;
    }

    private static void name(Term term, String word) {
        Set<Predicate> predicates = switch (word) {
            case "CMP" -> EnumSet.range(Predicate.EQ, Predicate.UGE);
            case "SCMP" -> EnumSet.range(Predicate.SLT, Predicate.SGE);
            case "UCMP" -> EnumSet.range(Predicate.ULT, Predicate.UGE);
            case "ECMP" -> EnumSet.of(Predicate.EQ, Predicate.NE);
            case "FCMP" -> EnumSet.range(Predicate.FEQ, Predicate.FUNORD);
            default -> isMember(Predicate.values(), word) ? EnumSet.of(Predicate.valueOf(word)) : Set.of();
        };
        if (!predicates.isEmpty()) {
            term.predicates = predicates;
            term.op = predicates.iterator().next().isFloat() ? Op.FCMP : Op.ICMP;
        } else if (isMember(Term.Property.values(), word)) {
            term.kind = Term.Kind.PROPERTY;
            term.property = Term.Property.valueOf(word);
        } else {
            term.op = Op.valueOf(word);
        }
    }

    private static boolean isMember(Enum<?>[] members, String word) {
        return Arrays.stream(members).anyMatch(member -> member.name().equals(word));
    }

    private static int nameIndex(String letter) {
        char name = letter.charAt(0);
        return Character.isUpperCase(name) ? name - 'A' + 26 : name - 'a';
    }
}
