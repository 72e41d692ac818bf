package dev.weft.internal.c.pp;

import com.google.protobuf.ByteString;
import dev.weft.internal.c.lex.Diagnostics;
import dev.weft.v1.Diagnostic;
import java.util.List;

/** The result of preprocessing one file. */
public final class Preprocessed {
    /** A file that was included. */
    public record Header(String path, boolean system) {}

    private final ByteString text;
    private final List<Diagnostic> diagnostics;
    private final List<Header> headers;
    private final boolean usesClock;
    private final SourceMap map;

    Preprocessed(
            ByteString text, List<Diagnostic> diagnostics, List<Header> headers, boolean usesClock, SourceMap map) {
        this.text = text;
        this.diagnostics = diagnostics;
        this.headers = headers;
        this.usesClock = usesClock;
        this.map = map;
    }

    public ByteString text() {
        return text;
    }

    /** The preprocessor's own diagnostics, with the {@code -W} switches applied. */
    public List<Diagnostic> diagnostics() {
        return diagnostics;
    }

    public boolean hasErrors() {
        return diagnostics.stream().anyMatch(Diagnostics::isError);
    }

    /** The included files, each once, in the order of their first use. Weft's built-in headers are left out. */
    public List<Header> headers() {
        return headers;
    }

    /** Whether the text depends on the date or the time. */
    public boolean usesClock() {
        return usesClock;
    }

    /** Gives a diagnostic about the text its exact place in the files, its source line, and its macro trace. */
    public Diagnostic locate(Diagnostic diagnostic) {
        return map.locate(diagnostic);
    }
}
