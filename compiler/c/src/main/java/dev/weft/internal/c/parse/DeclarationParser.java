package dev.weft.internal.c.parse;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Statement;
import dev.weft.internal.c.ast.Statement.Asm;
import dev.weft.internal.c.ast.Statement.Evaluate;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.sema.Analyzer;
import dev.weft.internal.c.sema.Attributes;
import dev.weft.internal.c.sema.Declaration;
import dev.weft.internal.c.sema.FunctionDefinitions;
import dev.weft.internal.c.sema.InitializerBuilder;
import dev.weft.internal.c.sema.Scopes;
import dev.weft.internal.c.sema.Warning;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Parses declarations, function definitions and initializers. */
final class DeclarationParser {
    private final Parser parser;
    private final TokenCursor tokens;
    private final Analyzer analyzer;

    DeclarationParser(Parser parser, TokenCursor tokens, Analyzer analyzer) {
        this.parser = parser;
        this.tokens = tokens;
        this.analyzer = analyzer;
    }

    /** Reads one declaration at file scope. */
    void external() {
        if (tokens.accept(";") || tokens.accept(Keyword.EXTENSION)) {
            return;
        }
        if (tokens.keyword() == Keyword.ASM) {
            int at = tokens.next().at();
            tokens.expect("(");
            String text = parser.expressions.text();
            tokens.expect(")");
            tokens.expectSemicolon();
            analyzer.definitions.addAssembly(new Asm(text, true, true, List.of(), List.of(), List.of(), List.of(), at));
        } else if (tokens.isName(0) && tokens.peek(1).is("*") && !parser.specifiers.startsType(0)) {
            throw parser.specifiers.unknownType();
        } else {
            declaration(new ArrayList<>(0));
        }
    }

    /** Whether a declaration starts here, within a block. */
    boolean startsDeclaration() {
        int ahead = 0;
        while (tokens.keyword(ahead) == Keyword.EXTENSION) {
            ahead++;
        }
        return tokens.keyword(ahead) == Keyword.STATIC_ASSERT
                || (parser.specifiers.startsSpecifiers(ahead)
                        && !(tokens.isName(ahead) && tokens.peek(ahead + 1).is(":")))
                || (tokens.isName(ahead)
                        && tokens.isName(ahead + 1)
                        && !analyzer.scopes.isDeclared(tokens.peek(ahead).text()));
    }

    /** Reads a declaration, and adds what must run at its place to {@code code}. */
    void declaration(List<Statement> code) {
        while (tokens.keyword() == Keyword.EXTENSION) {
            tokens.next();
        }
        if (staticAssertion()) {
            return;
        }
        int at = tokens.at();
        int mark = analyzer.types.markBounds();
        Specifiers specifiers = parser.specifiers.specifiers();
        if (tokens.accept(";")) {
            evaluateBounds(mark, code);
            if (!specifiers.hasTagSpecifier && !specifiers.implicitInt) {
                analyzer.warn(Warning.MISSING_DECLARATOR, at, "declaration does not declare anything");
            }
            return;
        }
        boolean first = true;
        do {
            DeclaratorParser.Declarator declarator =
                    parser.declarators.declarator(specifiers, DeclaratorParser.Form.NAMED);
            Declaration declaration = declarator.declaration();
            checkImplicitInt(specifiers, declaration);
            evaluateBounds(mark, code);
            DeclaratorParser.Signature signature = declarator.signature();
            if (first
                    && signature != null
                    && (tokens.is("{") || (!signature.names().isEmpty() && parser.specifiers.startsSpecifiers(0)))) {
                definition(declaration, signature);
                return;
            }
            first = false;
            if (specifiers.inferred) {
                inferred(specifiers, declaration, code);
            } else if (tokens.accept("=")) {
                analyzer.declarations.declareInitialized(declaration, this::initializer, code);
            } else {
                analyzer.declarations.declare(declaration, code);
            }
        } while (tokens.accept(","));
        tokens.expectSemicolon();
    }

    private void evaluateBounds(int mark, List<Statement> code) {
        analyzer.types.takeBounds(mark).forEach(bound -> code.add(new Evaluate(bound, bound.at())));
    }

    void checkImplicitInt(Specifiers specifiers, Declaration declaration) {
        if (specifiers.implicitInt) {
            warnOfImplicitInt(declaration.name(), declaration.at());
        }
    }

    private void warnOfImplicitInt(String name, int at) {
        if (analyzer.dialect.since(1999)) {
            analyzer.warn(Warning.IMPLICIT_INT, at, "type defaults to 'int' in declaration of '" + name + "'");
        }
    }

