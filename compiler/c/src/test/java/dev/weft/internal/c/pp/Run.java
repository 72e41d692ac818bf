package dev.weft.internal.c.pp;

import com.google.protobuf.ByteString;
import dev.weft.v1.Architecture;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.PreprocessorOptions;
import dev.weft.v1.Profile;
import dev.weft.v1.Settings;
import dev.weft.v1.SourceFile;
import dev.weft.v1.SourceLocation;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** The files and options of one run of the preprocessor in a test. Texts hold one char for each byte. */
final class Run {
    final PreprocessorOptions.Builder options = PreprocessorOptions.newBuilder().addStandardDirectories("sys");
    final LanguageOptions.Builder language = LanguageOptions.newBuilder();
    final Settings.Builder settings =
            Settings.newBuilder().setProfile(Profile.newBuilder().setArchitecture(Architecture.ARCHITECTURE_X86_64));
    final Map<String, SourceFile> files = new LinkedHashMap<>();
    private final HeaderCache cache = new HeaderCache();

    /** Sets main.c, and any further files that start at lines of the form "--- NAME". */
    Run files(String text) {
        for (String section : ("main.c\n" + text).split("\n--- ", -1)) {
            String[] parts = (section + (section.contains("\n") ? "" : "\n")).split("\n", 2);
            ByteString content = ByteString.copyFrom(parts[1], StandardCharsets.ISO_8859_1);
            files.put(
                    parts[0],
                    SourceFile.newBuilder()
                            .setPath(parts[0])
                            .setContent(content)
                            .build());
        }
        return this;
    }

    Preprocessed format(OutputFormat format) {
        CarriedFiles carried = new CarriedFiles(List.copyOf(files.values()));
        return new Preprocessor(options.build(), language.build(), settings.build(), carried, cache)
                .run("main.c", carried.read("main.c"), format);
    }

    /** As by {@code -E -P}. */
    Preprocessed text() {
        return format(new OutputFormat(false, OutputFormat.Macros.NONE, false, false));
    }

    /** The text, with single spaces for all white space. */
    String words() {
        return text().text().toString(StandardCharsets.ISO_8859_1).strip().replaceAll("\\s+", " ");
    }

    String messages() {
        return describe(text().diagnostics());
    }

    static String describe(List<Diagnostic> diagnostics) {
        return diagnostics.stream()
                .map(diagnostic -> describe(diagnostic.getLocation()) + ": "
                        + diagnostic.getSeverity().name().substring(9).toLowerCase(Locale.ROOT) + ": "
                        + diagnostic.getMessage() + "\n")
                .collect(Collectors.joining());
    }

    static String describe(SourceLocation location) {
        return location.getFile() + ":" + location.getLine() + ":" + location.getColumn();
    }
}
