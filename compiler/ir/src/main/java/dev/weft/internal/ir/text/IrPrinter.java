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
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes IR as text. Values and blocks are numbered as they appear, so equal IR gives equal text. */
public final class IrPrinter {
    private final Function function;
    private final StringBuilder out = new StringBuilder();
    private final Map<Value, String> valueNames = new HashMap<>();
    private final Map<Block, String> blockNames = new HashMap<>();
    private final Map<Block, Integer> blockOrder = new HashMap<>();
    private final Map<String, Integer> repeats = new HashMap<>();

    private IrPrinter(Function function) {
        this.function = function;
    }

    public static String print(Module module) {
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
        module.functions()
                .forEach(function -> out.append(out.isEmpty() ? "" : "\n").append(print(function)));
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
            Words place = new Words();
            place.add(slot.position());
            out.append("  ")
                    .append(valueNames.get(slot))
                    .append(" = slot ")
                    .append(slot.slot().size());
            out.append(" align ").append(slot.slot().alignment()).append(place).append('\n');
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
            blockNames.put(block, block.name().isEmpty() ? "b" + blockOrder.size() : name(unique(":", block.name())));
            blockOrder.put(block, blockOrder.size());
            block.forEach(user -> Arrays.stream(user.operands())
                    .filter(operand -> operand.is(Op.SLOT))
                    .forEach(slots::add));
        }
        Stream.of(
                        function.parameters().stream(),
                        slots.stream(),
                        function.blocks().stream().flatMap(block -> block.instructions().stream()))
                .flatMap(values -> values)
                .filter(value -> value.type() != Type.VOID)
                .forEach(value -> valueNames.put(value, "%" + name(unique("%", value.name()))));
        return List.copyOf(slots);
    }

    private String unique(String space, String wanted) {
        int count = repeats.merge(space + wanted, 1, Integer::sum) - 1;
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
        out.append(named ? "  " + valueNames.get(value) + " = " : "  ").append(value.op());
        if (named && (value.type() != Type.I1 || !(value.detail() instanceof Predicate))) {
            out.append(' ').append(value.type());
        }
        if (value.detail() instanceof Predicate predicate) {
            out.append(' ').append(predicate);
        }
        StringJoiner operands = new StringJoiner(", ", " ", "").setEmptyValue("");
        if (value.is(Op.PHI)) {
            List<Block> sources = value.block().predecessors();
            IntStream.range(0, Math.min(value.operandCount(), sources.size()))
                    .boxed()
                    .sorted(Comparator.comparing(i -> blockOrder.getOrDefault(sources.get(i), -1)))
                    .forEach(i -> operands.add(blockNames.get(sources.get(i)) + ": " + operand(value, i)));
        } else {
            IntStream.range(0, value.operandCount()).forEach(i -> operands.add(operand(value, i)));
        }
        StringJoiner targets = new StringJoiner(", ", " -> ", "").setEmptyValue("");
        if (value.op().isTerminator()) {
            value.block().successors().forEach(successor -> targets.add(blockNames.get(successor)));
        }
        out.append(operands).append(targets).append(words(value)).append('\n');
    }

    private String operand(Value user, int index) {
        Value operand = user.operand(index);
        String type = operand.type() == Syntax.impliedType(user, index) ? "" : operand.type() + " ";
        return switch (operand.op()) {
            case CONST -> type + Syntax.constant(operand);
            case UNDEF -> type + "undef";
            case GLOBAL -> "@" + name(operand.symbol().name());
            default -> valueNames.getOrDefault(operand, "%removed");
        };
    }

    private Words words(Value value) {
        Words words = new Words();
        words.add(value.immediate() != 0, "imm " + value.immediate());
        Arrays.stream(Flag.values()).forEach(flag -> words.add(value.has(flag), word(flag)));
        Detail detail = value.detail();
        if (detail instanceof Access access) {
            words.add(access.alignment() != Syntax.naturalAlignment(value), "align " + access.alignment());
            words.add(access.isVolatile(), "volatile");
            words.add(access.ordering() != Access.Ordering.PLAIN, word(access.ordering()));
            words.add(!access.type().isEmpty(), "type " + name(access.type()));
            words.add(!access.field().isEmpty(), "field " + name(access.field()));
            words.add(access.region() != 0, "region " + access.region());
        } else if (detail instanceof Signature signature) {
            words.add(!signature.equals(Syntax.plainSignature(value)), signature(signature, List.of()));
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
        private final StringJoiner text = new StringJoiner(" ", " [", "]").setEmptyValue("");

        void add(boolean wanted, String word) {
            if (wanted) {
                text.add(word);
            }
        }

        void add(Position position) {
            add(position.isKnown(), "at " + name(position.anchor()) + ":" + position.line() + ":" + position.column());
        }

        @Override
        public String toString() {
            return text.toString();
        }
    }
}
