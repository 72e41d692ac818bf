package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.DataModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The attributes gathered for one declaration or type, and the table of those that exist. Each attribute is honoured,
 * refused, or known to be a hint whose absence cannot change what a program does; any other draws a warning.
 */
public final class Attributes {
    /** How the parser reads the arguments of an attribute. */
    public enum Arguments {
        SKIPPED,
        EXPRESSIONS,
        IDENTIFIER
    }

    private static final Map<String, Symbol.Flag> FLAGS = Map.ofEntries(
            Map.entry("weak", Symbol.Flag.WEAK),
            Map.entry("used", Symbol.Flag.USED),
            Map.entry("retain", Symbol.Flag.USED),
            Map.entry("unused", Symbol.Flag.MAYBE_UNUSED),
            Map.entry("maybe_unused", Symbol.Flag.MAYBE_UNUSED),
            Map.entry("deprecated", Symbol.Flag.DEPRECATED),
            Map.entry("common", Symbol.Flag.COMMON),
            Map.entry("nocommon", Symbol.Flag.NO_COMMON),
            Map.entry("gnu_inline", Symbol.Flag.GNU_INLINE),
            Map.entry("always_inline", Symbol.Flag.ALWAYS_INLINE),
            Map.entry("noinline", Symbol.Flag.NO_INLINE),
            Map.entry("noipa", Symbol.Flag.NO_INLINE),
            Map.entry("noreturn", Symbol.Flag.NO_RETURN),
            Map.entry("_Noreturn", Symbol.Flag.NO_RETURN),
            Map.entry("returns_twice", Symbol.Flag.RETURNS_TWICE),
            Map.entry("const", Symbol.Flag.CONST),
            Map.entry("pure", Symbol.Flag.PURE),
            Map.entry("cold", Symbol.Flag.COLD),
            Map.entry("hot", Symbol.Flag.HOT),
            Map.entry("no_stack_protector", Symbol.Flag.NO_STACK_PROTECTOR),
            Map.entry("warn_unused_result", Symbol.Flag.WARN_UNUSED_RESULT),
            Map.entry("nodiscard", Symbol.Flag.WARN_UNUSED_RESULT));

    private static final Set<String> WITH_EXPRESSIONS = words("""
            aligned vector_size section alias ifunc weakref visibility constructor destructor cleanup
            optimize symver malloc packed may_alias transparent_union""");

    private static final Set<String> HINTS = words("""
            access alloc_align alloc_size artificial assume assume_aligned cdecl cf_check designated_init error
            externally_visible fallthrough fd_arg fd_arg_read fd_arg_write format format_arg function_return gcc_struct
            indirect_branch leaf no_address_safety_analysis no_icf no_instrument_function
            no_profile_instrument_function no_reorder no_sanitize no_sanitize_address no_sanitize_coverage
            no_sanitize_thread no_sanitize_undefined no_split_stack no_stack_limit nocf_check noclone nonnull nonstring
            noplt nothrow regparm returns_nonnull sentinel simd stack_protect sysv_abi tainted_args target
            target_clones flatten tls_model unavailable uninitialized warn_if_not_aligned warn_unused warning""");

    private static final Set<String> REFUSED = words("""
            aarch64_vector_pcs copy force_align_arg_pointer interrupt ms_abi ms_hook_prologue ms_struct naked
            no_caller_saved_registers noinit patchable_function_entry persistent scalar_storage_order
            zero_call_used_regs""");

    private static final Pattern MEANINGFUL_OPTION = Pattern.compile(
            "(?<!no-)(wrapv|trapv|rounding-math|pack-struct|short-enums)|no-strict-(aliasing|overflow)|fp-contract=o");

    private static final Set<Symbol.Flag> FOR_VARIABLES = EnumSet.of(
            Symbol.Flag.WEAK,
            Symbol.Flag.USED,
            Symbol.Flag.MAYBE_UNUSED,
            Symbol.Flag.DEPRECATED,
            Symbol.Flag.COMMON,
            Symbol.Flag.NO_COMMON);

    /** One attribute as it was written; {@code word} is its string or identifier, and {@code number} its integer. */
    private record Entry(
            String name, String word, long number, @Nullable Function function, int at) {}

    private final List<Entry> entries = new ArrayList<>(0);

    private static Set<String> words(String text) {
        return Set.of(text.split("\\s+", -1));
    }

    /** The name without the underscores that may surround it. */
    public static String canonical(String name) {
        if (name.length() > 4 && name.startsWith("__") && name.endsWith("__")) {
            return name.substring(2, name.length() - 2);
        }
        return name.equals("__const") ? "const" : name;
    }

    /** The answer of {@code __has_attribute}. */
    public static boolean isKnown(String spelling) {
        String name = canonical(spelling);
        return FLAGS.containsKey(name) || HINTS.contains(name) || arguments(name) != Arguments.SKIPPED;
    }

    public static Arguments arguments(String name) {
        if (name.equals("mode")) {
            return Arguments.IDENTIFIER;
        }
        return WITH_EXPRESSIONS.contains(name) ? Arguments.EXPRESSIONS : Arguments.SKIPPED;
    }

    static Symbol.@Nullable Visibility visibility(String name) {
        return Arrays.stream(Symbol.Visibility.values())
                .filter(visibility -> visibility.name().toLowerCase(Locale.ROOT).equals(name))
                .findFirst()
                .orElse(null);
    }

    /** Refuses an option of {@code optimize} that changes what a program means; the others are hints. */
    static void checkOptimization(Analyzer analyzer, String option, int at) {
        if (MEANINGFUL_OPTION.matcher(option).find()) {
            throw analyzer.reporter.unsupported(at, "the option " + option + " is supported only on the command line");
        }
    }

