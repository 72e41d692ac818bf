package dev.weft.internal.c.parse;

import dev.weft.internal.c.ast.TranslationUnit;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.lex.Tokens;
import dev.weft.internal.c.sema.Analyzer;
import dev.weft.internal.c.sema.Dialect;
import dev.weft.internal.c.sema.Reporter;
import dev.weft.internal.c.type.DataModel;
import org.jspecify.annotations.Nullable;

/** Parses and analyzes a translation unit. The grammar is divided among several parsers, which meet here. */
public final class Parser {
    final Analyzer analyzer;
    final TokenCursor tokens;
    final ExpressionParser expressions;
    final SpecifierParser specifiers;
    final DeclaratorParser declarators;
    final DeclarationParser declarations;
    final StatementParser statements;

    private Parser(Token[] all, Analyzer analyzer) {
        this.analyzer = analyzer;
        this.tokens = new TokenCursor(all, analyzer);
        this.expressions = new ExpressionParser(this, tokens, analyzer);
        this.specifiers = new SpecifierParser(this, tokens, analyzer);
        this.declarators = new DeclaratorParser(this, tokens, analyzer);
        this.declarations = new DeclarationParser(this, tokens, analyzer);
        this.statements = new StatementParser(this, tokens, analyzer);
    }

    /**
     * Gives the typed tree, or null if there are errors, which are then in the diagnostics of {@code text}. The calling
     * thread needs a stack for {@link Limits#NESTING} levels.
     */
    public static @Nullable TranslationUnit parse(Tokens text, DataModel model, Dialect dialect) {
        Reporter reporter = new Reporter(text.diagnostics(), text.locations(), dialect.options());
        try {
            TranslationUnit unit = new Parser(text.toArray(), new Analyzer(model, dialect, reporter)).translationUnit();
            return reporter.hasErrors() ? null : unit;
        } catch (Reporter.Stop stop) {
            return null;
        }
    }

    private TranslationUnit translationUnit() {
        while (!tokens.atEnd()) {
            analyzer.beginExternalDeclaration();
            tokens.recovering(declarations::external);
        }
        tokens.next();
        return analyzer.definitions.finish();
    }
}
