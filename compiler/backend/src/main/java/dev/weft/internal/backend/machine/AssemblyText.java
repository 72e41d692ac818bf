package dev.weft.internal.backend.machine;

import com.google.protobuf.ByteString;
import java.nio.charset.StandardCharsets;

/** Lines of assembly, with one character for each byte. */
public final class AssemblyText {
    private final StringBuilder text = new StringBuilder(1024);

    /** Appends an instruction or a directive. */
    public void line(String line) {
        text.append('\t').append(line).append('\n');
    }

    public void label(String name) {
        text.append(name).append(":\n");
    }

    /** The text so far, for those who build lines piece by piece. */
    public StringBuilder builder() {
        return text;
    }

    public ByteString toBytes() {
        return ByteString.copyFrom(text.toString(), StandardCharsets.ISO_8859_1);
    }
}
