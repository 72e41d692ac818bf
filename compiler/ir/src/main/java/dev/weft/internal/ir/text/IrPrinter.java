package dev.weft.internal.ir.text;

import static dev.weft.internal.ir.text.Syntax.name;
import static dev.weft.internal.ir.text.Syntax.quoted;
import static dev.weft.internal.ir.text.Syntax.word;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Cases;
import dev.weft.internal.ir.Detail;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InlineAssembly;
import dev.weft.internal.ir.Lanes;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.References;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Writes IR as text. Values and blocks are numbered as they appear, so equal IR gives equal text. */
public final class IrPrinter {
    private static final List<Flag> FLAGS = List.of(Flag.values());

    private final Function function;
    private final StringBuilder out = new StringBuilder();
    private final Map<Value, String> valueNames = new HashMap<>();
    private final Map<Block, String> blockNames = new HashMap<>();
    private final Map<Block, Integer> blockOrder = new HashMap<>();
    private final Map<String, Integer> valueRepeats = new HashMap<>();
    private final Map<String, Integer> blockRepeats = new HashMap<>();
    private final Map<Enum<?>, String> spellings = new HashMap<>();

    private IrPrinter(Function function) {
        this.function = function;
    }

    public static String print(Module module) {
        StringBuilder out = new StringBuilder(printAllButFunctions(module));
        module.functions()
                .forEach(function -> out.append(out.isEmpty() ? "" : "\n").append(print(function)));
        return out.toString();
    }

    public static String printAllButFunctions(Module module) {
        StringBuilder out = new StringBuilder();
        declarations(module)
                .forEach(symbol -> out.append("declare ")
                        .append(symbol(symbol, Symbol.Kind.FUNCTION, false))
                        .append('\n'));
        module.assembly()
                .forEach(text -> out.append("assembly ").append(quoted(text)).append('\n'));
        module.variables().forEach(variable -> out.append(variable(variable)).append('\n'));
        for (Module.Alias alias : module.aliases()) {
            out.append("alias ").append(symbol(alias.symbol(), Symbol.Kind.FUNCTION, true));
            out.append(" = @").append(name(alias.target().name())).append('\n');
        }
        return out.toString();
    }

    public static String print(Function function) {
        return new IrPrinter(function).function();
    }

    /** What a function's text calls its values and blocks. */
    public record Names(Map<Value, String> values, Map<Block, String> blocks) {}

    public static Names names(Function function) {
        IrPrinter printer = new IrPrinter(function);
        printer.assignNames();
        return new Names(printer.valueNames, printer.blockNames);
    }

    /** The symbols that are used, not defined, and not what the parser takes an unknown name for. */
    private static Collection<Symbol> declarations(Module module) {
        Map<String, Symbol> used = new TreeMap<>();
        Consumer<Symbol> use = symbol -> used.put(symbol.name(), symbol);
        module.functions().forEach(function -> References.forEach(function, true, use));
        module.variables().forEach(variable -> References.forEach(variable, use));
        module.aliases().forEach(alias -> use.accept(alias.target()));
        module.aliases().forEach(alias -> used.remove(alias.symbol().name()));
        used.values()
                .removeIf(symbol -> module.function(symbol.name()) != null
                        || module.variable(symbol.name()) != null
                        || symbol.equals(Symbol.externalFunction(symbol.name())));
        return used.values();
    }

    private static String symbol(Symbol symbol, Symbol.Kind usualKind, boolean definition) {
        Words words = new Words();
        words.add(symbol.kind() != usualKind, word(symbol.kind()));
        words.add(symbol.linkage() != Symbol.Linkage.EXTERNAL, word(symbol.linkage()));
        words.add(symbol.visibility() != Symbol.Visibility.DEFAULT, word(symbol.visibility()));
        symbol.traits().forEach(trait -> words.add(trait != Symbol.Trait.DEFINED || !definition, word(trait)));
        words.add(definition && !symbol.has(Symbol.Trait.DEFINED), "elsewhere");
        words.add(symbol.size() != 0, "size " + symbol.size());
        words.add(symbol.alignment() != 1, "align " + symbol.alignment());
        words.add(!symbol.section().isEmpty(), "section " + quoted(symbol.section()));
        return "@" + name(symbol.name()) + words;
    }

