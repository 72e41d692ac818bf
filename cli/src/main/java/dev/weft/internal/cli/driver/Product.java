package dev.weft.internal.cli.driver;

import com.google.protobuf.ByteString;
import dev.weft.internal.c.pp.Preprocessed;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.Remark;
import dev.weft.v1.Severity;
import java.util.List;
import java.util.Optional;

/**
 * All that came of one C file.
 *
 * @param output preprocessed text, assembly or an object, as the goal asks
 * @param toolOutput what the assembler printed
 * @param status the exit status that this file calls for
 */
record Product(
        ByteString output,
        List<Diagnostic> diagnostics,
        List<Remark> remarks,
        List<Preprocessed.Header> headers,
        String toolOutput,
        int status) {
    /** The first thing in the file that Weft cannot compile, if there is one. */
    Optional<Diagnostic> unsupported() {
        return diagnostics.stream()
                .filter(diagnostic -> diagnostic.getSeverity() == Severity.SEVERITY_UNSUPPORTED)
                .findFirst();
    }
}
