package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.TokenKind;
import dev.weft.v1.Severity;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The files that are being read, the innermost on top, and the record of all that were. */
final class FileStack {
    private final IncludePath path;
    private final Map<String, Macro> macros;
    private final TextWriter writer;
    private final Reporter reporter;
    private final boolean missingHeadersAreGenerated;
    private final Deque<OpenFile> open = new ArrayDeque<>();
    private final Map<String, Preprocessed.Header> headers = new LinkedHashMap<>();
    private final Set<String> onceOnly = new HashSet<>();
    private int includes;
    private long tokens;

    FileStack(IncludePath path, Map<String, Macro> macros, TextWriter writer, Reporter reporter, OutputFormat format) {
        this.path = path;
        this.macros = macros;
        this.writer = writer;
        this.reporter = reporter;
        this.missingHeadersAreGenerated = format.missingHeadersAreGenerated();
    }

    OpenFile top() {
        return open.getFirst();
    }

    int depth() {
        return open.size();
    }

    List<Preprocessed.Header> headers() {
        return List.copyOf(headers.values());
    }

    boolean exists(IncludePath.Name name, boolean next, @Nullable Lexeme at) {
        return path.find(name, top().source(), next, at) != null;
    }

    /** Enters a header, unless reading it again would give nothing. {@code at} is null for the command line. */
    void include(IncludePath.Name name, boolean next, @Nullable Lexeme at) {
        IncludePath.Found found = path.find(name, top().source(), next, at);
        if (found == null) {
            missing(name.text(), at);
            return;
        }
        OpenFile file = new OpenFile(found, at);
        if (!IncludePath.isBuiltIn(found.path())) {
            headers.putIfAbsent(
                    found.path(),
                    new Preprocessed.Header(found.path(), file.inclusion().isSystem()));
        }
        String guard = found.file().guard();
        if ((guard != null && macros.containsKey(guard))
                || (!onceOnly.isEmpty() && onceOnly.contains(path.identity(found.path())))) {
            return;
        }
        if (open.size() > Limits.INCLUDE_DEPTH) {
            throw reporter.fatal(at, "#include is nested more than " + Limits.INCLUDE_DEPTH + " deep");
        }
        tokens += found.file().end();
        if (++includes > Limits.INCLUDES || tokens > Limits.TOKENS) {
            throw reporter.fatal(
                    at, "#include exceeds the limit of " + Limits.INCLUDES + " files or " + Limits.TOKENS + " tokens");
        }
        open.push(file);
        writer.enter(file.inclusion());
    }

    /** Starts to read a file that no other includes. */
    void start(String name, LexedFile file, boolean system) {
        open.push(new OpenFile(new IncludePath.Found(name, file, system, -1), null));
        writer.jump(top().inclusion(), 1);
    }

    /** Leaves the top file, whose end token is {@code end}. */
    void leave(Lexeme end) {
        OpenFile file = open.pop();
        int comment = file.source().file().openComment();
        if (comment >= 0) {
            reporter.error(new Lexeme(TokenKind.END, "", 0, end.origin(), comment), "unterminated comment");
        }
        for (OpenFile.Conditional conditional : file.conditionals()) {
            reporter.error(
                    conditional.directive(),
                    "unterminated #" + conditional.directive().text());
        }
        if (!open.isEmpty()) {
            Lexeme includer = file.inclusion().includer();
            writer.resume(top().inclusion(), includer == null ? 1 : includer.line() + 1);
        }
    }

    /** Keeps the top file from being read again. */
    void markOnceOnly() {
        onceOnly.add(path.identity(top().source().path()));
    }

    private void missing(String name, @Nullable Lexeme at) {
        if (BuiltInHeaders.isOfOtherCompilers(name)) {
            throw reporter.fatal(Severity.SEVERITY_UNSUPPORTED, at, "Weft does not provide <" + name + ">");
        }
        if (!missingHeadersAreGenerated) {
            throw reporter.fatal(at, name + ": No such file or directory");
        }
        headers.putIfAbsent(name, new Preprocessed.Header(name, false));
    }
}
