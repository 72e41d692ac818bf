package dev.weft.internal.c.parse;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.sema.Analyzer;
import dev.weft.internal.c.sema.Attributes;
import dev.weft.internal.c.sema.Declaration;
import dev.weft.internal.c.sema.FunctionDefinitions;
import dev.weft.internal.c.sema.Scopes;
import dev.weft.internal.c.sema.TypeBuilder;
import dev.weft.internal.c.sema.Warning;
import dev.weft.internal.c.type.ArrayType;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Parses declarators and type names. A declarator is read as a list of derivations from the name outwards, which are
 * then applied to the type of the specifiers in reverse.
 */
final class DeclaratorParser {
    /** Whether a declarator has a name. */
    enum Form {
        NAMED,
        ABSTRACT,
        /** That of a parameter, which may have one. */
        EITHER
    }

    /**
     * A parsed declarator.
     *
     * @param signature the parameter list next to the name, if the name is a function by this very declarator
     */
    record Declarator(Declaration declaration, @Nullable Signature signature) {}

    private sealed interface Derivation {}

    private record Pointer(int qualifiers, int at) implements Derivation {}

    /** The qualifiers are those in the brackets of a parameter; a star is {@code [*]}. */
    private record Array(@Nullable Expression length, boolean star, int qualifiers, int at) implements Derivation {}

    /** A parameter list. An old-style one has only {@code names}. */
    record Signature(
            FunctionDefinitions.Parameters parameters, List<Token> names, boolean variadic, boolean prototyped, int at)
            implements Derivation {}

    private final Parser parser;
    private final TokenCursor tokens;
    private final Analyzer analyzer;

    DeclaratorParser(Parser parser, TokenCursor tokens, Analyzer analyzer) {
        this.parser = parser;
        this.tokens = tokens;
        this.analyzer = analyzer;
    }

    Type parenthesizedTypeName() {
        tokens.expect("(");
        Type type = typeName();
        tokens.expect(")");
        return type;
    }

    Type typeName() {
        int at = tokens.at();
        if (!parser.specifiers.startsType(0)) {
            throw tokens.isName(0) ? parser.specifiers.unknownType() : tokens.expected("a type name");
        }
        Specifiers specifiers = parser.specifiers.specifiers();
        if (specifiers.storage != Declaration.Storage.NONE || specifiers.inferred) {
            throw analyzer.reject(at, "storage class specified for a type name");
        }
        Declaration declaration = declarator(specifiers, Form.ABSTRACT).declaration();
        return TypeBuilder.withAttributes(declaration.type(), declaration.attributes());
    }

    /** Reads a declarator, with the assembly label and the attributes after it. */
    Declarator declarator(Specifiers specifiers, Form form) {
        Attributes attributes = specifiers.attributes.copy();
        List<Derivation> derivations = new ArrayList<>(2);
        int start = tokens.at();
        Token name = derivations(form, derivations, attributes);
        int at = name == null ? start : name.at();
        String label = null;
        if (form == Form.NAMED && tokens.accept(Keyword.ASM)) {
            tokens.expect("(");
            label = parser.expressions.text();
            tokens.expect(")");
            if (label.isEmpty()) {
                throw analyzer.reject(at, "the assembly name is empty");
            }
        }
        parser.specifiers.attributes(attributes);
        Type type = analyzer.types.withShape(specifiers.type, attributes, at);
        for (int i = derivations.size() - 1; i >= 0; i--) {
            type = derive(type, derivations.get(i));
        }
        Derivation outermost = derivations.isEmpty() ? null : derivations.get(0);
        if (form == Form.EITHER) {
            type = TypeBuilder.adjustParameter(type)
                    .qualified(outermost instanceof Array array ? array.qualifiers() : 0);
        }
        Declaration declaration = new Declaration(
                name == null ? "" : name.text(),
                type,
                specifiers.storage,
                specifiers.threadLocal,
                specifiers.inline,
                attributes,
                label,
                at);
        return new Declarator(declaration, outermost instanceof Signature signature ? signature : null);
    }

    private Type derive(Type type, Derivation derivation) {
        TypeBuilder types = analyzer.types;
        if (derivation instanceof Pointer pointer) {
            return types.pointer(type, pointer.at()).qualified(pointer.qualifiers());
        }
        if (derivation instanceof Array array) {
            Expression length = array.length();
            return length != null
                    ? types.array(type, length, array.at())
                    : types.array(type, array.star() ? ArrayType.VARIABLE : ArrayType.UNKNOWN, array.at());
        }
        Signature signature = (Signature) derivation;
        List<Type> parameters = new ArrayList<>();
        signature
                .parameters()
                .variables()
                .forEach(parameter -> parameters.add(parameter.type().bare()));
        return types.function(type, parameters, signature.variadic(), signature.prototyped(), signature.at());
    }

