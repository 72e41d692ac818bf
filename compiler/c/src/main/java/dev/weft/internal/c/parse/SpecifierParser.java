package dev.weft.internal.c.parse;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.lex.TokenKind;
import dev.weft.internal.c.sema.Analyzer;
import dev.weft.internal.c.sema.Attributes;
import dev.weft.internal.c.sema.Declaration;
import dev.weft.internal.c.sema.EnumBuilder;
import dev.weft.internal.c.sema.Rejection;
import dev.weft.internal.c.sema.StructBuilder;
import dev.weft.internal.c.sema.Warning;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.ComplexType;
import dev.weft.internal.c.type.EnumType;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Parses declaration specifiers, with the definitions of structures, unions and enumerations, and attributes. */
final class SpecifierParser {
    /** The arithmetic types by their keywords, in the order of {@link Keyword} and without signedness. */
    private static final Map<List<Keyword>, BasicType> COMBINATIONS = Map.ofEntries(
            Map.entry(List.of(Keyword.VOID), BasicType.VOID),
            Map.entry(List.of(Keyword.BOOL), BasicType.BOOL),
            Map.entry(List.of(Keyword.CHAR), BasicType.SIGNED_CHAR),
            Map.entry(List.of(Keyword.SHORT), BasicType.SHORT),
            Map.entry(List.of(Keyword.SHORT, Keyword.INT), BasicType.SHORT),
            Map.entry(List.of(), BasicType.INT),
            Map.entry(List.of(Keyword.INT), BasicType.INT),
            Map.entry(List.of(Keyword.LONG), BasicType.LONG),
            Map.entry(List.of(Keyword.INT, Keyword.LONG), BasicType.LONG),
            Map.entry(List.of(Keyword.LONG, Keyword.LONG), BasicType.LONG_LONG),
            Map.entry(List.of(Keyword.INT, Keyword.LONG, Keyword.LONG), BasicType.LONG_LONG),
            Map.entry(List.of(Keyword.INT128), BasicType.INT128),
            Map.entry(List.of(Keyword.FLOAT), BasicType.FLOAT),
            Map.entry(List.of(Keyword.DOUBLE), BasicType.DOUBLE),
            Map.entry(List.of(Keyword.LONG, Keyword.DOUBLE), BasicType.LONG_DOUBLE_QUAD));

    private final Parser parser;
    private final TokenCursor tokens;
    private final Analyzer analyzer;

    SpecifierParser(Parser parser, TokenCursor tokens, Analyzer analyzer) {
        this.parser = parser;
        this.tokens = tokens;
        this.analyzer = analyzer;
    }

    /** Whether a token ahead starts a type name. */
    boolean startsType(int ahead) {
        Keyword keyword = tokens.keyword(ahead);
        if (keyword == Keyword.NONE) {
            return tokens.isName(ahead)
                    && analyzer.scopes.typedef(tokens.peek(ahead).text()) != null;
        }
        return keyword.role() == Keyword.Role.TYPE || keyword.role() == Keyword.Role.QUALIFIER;
    }

    /** Whether a token ahead starts declaration specifiers. */
    boolean startsSpecifiers(int ahead) {
        return tokens.keyword(ahead).role() == Keyword.Role.STORAGE
                || startsType(ahead)
                || startsBracketedAttributes(ahead);
    }

    Specifiers specifiers() {
        tokens.descend();
        Specifiers result = new Specifiers();
        int at = tokens.at();
        List<Keyword> words = new ArrayList<>(3);
        Type named = null;
        int qualifiers = 0;
        while (true) {
            Keyword keyword = tokens.keyword();
            Type found = null;
            if (keyword == Keyword.ATTRIBUTE || startsBracketedAttributes(0)) {
                attributes(result.attributes);
            } else if (keyword == Keyword.NONE) {
                found = named == null && !result.inferred ? typedefName(words) : null;
                if (found == null) {
                    break;
                }
            } else if (keyword == Keyword.ATOMIC && tokens.peek(1).is("(")) {
                tokens.next();
                found = parser.declarators.parenthesizedTypeName().qualified(Type.ATOMIC);
            } else if (keyword.role() == Keyword.Role.QUALIFIER) {
                qualifiers |= keyword.qualifierBit();
                tokens.next();
            } else if (keyword.role() == Keyword.Role.STORAGE) {
                storage(keyword, result);
            } else if (keyword.role() == Keyword.Role.TYPE) {
                found = typeSpecifier(keyword, result, words);
            } else if (!tokens.accept(Keyword.EXTENSION)) {
                break;
            }
            if (found != null && named != null) {
                throw twoTypes(at);
            }
            named = found == null ? named : found;
        }
        result.implicitInt = named == null && words.isEmpty() && !result.inferred;
        result.saysSigned = words.contains(Keyword.SIGNED);
        result.type = combine(named, words, at).qualified(qualifiers);
        if (result.type.isArray() && (qualifiers & Type.ATOMIC) != 0) {
            throw analyzer.reject(at, "'_Atomic' cannot qualify an array type");
        }
        tokens.ascend();
        return result;
    }

