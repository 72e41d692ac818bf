package dev.weft.internal.c.lex;

import dev.weft.v1.Diagnostic;
import dev.weft.v1.SourceLocation;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Resolves locations in preprocessed text to files, lines and columns, by its line markers. */
public final class Locations {
    /** The location of what has no place in the text. */
    public static final int NONE = -1;

    /** The text from one line marker to the next. Its line numbers are the physical ones plus {@code shift}. */
    private record Region(
            int start,
            String file,
            int shift,
            boolean system,
            @Nullable Include includer) {}

    private record Include(String file, int line, @Nullable Include outer) {}

    private final Lines lines;
    private final List<Region> regions = new ArrayList<>();

    // Queries come in runs that are close together. Any value is a valid guess, so threads may race on these.
    private int lastLine;
    private int lastRegion;

    Locations(byte[] text, String name) {
        lines = new Lines(text);
        regions.add(new Region(0, name, 1, false, null));
    }

    /** Records the marker at {@code at}: the next line is {@code line}, of the same file unless one is named. */
    void mark(int at, int line, @Nullable String file, boolean enters, boolean returns, boolean system) {
        Region last = regions.get(regions.size() - 1);
        Include includer = last.includer;
        if (enters) {
            includer = new Include(last.file, line(at), includer);
        } else if (returns && includer != null) {
            includer = includer.outer;
        }
        regions.add(new Region(at + 1, file == null ? last.file : file, line - lineIndex(at) - 1, system, includer));
    }

    public String file(int at) {
        return region(at).file;
    }

    public int line(int at) {
        return at < 0 ? 0 : Math.max(0, lineIndex(at) + region(at).shift);
    }

    public int column(int at) {
        return at < 0 ? 0 : at - lines.start(lineIndex(at)) + 1;
    }

    public boolean isSystemHeader(int at) {
        return region(at).system;
    }

    /** A diagnostic with the place of a location filled in. */
    Diagnostic.Builder describe(int at) {
        Diagnostic.Builder diagnostic = Diagnostic.newBuilder();
        if (at < 0) {
            return diagnostic;
        }
        diagnostic
                .setOffset(at)
                .setLocation(SourceLocation.newBuilder()
                        .setFile(file(at))
                        .setLine(line(at))
                        .setColumn(column(at))
                        .setLineText(lines.quote(lineIndex(at))));
        for (Include include = region(at).includer; include != null; include = include.outer) {
            diagnostic.addIncludedFrom(
                    SourceLocation.newBuilder().setFile(include.file).setLine(include.line));
        }
        return diagnostic;
    }

    private int lineIndex(int at) {
        int index = lines.indexOf(at, lastLine);
        lastLine = index;
        return index;
    }

    private Region region(int at) {
        int low = lastRegion;
        if (regions.get(low).start <= at && (low + 1 == regions.size() || at < regions.get(low + 1).start)) {
            return regions.get(low);
        }
        low = 0;
        int high = regions.size() - 1;
        while (low < high) {
            int middle = (low + high + 1) >>> 1;
            if (regions.get(middle).start <= at) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        lastRegion = low;
        return regions.get(low);
    }
}
