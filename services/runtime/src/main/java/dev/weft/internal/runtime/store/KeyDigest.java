package dev.weft.internal.runtime.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.Message;
import dev.weft.internal.ir.Sha256;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.HexFormat;

/** Builds a key: the SHA-256 of a sequence of fields, each preceded by its length so that no two sequences collide. */
public final class KeyDigest {
    private final MessageDigest digest = Sha256.start();

    /** The kind keeps keys of different purposes apart. */
    public KeyDigest(String kind) {
        add(kind);
    }

    public KeyDigest add(String field) {
        return add(ByteString.copyFromUtf8(field));
    }

    public KeyDigest add(ByteString field) {
        digest.update(ByteBuffer.allocate(Integer.BYTES).putInt(field.size()).array());
        for (ByteBuffer piece : field.asReadOnlyByteBufferList()) {
            digest.update(piece);
        }
        return this;
    }

    /** Adds a message, with its maps in a fixed order. */
    public KeyDigest add(Message field) {
        int size = field.getSerializedSize();
        digest.update(ByteBuffer.allocate(Integer.BYTES).putInt(size).array());
        OutputStream sink = new DigestOutputStream(OutputStream.nullOutputStream(), digest);
        CodedOutputStream output =
                CodedOutputStream.newInstance(sink, Math.min(size, CodedOutputStream.DEFAULT_BUFFER_SIZE));
        output.useDeterministicSerialization();
        try {
            field.writeTo(output);
            output.flush();
        } catch (IOException impossible) {
            throw new UncheckedIOException(impossible);
        }
        return this;
    }

    /** Returns 64 hexadecimal digits. */
    public String finish() {
        return HexFormat.of().formatHex(digest.digest());
    }
}