    private void inferred(Specifiers specifiers, Declaration declaration, List<Statement> code) {
        if (declaration.type() != specifiers.type || !tokens.accept("=")) {
            throw analyzer.reject(declaration.at(), "'__auto_type' needs a plain identifier and an initializer");
        }
        Expression value = analyzer.conversions.value(parser.expressions.fullAssignment());
        Type type = value.type().qualified(specifiers.type.qualifiers());
        analyzer.declarations.declareInitialized(declaration.withType(type), builder -> builder.value(value), code);
    }

    /** Reads a static assertion if one starts here. */
    boolean staticAssertion() {
        int at = tokens.at();
        if (!tokens.accept(Keyword.STATIC_ASSERT)) {
            return false;
        }
        tokens.expect("(");
        IntegerConstant condition = analyzer.integerConstant(parser.expressions.constant(), "the static assertion");
        String message = tokens.accept(",") ? ": \"" + parser.expressions.text() + "\"" : "";
        tokens.expect(")");
        tokens.expectSemicolon();
        if (condition.isZero()) {
            analyzer.reporter.error(at, "static assertion failed" + message);
        }
        return true;
    }

    private void definition(Declaration declaration, DeclaratorParser.Signature signature) {
        if (!analyzer.scopes.atFileScope()) {
            throw analyzer.reporter.unsupported(declaration.at(), "nested functions are not supported");
        }
        FunctionDefinitions.Parameters parameters =
                signature.names().isEmpty() ? signature.parameters() : oldStyleParameters(signature.names());
        analyzer.functions.define(declaration, parameters, parser.statements::functionBody);
    }

    /** Reads the declarations between the names of an old-style definition and its body. */
    private FunctionDefinitions.Parameters oldStyleParameters(List<Token> names) {
        Set<String> expected = new HashSet<>();
        for (Token name : names) {
            if (!expected.add(name.text())) {
                throw analyzer.reject(name.at(), "multiple parameters named '" + name.text() + "'");
            }
        }
        Map<String, Variable> declared = new HashMap<>();
        List<Variable> variables = new ArrayList<>();
        int mark = analyzer.types.markBounds();
        Scopes.Closed scope;
        analyzer.scopes.open();
        try {
            while (!tokens.is("{")) {
                if (!parser.specifiers.startsSpecifiers(0)) {
                    throw tokens.expected("a parameter declaration or '{'");
                }
                Specifiers specifiers = parser.specifiers.specifiers();
                do {
                    Declaration parameter = parser.declarators
                            .declarator(specifiers, DeclaratorParser.Form.EITHER)
                            .declaration();
                    if (!expected.contains(parameter.name())) {
                        throw analyzer.reject(
                                parameter.at(), "declaration of '" + parameter.name() + "', which is no parameter");
                    }
                    declared.put(parameter.name(), analyzer.declarations.declareParameter(parameter));
                } while (tokens.accept(","));
                tokens.expectSemicolon();
            }
            for (Token name : names) {
                variables.add(declared.computeIfAbsent(name.text(), unused -> undeclaredParameter(name)));
            }
        } finally {
            scope = analyzer.scopes.close();
        }
        return new FunctionDefinitions.Parameters(variables, scope, analyzer.types.takeBounds(mark));
    }

    private Variable undeclaredParameter(Token name) {
        warnOfImplicitInt(name.text(), name.at());
        return analyzer.declarations.declareParameter(new Declaration(
                name.text(), BasicType.INT, Declaration.Storage.NONE, false, false, new Attributes(), null, name.at()));
    }

    /** Reads an initializer into a builder. */
    void initializer(InitializerBuilder builder) {
        if (!tokens.is("{")) {
            builder.value(parser.expressions.fullAssignment());
            return;
        }
        tokens.descend();
        builder.openBrace(tokens.next().at());
        while (!tokens.is("}")) {
            designation(builder);
            initializer(builder);
            if (!tokens.accept(",")) {
                break;
            }
        }
        tokens.expect("}");
        builder.closeBrace();
        tokens.ascend();
    }

    /** Reads designators if there are any, in the old GNU forms {@code name: value} and {@code [index] value} too. */
    private void designation(InitializerBuilder builder) {
        if (tokens.isName(0) && tokens.peek(1).is(":")) {
            Token name = tokens.next();
            tokens.next();
            builder.designateMember(name.text(), name.at());
            return;
        }
        int start = tokens.position();
        while (tokens.is(".") || tokens.is("[")) {
            int at = tokens.at();
            if (tokens.next().is(".")) {
                builder.designateMember(tokens.expectName().text(), at);
            } else {
                Expression first = parser.expressions.constant();
                Expression last = tokens.accept("...") ? parser.expressions.constant() : null;
                tokens.expect("]");
                builder.designateElements(first, last, at);
            }
        }
        if (tokens.position() > start) {
            tokens.accept("=");
        }
    }
}
