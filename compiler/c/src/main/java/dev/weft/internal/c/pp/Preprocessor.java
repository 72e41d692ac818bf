package dev.weft.internal.c.pp;

import com.google.protobuf.ByteString;
import dev.weft.internal.c.lex.Lexer;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.MacroSetting;
import dev.weft.v1.PreprocessorOptions;
import dev.weft.v1.Settings;
import dev.weft.v1.Standard;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/**
 * Preprocesses one file; an instance serves one run.
 *
 * <p>Tokens flow from the {@link FileStack} through the {@link Directives} and the {@link MacroExpander} to the {@link
 * TextWriter}. Before the main file come the predefined macros, the command line's macros, and its files.
 */
public final class Preprocessor {
    private final PreprocessorOptions options;
    private final LanguageOptions language;
    private final Settings settings;
    private final LexedFile.Syntax syntax;
    private final Reporter reporter;
    private final IncludePath path;
    private final Map<String, Macro> macros = new HashMap<>(4096);

    public Preprocessor(
            PreprocessorOptions options,
            LanguageOptions language,
            Settings settings,
            SourceFiles files,
            HeaderCache cache) {
        this.options = options;
        this.language = language;
        this.settings = settings;
        boolean trigraphs =
                options.getTrigraphs() || (language.getStrictIso() && language.getStandard() != Standard.STANDARD_C23);
        this.syntax = new LexedFile.Syntax(
                options.getAssembler() ? Lexer.Dialect.ASSEMBLY : dialect(language),
                trigraphs,
                options.getKeepComments());
        this.reporter = new Reporter(language);
        this.path = new IncludePath(options, files, cache, syntax, reporter);
    }

    static Lexer.Dialect dialect(LanguageOptions language) {
        return switch (language.getStandard()) {
            case STANDARD_C89 -> language.getStrictIso() ? Lexer.Dialect.C89 : Lexer.Dialect.C17;
            case STANDARD_C23 -> Lexer.Dialect.C23;
            default -> Lexer.Dialect.C17;
        };
    }

    /** Preprocesses the file {@code name}, which holds {@code content}. All faults of the input become diagnostics. */
    public Preprocessed run(String name, byte[] content, OutputFormat format) {
        TextWriter writer = new TextWriter(format, reporter);
        FileStack files = new FileStack(path, macros, writer, reporter, format);
        Directives directives =
                new Directives(files, macros, writer, reporter, syntax.dialect(), language.getStrictIso());
        ComputedMacros computed = new ComputedMacros(options, files, directives.expander(), reporter);
        ByteString text;
        try {
            path.check(name, content, null);
            LexedFile main = new LexedFile(content, syntax);
            writer.jump(new Origin.Inclusion(main, name, 1, false, null), 1);
            LexedFile predefined = lex(PredefinedMacros.text(options, language, settings));
            files.start("<built-in>", predefined, false);
            computed.define(macros, predefined.token(0, files.top().inclusion()), name);
            copy(files, directives, writer, 0);
            readCommandLine(files, directives, writer);
            files.start(name, main, false);
            copy(files, directives, writer, 0);
            if (format.macros() == OutputFormat.Macros.ONLY) {
                new TreeMap<>(macros)
                        .values().stream()
                                .filter(macro -> macro.computation() == null)
                                .forEach(macro -> writer.line(macro.definition()));
            }
            text = writer.finish();
        } catch (Reporter.Stop stop) {
            text = ByteString.EMPTY;
        }
        return new Preprocessed(text, reporter.diagnostics(), files.headers(), computed.usedClock(), writer.map());
    }

    private void readCommandLine(FileStack files, Directives directives, TextWriter writer) {
        for (MacroSetting setting : options.getMacrosList()) {
            String text = setting.getText().lines().findFirst().orElse("");
            String definition = text.contains("=") ? text.replaceFirst("=", " ") : text + " 1";
            files.start(
                    "<command-line>", lex(setting.getUndefine() ? "#undef " + text : "#define " + definition), false);
            copy(files, directives, writer, 0);
        }
        files.start("<command-line>", lex(""), false);
        writer.setMuted(true);
        for (String name : options.getMacroFilesList()) {
            files.include(new IncludePath.Name(name, false), false, null);
            copy(files, directives, writer, 1);
        }
        writer.setMuted(false);
        IncludePath.Name library = new IncludePath.Name("stdc-predef.h", true);
        if (!options.getNoStandardIncludes() && !language.getFreestanding() && files.exists(library, false, null)) {
            files.include(library, false, null);
            copy(files, directives, writer, 1);
        }
        for (String name : options.getIncludeFilesList()) {
            files.include(new IncludePath.Name(name, false), false, null);
            copy(files, directives, writer, 1);
        }
        copy(files, directives, writer, 0);
    }

    /** Copies tokens to the output until only {@code depth} files are open. */
    private static void copy(FileStack files, Directives directives, TextWriter writer, int depth) {
        MacroExpander expander = directives.expander();
        while (files.depth() > depth) {
            Lexeme token = expander.next();
            Lexeme lineStart = expander.takeLineStart();
            if (token.isEnd()) {
                files.leave(token);
            } else if (token.isName() && token.is("_Pragma")) {
                directives.pragmas().obeyOperator(token, expander);
            } else {
                writer.token(token, lineStart);
            }
        }
    }

    private LexedFile lex(String text) {
        return new LexedFile(
                text.getBytes(StandardCharsets.UTF_8), new LexedFile.Syntax(syntax.dialect(), false, false));
    }
}
