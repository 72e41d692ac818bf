package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.Locations;
import dev.weft.internal.c.lex.Tokens;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.Settings;
import dev.weft.v1.Source;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns the source of a request into the parser's tokens, preprocessing it first if it comes as files. */
public final class SourceReader {
    private final @Nullable Preprocessed preprocessed;
    private final Tokens tokens;

    public SourceReader(Source source, LanguageOptions language, Settings settings) {
        preprocessed = source.getFilesCount() == 0 ? null : preprocess(source, language, settings);
        byte[] text = source.getPreprocessed().toByteArray();
        if (preprocessed != null) {
            text = preprocessed.hasErrors() ? new byte[0] : preprocessed.text().toByteArray();
        }
        boolean wide = preprocessed == null && LexedFile.isWide(text);
        tokens = new Tokens(
                source.getName(), wide ? new byte[0] : JoinedText.normalize(text), Preprocessor.dialect(language));
        if (wide) {
            tokens.diagnostics()
                    .error(Locations.NONE, source.getName() + " is encoded in UTF-16 or UTF-32; save it as UTF-8");
        }
        if (preprocessed != null) {
            preprocessed.diagnostics().forEach(tokens.diagnostics()::add);
        }
    }

    /** The tokens. Their sink already holds what the preprocessor had to say. */
    public Tokens tokens() {
        return tokens;
    }

    /** All that has been reported to the tokens' sink, each at its most exact place. */
    public List<Diagnostic> diagnostics() {
        List<Diagnostic> all = tokens.diagnostics().all();
        return preprocessed == null
                ? all
                : all.stream().map(preprocessed::locate).toList();
    }

    private static Preprocessed preprocess(Source source, LanguageOptions language, Settings settings) {
        CarriedFiles files = new CarriedFiles(source.getFilesList());
        byte[] main = files.read(source.getName());
        if (main == null) {
            throw new InvalidInputException("source.files has no file named '" + source.getName() + "'");
        }
        return new Preprocessor(source.getPreprocessor(), language, settings, files, new HeaderCache())
                .run(source.getName(), main, OutputFormat.FOR_PARSER);
    }
}
