package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.TokenKind;
import dev.weft.v1.Diagnostic;
import java.util.Arrays;

/** For each token of the output, the place that it came from. */
final class SourceMap {
    /** Tokens past this many keep the place that the line markers give them. */
    private static final int CAPACITY = 1 << 21;

    private int[] outputOffsets = new int[1024];
    private int[] sourceOffsets = new int[1024];
    private Origin[] origins = new Origin[1024];
    private int count;

    void add(int outputOffset, Lexeme token) {
        if (count == CAPACITY) {
            return;
        }
        if (count == origins.length) {
            outputOffsets = Arrays.copyOf(outputOffsets, count * 2);
            sourceOffsets = Arrays.copyOf(sourceOffsets, count * 2);
            origins = Arrays.copyOf(origins, count * 2);
        }
        outputOffsets[count] = outputOffset;
        sourceOffsets[count] = token.offset();
        origins[count++] = token.origin();
    }

    Diagnostic locate(Diagnostic diagnostic) {
        int index = diagnostic.hasOffset() ? Arrays.binarySearch(outputOffsets, 0, count, diagnostic.getOffset()) : -1;
        if (index < 0) {
            return diagnostic;
        }
        return new Lexeme(TokenKind.OTHER, "", 0, origins[index], sourceOffsets[index])
                .locate(diagnostic.toBuilder().clearOffset())
                .build();
    }
}
