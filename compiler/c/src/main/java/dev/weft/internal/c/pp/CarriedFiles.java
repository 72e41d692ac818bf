package dev.weft.internal.c.pp;

import com.google.protobuf.ByteString;
import dev.weft.v1.SourceFile;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The files that a request carries. Paths are compared as text, after {@code .} and {@code ..} are resolved. */
final class CarriedFiles implements SourceFiles {
    private final Map<String, ByteString> contents = new HashMap<>();

    CarriedFiles(List<SourceFile> files) {
        for (SourceFile file : files) {
            contents.put(identity(file.getPath()), file.getContent());
        }
    }

    @Override
    public byte @Nullable [] read(String path) {
        ByteString content = contents.get(identity(path));
        return content == null ? null : content.toByteArray();
    }

    @Override
    public String identity(String path) {
        Deque<String> parts = new ArrayDeque<>();
        for (String part : path.split("/", -1)) {
            if (part.equals("..") && !parts.isEmpty() && !parts.getLast().equals("..")) {
                parts.removeLast();
            } else if (!part.isEmpty() && !part.equals(".")) {
                parts.addLast(part);
            }
        }
        return (path.startsWith("/") ? "/" : "") + String.join("/", parts);
    }
}