    private @Nullable Type typedefName(List<Keyword> words) {
        if (!tokens.isName(0)) {
            return null;
        }
        String name = tokens.peek().text();
        boolean complexPart =
                words.equals(List.of(Keyword.COMPLEX)) && (name.startsWith("_Float") || name.startsWith("__float"));
        if (!words.isEmpty() && !complexPart) {
            return null;
        }
        Type type = analyzer.scopes.typedef(name);
        if (type == null && tokens.isName(1) && !analyzer.scopes.isDeclared(name)) {
            throw unknownType();
        }
        if (type != null) {
            tokens.next();
        }
        return type;
    }

    Rejection unknownType() {
        return analyzer.reject(
                tokens.at(), "unknown type name '" + tokens.peek().text() + "'");
    }

    private void storage(Keyword keyword, Specifiers result) {
        int at = tokens.next().at();
        switch (keyword) {
            case THREAD_LOCAL -> result.threadLocal = true;
            case INLINE -> result.inline = true;
            case NO_RETURN -> result.attributes.add(analyzer, "noreturn", List.of(), at);
            default -> {
                if (result.storage != Declaration.Storage.NONE) {
                    throw analyzer.reject(at, "multiple storage classes in declaration specifiers");
                }
                result.storage = Declaration.Storage.valueOf(keyword.name());
            }
        }
    }

    /** Reads one specifier, and gives its type if it names one by itself. */
    private @Nullable Type typeSpecifier(Keyword keyword, Specifiers result, List<Keyword> words) {
        Token token = tokens.next();
        switch (keyword) {
            case STRUCT, UNION, ENUM -> {
                result.hasTagSpecifier = true;
                return tagged(token);
            }
            case TYPEOF -> {
                return typeOf();
            }
            case TYPEOF_UNQUALIFIED -> {
                return typeOf().bare();
            }
            case AUTO_TYPE -> result.inferred = true;
            case ALIGNAS ->
                result.attributes.addAlignment(
                        analyzer,
                        startsType(1)
                                ? analyzer.types.alignmentOf(parser.declarators.parenthesizedTypeName(), token.at())
                                : parser.expressions.parenthesized());
            case UNSUPPORTED_TYPE ->
                throw analyzer.reporter.unsupported(token.at(), "'" + token.text() + "' is not supported");
            default -> words.add(keyword);
        }
        return null;
    }

    private Type typeOf() {
        return startsType(1)
                ? parser.declarators.parenthesizedTypeName()
                : analyzer.types.typeOf(analyzer.frame().unevaluated(parser.expressions::parenthesized));
    }

    private Type combine(@Nullable Type named, List<Keyword> words, int at) {
        boolean complex = words.remove(Keyword.COMPLEX);
        if (named != null) {
            if (!words.isEmpty() || (complex && !named.isFloating())) {
                throw twoTypes(at);
            }
            return complex ? new ComplexType(named.basic()) : named;
        }
        boolean unsigned = words.remove(Keyword.UNSIGNED);
        boolean signed = !unsigned && words.remove(Keyword.SIGNED);
        Collections.sort(words);
        BasicType type =
                complex && words.isEmpty() && !signed && !unsigned ? BasicType.DOUBLE : COMBINATIONS.get(words);
        if (type == null
                || ((signed || unsigned) && !type.isSigned())
                || (complex && (type.isVoid() || type.isBool()))) {
            throw twoTypes(at);
        }
        if (unsigned) {
            type = type.unsigned();
        } else if (type == BasicType.SIGNED_CHAR && !signed) {
            type = analyzer.model.plainChar();
        } else if (type == BasicType.LONG_DOUBLE_QUAD) {
            type = analyzer.model.longDouble();
        }
        return complex ? new ComplexType(type) : type;
    }

    private Rejection twoTypes(int at) {
        return analyzer.reject(at, "invalid combination of type specifiers");
    }

    private Type tagged(Token keyword) {
        Attributes attributes = new Attributes();
        attributes(attributes);
        int at = tokens.at();
        String name = tokens.isName(0) ? tokens.next().text() : null;
        BasicType fixed = keyword.is("enum") ? underlyingType() : null;
        if (name == null && !tokens.is("{")) {
            throw tokens.expected("a name or '{'");
        }
        boolean declares = tokens.is("{") || (tokens.is(";") && !keyword.is("enum"));
        Type type = analyzer.types.tag(keyword.text(), name, declares, at);
        if (tokens.is("{") && type.isComplete() && fixed == null) {
            throw analyzer.reject(at, "redefinition of '" + type + "'");
        }
        if (type instanceof EnumType enumeration && fixed != null) {
            enumeration.complete(fixed);
        }
        if (tokens.accept("{")) {
            if (type instanceof EnumType enumeration) {
                enumerators(new EnumBuilder(analyzer, enumeration, fixed), attributes, at);
            } else {
                members(new StructBuilder(analyzer, (StructType) type), attributes, at);
            }
        }
        return type;
    }