    /** Adds the derivations of a declarator to a list, and gives its name. */
    private @Nullable Token derivations(Form form, List<Derivation> derivations, Attributes attributes) {
        tokens.descend();
        parser.specifiers.attributes(attributes);
        Token name = null;
        if (tokens.is("*")) {
            int at = tokens.next().at();
            Pointer pointer = new Pointer(qualifiers(attributes), at);
            name = derivations(form, derivations, attributes);
            derivations.add(pointer);
            tokens.ascend();
            return name;
        }
        if (form != Form.ABSTRACT && tokens.isName(0)) {
            name = tokens.next();
        } else if (tokens.is("(") && (form == Form.NAMED || opensDeclarator())) {
            tokens.next();
            // Attributes before a star belong to what is pointed to, as in: void (NORETURN *handler(void))(int).
            parser.specifiers.attributes(
                    tokens.peek(parser.specifiers.afterAttributes(0)).is("*") ? new Attributes() : attributes);
            name = derivations(form, derivations, attributes);
            parser.specifiers.attributes(attributes);
            tokens.expect(")");
        } else if (form == Form.NAMED) {
            throw tokens.expected("an identifier or '('");
        }
        while (tokens.is("(") || tokens.is("[")) {
            if (parser.specifiers.startsBracketedAttributes(0)) {
                parser.specifiers.attributes(attributes);
            } else {
                derivations.add(tokens.is("(") ? signature() : array(attributes));
            }
        }
        tokens.ascend();
        return name;
    }

    /** Whether the next parenthesis, where a name is optional, encloses a declarator and not parameters. */
    private boolean opensDeclarator() {
        int ahead = parser.specifiers.afterAttributes(1);
        Token token = tokens.peek(ahead);
        return !token.is(")") && !token.is("...") && !parser.specifiers.startsSpecifiers(ahead);
    }

    private int qualifiers(Attributes attributes) {
        int qualifiers = 0;
        parser.specifiers.attributes(attributes);
        while (tokens.keyword().role() == Keyword.Role.QUALIFIER) {
            qualifiers |= tokens.keyword().qualifierBit();
            tokens.next();
            parser.specifiers.attributes(attributes);
        }
        return qualifiers;
    }

    private Array array(Attributes attributes) {
        int at = tokens.next().at();
        tokens.accept(Keyword.STATIC);
        int qualifiers = qualifiers(attributes);
        tokens.accept(Keyword.STATIC);
        boolean star = tokens.peek(1).is("]") && tokens.accept("*");
        Expression length = tokens.is("]") ? null : parser.expressions.assignment();
        tokens.expect("]");
        return new Array(length, star, qualifiers, at);
    }

    private Signature signature() {
        int at = tokens.next().at();
        List<Variable> variables = new ArrayList<>();
        List<Token> names = new ArrayList<>(0);
        boolean listsNames = tokens.isName(0)
                && !parser.specifiers.startsType(0)
                && (tokens.peek(1).is(",") || tokens.peek(1).is(")"));
        boolean prototyped = !listsNames && !tokens.is(")");
        boolean variadic = false;
        int mark = analyzer.types.markBounds();
        Scopes.Closed scope;
        analyzer.scopes.open();
        try {
            if (listsNames) {
                do {
                    names.add(tokens.expectName());
                } while (tokens.accept(","));
            } else if (prototyped) {
                variadic = parameters(variables);
            }
            tokens.expect(")");
        } finally {
            scope = analyzer.scopes.close();
        }
        if (!prototyped) {
            analyzer.warn(Warning.STRICT_PROTOTYPES, at, "function declaration isn't a prototype");
        }
        return new Signature(
                new FunctionDefinitions.Parameters(variables, scope, analyzer.types.takeBounds(mark)),
                names,
                variadic,
                prototyped,
                at);
    }

    /** Reads the parameters of a prototype; true if they end with an ellipsis. */
    private boolean parameters(List<Variable> variables) {
        do {
            if (tokens.accept("...")) {
                return true;
            }
            if (!parser.specifiers.startsSpecifiers(0)) {
                throw tokens.isName(0) ? parser.specifiers.unknownType() : tokens.expected("a parameter declaration");
            }
            Specifiers specifiers = parser.specifiers.specifiers();
            Declaration parameter = declarator(specifiers, Form.EITHER).declaration();
            if (variables.isEmpty()
                    && tokens.is(")")
                    && parameter.type().isVoid()
                    && parameter.name().isEmpty()) {
                return false;
            }
            parser.declarations.checkImplicitInt(specifiers, parameter);
            variables.add(analyzer.declarations.declareParameter(parameter));
        } while (tokens.accept(","));
        return false;
    }
}
