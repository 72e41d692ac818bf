package dev.weft.internal.ir.text;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Cases;
import dev.weft.internal.ir.Detail;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InlineAssembly;
import dev.weft.internal.ir.Lanes;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads one function in two sweeps: blocks and results first, so that operands may name what comes later. */
final class FunctionParser {
    private final Function function;
    private final java.util.function.Function<String, Symbol> symbols;
    private final Map<String, Value> values = new HashMap<>();
    private final Map<String, Block> blocks = new HashMap<>();
    private final Map<Value, Line> instructions = new LinkedHashMap<>();

    private FunctionParser(Function function, java.util.function.Function<String, Symbol> symbols) {
        this.function = function;
        this.symbols = symbols;
    }

    static Function parse(
            Symbol symbol, Line header, List<Line> body, java.util.function.Function<String, Symbol> symbols) {
        List<String> names = new ArrayList<>();
        Function function = new Function(symbol, signature(header, names));
        for (Line.Brackets words = header.brackets(); words.hasNext(); ) {
            header.take(Function.Attribute.class).ifPresent(function.attributes()::add);
            if (header.take("label")) {
                function.labels().add(header.name());
            } else if (header.take("at")) {
                function.setPosition(header.position());
            }
        }
        header.expect("{");
        FunctionParser parser = new FunctionParser(function, symbols);
        for (int i = 0; i < names.size(); i++) {
            parser.define(header, names.get(i), function.parameters().get(i));
        }
        body.forEach(parser::declare);
        // Phis come last, when their blocks have all their predecessors.
        parser.instructions.forEach((value, line) -> parser.complete(value, line, false));
        parser.instructions.forEach((value, line) -> parser.complete(value, line, true));
        return function;
    }

    private static Signature signature(Line line, List<String> names) {
        List<Signature.Piece> parameters = new ArrayList<>();
        boolean variadic = false;
        line.expect("(");
        while (!variadic && !line.sees(")")) {
            variadic = line.take("...");
            if (!variadic) {
                parameters.add(piece(line));
                names.add(line.sees("%") ? line.name("%") : Integer.toString(-1 - names.size()));
                line.take(",");
            }
        }
        line.expect(")");
        List<Signature.Piece> results = new ArrayList<>();
        while (line.take(results.isEmpty() ? "->" : ",")) {
            results.add(piece(line));
        }
        return new Signature(parameters, results, variadic);
    }

    private static Signature.Piece piece(Line line) {
        Type type = line.expect(Type.class, "a type");
        Signature.Extension extension = line.take(Signature.Extension.class).orElse(Signature.Extension.NONE);
        Signature.Place place = line.take(Signature.Place.class).orElse(Signature.Place.NEXT);
        int index = place == Signature.Place.NEXT ? 0 : line.smallNumber();
        long size = place == Signature.Place.STACK_COPY ? line.number() : 0;
        int alignment = place == Signature.Place.STACK_COPY ? line.smallNumber() : 0;
        return new Signature.Piece(type, extension, place, index, size, alignment, line.take("restrict"));
    }

    private void declare(Line line) {
        if (line.sees(1, ":")) {
            declareBlock(line);
            return;
        }
        String name = line.sees("%") ? line.name("%") : null;
        if (name != null) {
            line.expect("=");
        }
        Op op = line.expect(Op.class, "an operation");
        if (op == Op.SLOT && name != null) {
            long size = line.number();
            line.expect("align");
            Value slot = function.newSlot(size, line.smallNumber());
            define(line, name, slot);
            readWords(slot, line);
            return;
        }
        if (blocks.isEmpty()) {
            throw line.error("an instruction must follow the name of its block");
        }
        boolean compares = op.detail() == Detail.Kind.PREDICATE;
        Type type = name == null
                ? Type.VOID
                : compares ? line.take(Type.class).orElse(Type.I1) : line.expect(Type.class, "a type");
        Value value = function.blocks().get(blocks.size() - 1).append(function.create(op, type));
        value.setDetail(compares ? line.expect(Predicate.class, "a predicate") : null);
        instructions.put(value, line);
        if (name != null) {
            define(line, name, value);
        }
    }

    private void declareBlock(Line line) {
        String name = line.name();
        Block block = blocks.isEmpty() ? function.entry() : function.newBlock();
        if (blocks.put(name, block) != null) {
            throw line.error("block " + name + " is defined twice");
        }
        block.setName(name.matches("b[0-9]+") ? "" : Syntax.sourceName(name));
        line.expect(":");
        if (!line.atEnd()) {
            block.setLabel(line.name());
        }
        line.expectEnd();
    }