    private static String variable(Variable variable) {
        StringJoiner contents = new StringJoiner(", ", " = ", "").setEmptyValue("");
        for (Variable.Datum datum : variable.contents()) {
            if (datum instanceof Variable.Address address) {
                Words words = new Words();
                words.add(address.addend() != 0, "plus " + address.addend());
                words.add(!address.minus().isEmpty(), "minus " + quoted(address.minus()));
                words.add(address.size() != Long.BYTES, "size " + address.size());
                contents.add(datum.offset() + ": @" + name(address.symbol().name()) + words);
            } else {
                contents.add(datum.offset() + ": "
                        + quoted(((Variable.Bytes) datum).data().toString(StandardCharsets.ISO_8859_1)));
            }
        }
        return "variable " + symbol(variable.symbol(), Symbol.Kind.DATA, true) + contents;
    }

    private String function() {
        List<Value> slots = assignNames();
        Words words = new Words();
        function.attributes().forEach(attribute -> words.add(true, word(attribute)));
        function.labels().forEach(label -> words.add(true, "label " + quoted(label)));
        words.add(function.position());
        out.append("function ")
                .append(symbol(function.symbol(), Symbol.Kind.FUNCTION, true))
                .append(' ');
        out.append(signature(function.signature(), function.parameters()))
                .append(words)
                .append(" {\n");
        for (Value slot : slots) {
            out.append("  ")
                    .append(valueNames.get(slot))
                    .append(" = slot ")
                    .append(slot.slot().size());
            out.append(" align ").append(slot.slot().alignment());
            Words place = new Words();
            place.add(slot.position());
            out.append(place).append('\n');
        }
        for (Block block : function.blocks()) {
            out.append(blockNames.get(block))
                    .append(block.label().isEmpty() ? ":\n" : ": " + quoted(block.label()) + "\n");
            block.forEach(this::instruction);
        }
        return out.append("}\n").toString();
    }

    /** Names everything, and returns the slots in order of first use. */
    private List<Value> assignNames() {
        Set<Value> slots = new LinkedHashSet<>();
        for (Block block : function.blocks()) {
            blockNames.put(
                    block, block.name().isEmpty() ? "b" + blockOrder.size() : name(unique(blockRepeats, block.name())));
            blockOrder.put(block, blockOrder.size());
            for (Value user : block) {
                for (int i = 0; i < user.operandCount(); i++) {
                    if (user.operand(i).is(Op.SLOT)) {
                        slots.add(user.operand(i));
                    }
                }
            }
        }
        function.parameters().forEach(this::assignName);
        slots.forEach(this::assignName);
        function.blocks().forEach(block -> block.forEach(this::assignName));
        return List.copyOf(slots);
    }

    private void assignName(Value value) {
        if (value.type() != Type.VOID) {
            valueNames.put(value, "%" + name(unique(valueRepeats, value.name())));
        }
    }

    private static String unique(Map<String, Integer> repeats, String wanted) {
        int count = repeats.merge(wanted, 1, Integer::sum) - 1;
        if (wanted.isEmpty()) {
            return Integer.toString(count);
        }
        return count == 0 && Syntax.sourceName(wanted).equals(wanted) ? wanted : wanted + "." + count;
    }

    private String signature(Signature signature, List<Value> parameters) {
        StringJoiner list = new StringJoiner(", ", "(", ")");
        for (int i = 0; i < signature.parameters().size(); i++) {
            list.add(piece(signature.parameters().get(i))
                    + (parameters.isEmpty() ? "" : " " + valueNames.get(parameters.get(i))));
        }
        if (signature.variadic()) {
            list.add("...");
        }
        StringJoiner results = new StringJoiner(", ", " -> ", "").setEmptyValue("");
        signature.results().forEach(piece -> results.add(piece(piece)));
        return list.toString() + results;
    }

    private static String piece(Signature.Piece piece) {
        return piece.type()
                + (piece.extension() == Signature.Extension.NONE ? "" : " " + word(piece.extension()))
                + (piece.place() == Signature.Place.NEXT ? "" : " " + word(piece.place()) + " " + piece.index())
                + (piece.place() == Signature.Place.STACK_COPY ? " " + piece.size() + " " + piece.alignment() : "")
                + (piece.restricted() ? " restrict" : "");
    }

    private void instruction(Value value) {
        boolean named = value.type() != Type.VOID;
        out.append("  ");
        if (named) {
            out.append(valueNames.get(value)).append(" = ");
        }
        out.append(spelling(value.op()));
        if (named && (value.type() != Type.I1 || !(value.detail() instanceof Predicate))) {
            out.append(' ').append(spelling(value.type()));
        }
        if (value.detail() instanceof Predicate predicate) {
            out.append(' ').append(spelling(predicate));
        }
        if (value.is(Op.PHI)) {
            phiOperands(value);
        } else {
            for (int i = 0; i < value.operandCount(); i++) {
                out.append(i == 0 ? " " : ", ").append(operand(value, i));
            }
        }
        if (value.op().isTerminator()) {
            String separator = " -> ";
            for (Block successor : value.block().successors()) {
                out.append(separator).append(blockNames.get(successor));
                separator = ", ";
            }
        }
        words(value).appendTo(out).append('\n');
    }

