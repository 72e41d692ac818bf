package dev.weft.internal.cli.launcher;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;

/** One end of a launcher's connection. A message is a count of fields, then each field's length and bytes. */
final class Wire {
    private static final int BUFFER = 1 << 16;
    private static final int LONGEST_FIELD = 1 << 30;

    private final DataInputStream in;
    private final DataOutputStream out;

    Wire(SocketChannel channel) {
        in = new DataInputStream(new BufferedInputStream(Channels.newInputStream(channel), BUFFER));
        out = new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(channel), BUFFER));
    }

    void send(List<byte[]> fields) throws IOException {
        out.writeInt(fields.size());
        for (byte[] field : fields) {
            out.writeInt(field.length);
            out.write(field);
        }
        out.flush();
    }

    List<byte[]> receive() throws IOException {
        List<byte[]> fields = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
            int length = in.readInt();
            if (length < 0 || length > LONGEST_FIELD) {
                throw new IOException("a field of " + length + " bytes is no part of the launcher's protocol");
            }
            byte[] field = new byte[length];
            in.readFully(field);
            fields.add(field);
        }
        return fields;
    }

    static List<byte[]> fields(List<String> words) {
        List<byte[]> fields = new ArrayList<>(words.size() + 1);
        for (String word : words) {
            fields.add(SystemText.encode(word));
        }
        return fields;
    }
}
