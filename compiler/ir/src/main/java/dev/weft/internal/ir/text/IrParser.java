package dev.weft.internal.ir.text;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Variable;
import dev.weft.internal.ir.verify.Verifier;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Reads a module from text. Symbols may be used before they are declared; an undeclared one is an external function.
 */
public final class IrParser {
    private final Module module = new Module();
    private final Map<String, Symbol> symbols = new HashMap<>();
    private final List<Runnable> definitions = new ArrayList<>();

    private IrParser() {}

    /** Parses and verifies, or throws an {@link InvalidInputException} that names the file and the fault. */
    public static Module parse(String fileName, String text) {
        List<Line> lines = new ArrayList<>();
        int number = 0;
        for (String source : text.replaceFirst("^\uFEFF", "").lines().toList()) {
            Line line = new Line(fileName + ":" + ++number, source);
            if (!line.atEnd()) {
                lines.add(line);
            }
        }
        IrParser parser = new IrParser();
        for (Iterator<Line> rest = lines.iterator(); rest.hasNext(); ) {
            parser.declare(rest.next(), rest);
        }
        parser.definitions.forEach(Runnable::run);
        try {
            Verifier.verify(parser.module);
        } catch (InvalidInputException e) {
            throw new InvalidInputException(fileName + ": " + e.getMessage(), e);
        }
        return parser.module;
    }

    /** Reads a definition's symbol now, and leaves the rest until all symbols are known. */
    private void declare(Line line, Iterator<Line> rest) {
        if (line.take("declare")) {
            symbol(line, Symbol.Kind.FUNCTION, false);
        } else if (line.take("assembly")) {
            module.addAssembly(line.name());
        } else if (line.take("variable")) {
            Symbol symbol = symbol(line, Symbol.Kind.DATA, true);
            definitions.add(() -> module.add(new Variable(symbol, contents(line))));
        } else if (line.take("alias")) {
            Symbol symbol = symbol(line, Symbol.Kind.FUNCTION, true);
            line.expect("=");
            definitions.add(() -> module.add(new Module.Alias(symbol, lookUp(line.name("@")))));
        } else if (line.take("function")) {
            Symbol symbol = symbol(line, Symbol.Kind.FUNCTION, true);
            List<Line> body = body(line, rest);
            definitions.add(() -> module.add(FunctionParser.parse(symbol, line, body, this::lookUp)));
        } else {
            throw line.expected("'function', 'variable', 'declare', 'alias' or 'assembly'");
        }
        definitions.add(line::expectEnd);
    }

    private static List<Line> body(Line header, Iterator<Line> rest) {
        List<Line> body = new ArrayList<>();
        while (rest.hasNext()) {
            Line line = rest.next();
            if (line.take("}")) {
                line.expectEnd();
                return body;
            }
            body.add(line);
        }
        throw header.error("the function has no closing '}'");
    }

    private Symbol lookUp(String name) {
        return symbols.computeIfAbsent(name, Symbol::externalFunction);
    }

    private Symbol symbol(Line line, Symbol.Kind usualKind, boolean definition) {
        String name = line.name("@");
        Symbol.Kind kind = usualKind;
        Symbol.Linkage linkage = Symbol.Linkage.EXTERNAL;
        Symbol.Visibility visibility = Symbol.Visibility.DEFAULT;
        Set<Symbol.Trait> traits = definition ? EnumSet.of(Symbol.Trait.DEFINED) : EnumSet.noneOf(Symbol.Trait.class);
        long size = 0;
        int alignment = 1;
        String section = "";
        for (Line.Brackets words = line.brackets(); words.hasNext(); ) {
            kind = line.take(Symbol.Kind.class).orElse(kind);
            linkage = line.take(Symbol.Linkage.class).orElse(linkage);
            visibility = line.take(Symbol.Visibility.class).orElse(visibility);
            line.take(Symbol.Trait.class).ifPresent(traits::add);
            size = line.take("size") ? line.number() : size;
            alignment = line.take("align") ? line.smallNumber() : alignment;
            section = line.take("section") ? line.name() : section;
            if (line.take("elsewhere")) {
                traits.remove(Symbol.Trait.DEFINED);
            }
        }
        Symbol symbol = new Symbol(name, kind, linkage, visibility, traits, size, alignment, section);
        if (symbols.put(name, symbol) != null) {
            throw line.error("@" + name + " is declared twice");
        }
        return symbol;
    }

    private List<Variable.Datum> contents(Line line) {
        List<Variable.Datum> contents = new ArrayList<>();
        while (line.take(contents.isEmpty() ? "=" : ",")) {
            long offset = line.number();
            line.expect(":");
            contents.add(
                    line.sees("@")
                            ? address(line, offset)
                            : new Variable.Bytes(
                                    offset, ByteString.copyFrom(line.name(), StandardCharsets.ISO_8859_1)));
        }
        return contents;
    }

    private Variable.Address address(Line line, long offset) {
        Symbol target = lookUp(line.name("@"));
        long addend = 0;
        long size = Long.BYTES;
        String minus = "";
        for (Line.Brackets words = line.brackets(); words.hasNext(); ) {
            addend = line.take("plus") ? line.number() : addend;
            minus = line.take("minus") ? line.name() : minus;
            size = line.take("size") ? line.number() : size;
        }
        return new Variable.Address(offset, size, target, addend, minus);
    }
}