    private void phiOperands(Value phi) {
        List<Block> sources = phi.block().predecessors();
        Integer[] order = new Integer[Math.min(phi.operandCount(), sources.size())];
        Arrays.setAll(order, i -> i);
        Arrays.sort(order, Comparator.comparing(i -> blockOrder.getOrDefault(sources.get(i), -1)));
        for (int i = 0; i < order.length; i++) {
            out.append(i == 0 ? " " : ", ").append(blockNames.get(sources.get(order[i])));
            out.append(": ").append(operand(phi, order[i]));
        }
    }

    private String spelling(Enum<?> constant) {
        return spellings.computeIfAbsent(constant, Syntax::word);
    }

    private String operand(Value user, int index) {
        Value operand = user.operand(index);
        return switch (operand.op()) {
            case CONST, UNDEF -> {
                String text = operand.is(Op.CONST) ? Syntax.constant(operand) : "undef";
                yield operand.type() == Syntax.impliedType(user, index) ? text : spelling(operand.type()) + " " + text;
            }
            case GLOBAL -> "@" + name(operand.symbol().name());
            default -> valueNames.getOrDefault(operand, "%removed");
        };
    }

    private Words words(Value value) {
        Words words = new Words();
        words.add(value.immediate() != 0, "imm", value.immediate());
        for (Flag flag : FLAGS) {
            if (value.has(flag)) {
                words.add(true, spelling(flag));
            }
        }
        Detail detail = value.detail();
        if (detail instanceof Access access) {
            words.add(access.alignment() != Syntax.naturalAlignment(value), "align", access.alignment());
            words.add(access.isVolatile(), "volatile");
            words.add(access.ordering() != Access.Ordering.PLAIN, spelling(access.ordering()));
            words.addName("type", access.type());
            words.addName("field", access.field());
            words.add(access.region() != 0, "region", access.region());
        } else if (detail instanceof Signature signature && !signature.equals(Syntax.plainSignature(value))) {
            words.add(true, signature(signature, List.of()));
        } else if (detail instanceof Symbol symbol) {
            words.add(true, "@" + name(symbol.name()));
        } else if (detail instanceof Lanes lanes) {
            words.add(
                    true, lanes.indexes().stream().map(String::valueOf).collect(Collectors.joining(" ", "lanes ", "")));
        } else if (detail instanceof Cases cases) {
            cases.entries()
                    .forEach(entry -> words.add(
                            true,
                            "case " + entry.value() + " "
                                    + blockNames.get(value.block().successor(entry.successor()))));
        } else if (detail instanceof InlineAssembly assembly) {
            words.add(true, "text " + quoted(assembly.template()));
            assembly.operands()
                    .forEach(operand -> words.add(
                            true,
                            (operand.inMemory() ? "memory " : "operand ") + quoted(operand.constraint()) + " "
                                    + operand.type()));
            assembly.clobbers().forEach(clobber -> words.add(true, "clobber " + quoted(clobber)));
            words.add(assembly.isVolatile(), "volatile");
        }
        words.add(value.position());
        return words;
    }

    /** The words in brackets after a symbol, a function or an instruction; nothing if there are none. */
    private static final class Words {
        private final StringBuilder text = new StringBuilder();

        void add(boolean wanted, String word) {
            if (wanted) {
                text.append(text.isEmpty() ? " [" : " ").append(word);
            }
        }

        void add(boolean wanted, String word, long number) {
            if (wanted) {
                add(true, word);
                text.append(' ').append(number);
            }
        }

        void addName(String word, String name) {
            if (!name.isEmpty()) {
                add(true, word);
                text.append(' ').append(name(name));
            }
        }

        void add(Position position) {
            if (position.isKnown()) {
                add(true, "at ");
                text.append(name(position.anchor())).append(':');
                text.append(position.line()).append(':').append(position.column());
            }
        }

        StringBuilder appendTo(StringBuilder out) {
            return text.isEmpty() ? out : out.append(text.toString()).append(']');
        }

        @Override
        public String toString() {
            return appendTo(new StringBuilder()).toString();
        }
    }
}