    private @Nullable BasicType underlyingType() {
        if (!tokens.is(":") || !startsType(1)) {
            return null;
        }
        int at = tokens.next().at();
        Type type = specifiers().type;
        if (!type.isInteger()) {
            throw analyzer.reject(at, "invalid underlying type '" + type + "' for an enumeration");
        }
        return type.basic();
    }

    private void enumerators(EnumBuilder builder, Attributes attributes, int at) {
        do {
            Token name = tokens.expectName();
            attributes(new Attributes());
            builder.add(name.text(), tokens.accept("=") ? parser.expressions.constant() : null, name.at());
        } while (tokens.accept(",") && !tokens.is("}"));
        tokens.expect("}");
        attributes(attributes);
        builder.finish(attributes, at);
    }

    private void members(StructBuilder builder, Attributes attributes, int at) {
        while (!tokens.accept("}")) {
            tokens.recovering(() -> memberDeclaration(builder));
        }
        int packLimit = builder.packLimit();
        attributes(attributes);
        builder.finish(attributes, packLimit, at);
    }

    private void memberDeclaration(StructBuilder builder) {
        if (tokens.accept(";") || tokens.accept(Keyword.EXTENSION) || parser.declarations.staticAssertion()) {
            return;
        }
        int at = tokens.at();
        if (!startsSpecifiers(0)) {
            throw tokens.isName(0) ? unknownType() : tokens.expected("a member declaration");
        }
        Specifiers specifiers = specifiers();
        if (specifiers.storage != Declaration.Storage.NONE || specifiers.threadLocal || specifiers.inferred) {
            throw analyzer.reject(at, "storage class specified for a member");
        }
        if (tokens.is(";") || tokens.is("}")) {
            if (specifiers.type.bare() instanceof StructType inner
                    && ((specifiers.hasTagSpecifier && inner.tag() == null)
                            || analyzer.dialect.options().getMsExtensions())) {
                builder.addMember(parser.declarators
                        .declarator(specifiers, DeclaratorParser.Form.ABSTRACT)
                        .declaration());
            } else {
                analyzer.warn(Warning.MISSING_DECLARATOR, at, "declaration does not declare anything");
            }
        } else {
            do {
                member(builder, specifiers);
            } while (tokens.accept(","));
        }
        if (!tokens.is("}")) {
            tokens.expectSemicolon();
        }
    }

    private void member(StructBuilder builder, Specifiers specifiers) {
        DeclaratorParser.Form form = tokens.is(":") ? DeclaratorParser.Form.ABSTRACT : DeclaratorParser.Form.NAMED;
        Declaration member = parser.declarators.declarator(specifiers, form).declaration();
        if (tokens.accept(":")) {
            Expression width = parser.expressions.constant();
            attributes(member.attributes());
            builder.addBitField(member, width, specifiers.saysSigned);
        } else {
            builder.addMember(member);
        }
    }

    boolean startsBracketedAttributes(int ahead) {
        return tokens.peek(ahead).is("[") && tokens.peek(ahead + 1).is("[");
    }

    /** How far ahead the first token is, from the given one on, that is no part of an attribute. */
    int afterAttributes(int start) {
        int ahead = start;
        while (tokens.keyword(ahead) == Keyword.ATTRIBUTE || startsBracketedAttributes(ahead)) {
            ahead = tokens.afterBrackets(tokens.keyword(ahead) == Keyword.ATTRIBUTE ? ahead + 1 : ahead);
        }
        return ahead;
    }

    /** Reads any number of {@code __attribute__((...))} and {@code [[...]]}. */
    void attributes(Attributes into) {
        while (tokens.keyword() == Keyword.ATTRIBUTE || startsBracketedAttributes(0)) {
            boolean gnu = tokens.accept(Keyword.ATTRIBUTE);
            String open = gnu ? "(" : "[";
            String close = gnu ? ")" : "]";
            tokens.expect(open);
            tokens.expect(open);
            do {
                if (tokens.peek().kind() == TokenKind.IDENTIFIER) {
                    attribute(into);
                }
            } while (tokens.accept(","));
            tokens.expect(close);
            tokens.expect(close);
        }
    }

    private void attribute(Attributes into) {
        Token token = tokens.next();
        String name = Attributes.canonical(token.text());
        if (tokens.acceptColon()) {
            tokens.expect(":");
            String scoped = Attributes.canonical(tokens.next().text());
            name = name.equals("gnu") ? scoped : name + "::" + scoped;
        }
        Attributes.Arguments form = Attributes.arguments(name);
        if (form == Attributes.Arguments.IDENTIFIER) {
            tokens.expect("(");
            into.addMode(tokens.expectName().text(), token.at());
            tokens.expect(")");
        } else if (tokens.is("(") && form == Attributes.Arguments.EXPRESSIONS) {
            into.add(analyzer, name, parser.expressions.arguments(), token.at());
        } else {
            if (tokens.is("(")) {
                tokens.skipBrackets();
            }
            into.add(analyzer, name, List.of(), token.at());
        }
    }
}
