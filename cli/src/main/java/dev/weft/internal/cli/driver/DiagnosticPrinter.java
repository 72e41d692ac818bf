package dev.weft.internal.cli.driver;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import com.google.protobuf.ByteString;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.MacroExpansion;
import dev.weft.v1.Remark;
import dev.weft.v1.RemarkKind;
import dev.weft.v1.SourceLocation;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lays out diagnostics and remarks as gcc does, with the source line, a caret and the include and macro traces. */
public final class DiagnosticPrinter {
    private static final String DEFAULT_COLOURS = "error=01;31:warning=01;35:note=01;36:remark=01;34:locus=01";
    private static final int TAB_STOP = 8;

    /** Control characters, which would let a source file drive the user's terminal, and those that reorder text. */
    private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\u202A-\\u202E\\u2066-\\u2069]");

    private final Invocation.Display display;
    private final Map<String, String> colours = new HashMap<>();
    private final StringBuilder text = new StringBuilder();
    private List<SourceLocation> shownIncludes = List.of();

    public DiagnosticPrinter(Invocation.Display display, Map<String, String> environment, boolean terminal) {
        this.display = display;
        String chosen = environment.get("GCC_COLORS");
        boolean automatic = terminal
                && !environment.getOrDefault("TERM", "dumb").equals("dumb")
                && environment.getOrDefault("NO_COLOR", "").isEmpty();
        if (Objects.requireNonNullElse(display.colour, automatic) && !"".equals(chosen)) {
            Matcher entry = Pattern.compile("(\\w+)=([0-9;]*)").matcher(DEFAULT_COLOURS + ":" + chosen);
            while (entry.find()) {
                colours.put(entry.group(1), entry.group(2));
            }
        }
    }

    /** Returns what has been laid out since the last call. */
    public String take() {
        String result = text.toString();
        text.setLength(0);
        return result;
    }

    public void add(Diagnostic diagnostic) {
        String kind = switch (diagnostic.getSeverity()) {
            case SEVERITY_NOTE -> "note";
            case SEVERITY_WARNING -> "warning";
            default -> "error";
        };
        includeTrace(diagnostic.getIncludedFromList());
        String flag = diagnostic.getFlag();
        String option = flag.isEmpty() ? "" : (kind.equals("error") ? "-Werror=" : "-W") + flag;
        message(diagnostic.getLocation(), kind, diagnostic.getMessage(), display.optionNames ? option : "");
        for (MacroExpansion expansion : diagnostic.getExpansionsList()) {
            message(expansion.getLocation(), "note", "in expansion of macro '" + expansion.getMacro() + "'", "");
        }
    }

    /** Adds the remark if -Rpass= or -Rpass-missed= selects its pass. */
    void add(Remark remark) {
        boolean missed = remark.getKind() == RemarkKind.REMARK_KIND_MISSED;
        Pattern selection = missed ? display.missedRemarks : display.appliedRemarks;
        if (selection != null && selection.matcher(remark.getPass()).find()) {
            SourceLocation place = SourceLocation.newBuilder()
                    .setFile(remark.getFile())
                    .setLine(remark.getLine())
                    .setColumn(remark.getColumn())
                    .build();
            message(place, "remark", remark.getMessage(), (missed ? "-Rpass-missed=" : "-Rpass=") + remark.getPass());
        }
    }

    /** Adds a message of the driver's own. */
    void add(String kind, String message) {
        message.lines().forEach(line -> message(SourceLocation.getDefaultInstance(), kind, line, ""));
    }

    static String toJson(List<Remark> remarks) {
        JsonArray array = new JsonArray();
        for (Remark remark : remarks) {
            JsonObject entry = new JsonObject();
            entry.addProperty("pass", remark.getPass());
            entry.addProperty("kind", remark.getKind() == RemarkKind.REMARK_KIND_MISSED ? "missed" : "applied");
            entry.addProperty("function", remark.getFunction());
            entry.addProperty("file", remark.getFile());
            entry.addProperty("line", remark.getLine());
            entry.addProperty("column", remark.getColumn());
            entry.addProperty("message", remark.getMessage());
            array.add(entry);
        }
        return new GsonBuilder()
                        .setPrettyPrinting()
                        .disableHtmlEscaping()
                        .create()
                        .toJson(array) + "\n";
    }

    private void includeTrace(List<SourceLocation> includes) {
        for (int i = 0; i < includes.size() && !includes.equals(shownIncludes); i++) {
            text.append(i == 0 ? "In file included from " : "                 from ")
                    .append(paint(
                            "locus",
                            printable(includes.get(i).getFile()) + ":"
                                    + includes.get(i).getLine()))
                    .append(i == includes.size() - 1 ? ":\n" : ",\n");
        }
        shownIncludes = includes;
    }

    private void message(SourceLocation place, String kind, String message, String option) {
        String locus = place.getFile().isEmpty() ? "weft-cc" : printable(place.getFile());
        if (place.getLine() > 0) {
            locus += ":" + place.getLine() + (place.getColumn() > 0 && display.columns ? ":" + place.getColumn() : "");
        }
        text.append(paint("locus", locus + ":")).append(' ').append(paint(kind, kind + ":"));
        text.append(' ').append(printable(message));
        text.append(option.isEmpty() ? "" : " [" + paint(kind, option) + "]").append('\n');
        if (display.carets && !place.getLineText().isEmpty()) {
            sourceLine(place, kind);
        }
    }

    private void sourceLine(SourceLocation place, String kind) {
        String gutter = String.format(Locale.ROOT, "%5d", Integer.toUnsignedLong(place.getLine()));
        ByteString line = place.getLineText();
        text.append(gutter).append(" | ").append(shown(line)).append('\n');
        if (place.getColumn() > 0) {
            int indent = width(shown(line.substring(0, Math.min(place.getColumn() - 1, line.size()))));
            text.append(" ".repeat(gutter.length())).append(" | ").append(" ".repeat(indent));
            text.append(paint(kind, "^")).append('\n');
        }
    }

    private static String shown(ByteString bytes) {
        StringBuilder result = new StringBuilder();
        String[] pieces = bytes.toStringUtf8().split("\t", -1);
        for (int i = 0; i < pieces.length; i++) {
            String piece = printable(pieces[i]);
            result.append(piece).append(i == pieces.length - 1 ? "" : " ".repeat(TAB_STOP - width(piece) % TAB_STOP));
        }
        return result.toString();
    }

    /** The columns that a terminal gives to the text: none to a combining mark, two to East Asian scripts and emoji. */
    private static int width(String text) {
        return text.codePoints()
                .map(code -> Character.getType(code) == Character.NON_SPACING_MARK ? 0 : isWide(code) ? 2 : 1)
                .sum();
    }

    private static boolean isWide(int code) {
        return Character.isIdeographic(code)
                || (code >= 0x3000 && code <= 0x30FF)
                || (code >= 0xAC00 && code <= 0xD7A3)
                || (code >= 0xFF01 && code <= 0xFF60)
                || (code >= 0x1F300 && code <= 0x1FAFF);
    }

    private static String printable(String text) {
        return UNPRINTABLE
                .matcher(text)
                .replaceAll(match -> String.format(
                        Locale.ROOT, "<U+%04X>", (int) match.group().charAt(0)));
    }

    private String paint(String role, String words) {
        String colour = colours.getOrDefault(role, "");
        return colour.isEmpty() ? words : "\033[" + colour + "m" + words + "\033[m";
    }
}