    private void define(Line line, String name, Value value) {
        if (values.put(name, value.setName(name.startsWith("-") ? "" : Syntax.sourceName(name))) != null) {
            throw line.error("%" + name + " is defined twice");
        }
    }

    private void complete(Value value, Line line, boolean phis) {
        if (value.is(Op.PHI) != phis) {
            return;
        }
        Map<Block, Value> incoming = new HashMap<>();
        for (boolean more = !line.atEnd() && !line.sees("[") && !line.sees("->"); more; more = line.take(",")) {
            if (phis) {
                Block source = block(line);
                line.expect(":");
                incoming.put(source, operand(value, line));
            } else {
                value.addOperand(operand(value, line));
            }
        }
        if (phis) {
            if (!incoming.keySet().equals(new HashSet<>(value.block().predecessors()))) {
                throw line.error("a phi needs one operand for each predecessor");
            }
            value.block()
                    .predecessors()
                    .forEach(source -> value.addOperand(Objects.requireNonNull(incoming.get(source))));
        }
        for (boolean more = value.op().isTerminator() && line.take("->"); more; more = line.take(",")) {
            value.block().link(block(line));
        }
        readWords(value, line);
    }

    private Block block(Line line) {
        String name = line.name();
        return Optional.ofNullable(blocks.get(name)).orElseThrow(() -> line.error("there is no block " + name));
    }

    private Value operand(Value user, Line line) {
        if (line.sees("@")) {
            return function.address(symbols.apply(line.name("@")));
        }
        if (line.sees("%")) {
            String name = line.name("%");
            return Optional.ofNullable(values.get(name)).orElseThrow(() -> line.error("there is no value %" + name));
        }
        Type type = line.take(Type.class).orElseGet(() -> Syntax.impliedType(user, user.operandCount()));
        String text = line.name();
        if (!type.isValue()) {
            throw line.error("expected a value, or a type before the constant, found '" + text + "'");
        }
        try {
            return text.equals("undef") ? function.undef(type) : function.constant(type, Syntax.bits(type, text));
        } catch (NumberFormatException e) {
            throw line.error("'" + text + "' is not a constant of type " + type);
        }
    }

    private void readWords(Value value, Line line) {
        value.setDetail(
                switch (value.op().detail()) {
                    case ACCESS -> Access.aligned(Syntax.naturalAlignment(value));
                    case SIGNATURE -> Syntax.plainSignature(value);
                    case CASES -> new Cases(List.of());
                    default -> value.detail();
                });
        for (Line.Brackets words = line.brackets(); words.hasNext(); ) {
            line.take(Flag.class).ifPresent(value::set);
            if (line.take("imm")) {
                value.setImmediate(line.number());
            } else if (line.take("at")) {
                value.setPosition(line.position());
            } else if (!line.sees("]")) {
                value.setDetail(detail(value, line));
            }
        }
        line.expectEnd();
    }

    /** Reads words of the value's detail, if the next ones are such. */
    private @Nullable Detail detail(Value value, Line line) {
        if (value.detail() instanceof Access old) {
            return new Access(
                    line.take("align") ? line.smallNumber() : old.alignment(),
                    line.take("volatile") || old.isVolatile(),
                    line.take(Access.Ordering.class).orElse(old.ordering()),
                    line.take("type") ? line.name() : old.type(),
                    line.take("field") ? line.name() : old.field(),
                    line.take("region") ? line.smallNumber() : old.region());
        } else if (line.sees("(")) {
            return signature(line, new ArrayList<>());
        } else if (line.sees("@")) {
            return symbols.apply(line.name("@"));
        } else if (line.take("text")) {
            return assembly(line);
        } else if (line.take("lanes")) {
            List<Integer> lanes = new ArrayList<>();
            while (line.seesNumber()) {
                lanes.add(line.smallNumber());
            }
            return new Lanes(lanes);
        } else if (value.is(Op.SWITCH) && line.sees("case")) {
            List<Cases.Case> cases = new ArrayList<>();
            while (line.take("case")) {
                cases.add(
                        new Cases.Case(line.number(), value.block().successors().indexOf(block(line))));
            }
            return new Cases(cases);
        }
        return value.detail();
    }

    private static InlineAssembly assembly(Line line) {
        String template = line.name();
        List<InlineAssembly.Operand> operands = new ArrayList<>();
        while (line.sees("operand") || line.sees("memory")) {
            boolean inMemory = line.name().equals("memory");
            operands.add(new InlineAssembly.Operand(line.name(), line.expect(Type.class, "a type"), inMemory));
        }
        List<String> clobbers = new ArrayList<>();
        while (line.take("clobber")) {
            clobbers.add(line.name());
        }
        return new InlineAssembly(template, operands, clobbers, line.take("volatile"));
    }
}