    /** These attributes, in a set to which one declarator may add its own. */
    public Attributes copy() {
        Attributes copy = new Attributes();
        copy.entries.addAll(entries);
        return copy;
    }

    public void addMode(String mode, int at) {
        entries.add(new Entry("mode", canonical(mode), 0, null, at));
    }

    public void addAlignment(Analyzer analyzer, Expression raw) {
        long bytes = analyzer.integerConstant(raw, "the requested alignment", 0, Limits.ALIGNMENT);
        if (Long.bitCount(bytes) > 1) {
            throw analyzer.reject(raw.at(), "the requested alignment " + bytes + " is not a power of two");
        }
        entries.add(new Entry("aligned", "", bytes, null, raw.at()));
    }

    /** Adds an attribute by its canonical name. */
    public void add(Analyzer analyzer, String name, List<Expression> arguments, int at) {
        Expression first = arguments.isEmpty() ? null : arguments.get(0);
        String word = "";
        long number = 0;
        Function function = null;
        switch (name) {
            case "aligned" -> {
                addAlignment(
                        analyzer,
                        first == null ? Integers.of(BasicType.INT, DataModel.MAX_SCALAR_ALIGNMENT, at) : first);
                return;
            }
            case "vector_size" ->
                number = analyzer.integerConstant(required(analyzer, name, first, at), "the vector size", 1, 1 << 16);
            case "constructor", "destructor" ->
                number = first == null
                        ? Function.DEFAULT_PRIORITY
                        : analyzer.integerConstant(first, "the priority", 0, Function.DEFAULT_PRIORITY);
            case "section", "alias", "ifunc", "visibility", "symver" -> word = string(analyzer, name, first, at);
            case "weakref" -> word = first == null ? "" : string(analyzer, name, first, at);
            case "cleanup" -> {
                if (!(first instanceof Reference reference && reference.symbol() instanceof Function named)) {
                    throw analyzer.reject(at, "the argument of 'cleanup' is not a function");
                }
                function = named;
            }
            case "optimize" ->
                arguments.stream()
                        .filter(StringLiteral.class::isInstance)
                        .forEach(option ->
                                checkOptimization(analyzer, "'" + Literals.text((StringLiteral) option) + "'", at));
            default -> {
                if (REFUSED.contains(name)) {
                    throw analyzer.reporter.unsupported(at, "the attribute '" + name + "' is not supported");
                }
                // With arguments, malloc only names the deallocator.
                if (HINTS.contains(name) || (name.equals("malloc") && first != null)) {
                    return;
                }
                if (!isKnown(name)) {
                    analyzer.warn(Warning.ATTRIBUTES, at, "'" + name + "' attribute directive ignored");
                }
            }
        }
        if (name.equals("visibility") && visibility(word) == null) {
            throw analyzer.reject(at, "the visibility must be 'default', 'hidden', 'protected' or 'internal'");
        }
        entries.add(new Entry(name, word, number, function, at));
    }

    private static Expression required(Analyzer analyzer, String name, @Nullable Expression argument, int at) {
        if (argument == null) {
            throw analyzer.reject(at, "the attribute '" + name + "' needs an argument");
        }
        return argument;
    }

    private static String string(Analyzer analyzer, String name, @Nullable Expression argument, int at) {
        if (argument instanceof StringLiteral literal
                && literal.type().element().size() == 1
                && literal.bytes().charAt(0) != 0) {
            return Literals.text(literal);
        }
        throw analyzer.reject(at, "the attribute '" + name + "' needs a string that is not empty");
    }

    private @Nullable Entry find(String name) {
        for (int i = entries.size() - 1; i >= 0; i--) {
            if (entries.get(i).name().equals(name)) {
                return entries.get(i);
            }
        }
        return null;
    }

    public boolean has(String name) {
        return find(name) != null;
    }

    /** The string or identifier of an attribute, or null if it is absent. */
    @Nullable
    String word(String name) {
        Entry entry = find(name);
        return entry == null ? null : entry.word();
    }

    /** The largest requested alignment, or 0. */
    int alignment() {
        long largest = 0;
        for (Entry entry : entries) {
            largest = entry.name().equals("aligned") ? Math.max(largest, entry.number()) : largest;
        }
        return (int) largest;
    }

    /** The argument of {@code vector_size}, or 0. */
    long vectorSize() {
        Entry entry = find("vector_size");
        return entry == null ? 0 : entry.number();
    }

    @Nullable
    Function cleanup() {
        Entry entry = find("cleanup");
        return entry == null ? null : entry.function();
    }

    /** Records on a symbol what concerns symbols. */
    void applyTo(Symbol symbol) {
        for (Entry entry : entries) {
            Symbol.Flag flag = entry.name().equals("malloc") ? Symbol.Flag.MALLOC : FLAGS.get(entry.name());
            if (flag != null && (symbol instanceof Function || FOR_VARIABLES.contains(flag))) {
                symbol.set(flag);
            }
            switch (entry.name()) {
                case "aligned" -> symbol.requestAlignment((int) entry.number());
                case "section" -> symbol.setSection(entry.word());
                case "visibility" -> symbol.setVisibility(Objects.requireNonNull(visibility(entry.word())));
                default -> applyPriority(entry, symbol);
            }
        }
    }

    private static void applyPriority(Entry entry, Symbol symbol) {
        if (symbol instanceof Function function && entry.name().equals("constructor")) {
            function.setConstructorPriority((int) entry.number());
        } else if (symbol instanceof Function function && entry.name().equals("destructor")) {
            function.setDestructorPriority((int) entry.number());
        }
    }
}
