package dev.weft.internal.cluster.kafka;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.Parser;
import dev.weft.internal.cluster.Compression;
import dev.weft.internal.runtime.store.KeyDigest;
import dev.weft.internal.runtime.store.Store;
import dev.weft.v1.Payload;
import org.jspecify.annotations.Nullable;

/** Compresses the messages of the stages, and sends those that are too big for the broker through the store. */
public final class Payloads {
    private final Store store;
    private final long mostInlineBytes;

    public Payloads(Store store, long mostInlineBytes) {
        this.store = store;
        this.mostInlineBytes = mostInlineBytes;
    }

    Payload pack(String tenant, Message message) {
        ByteString compressed = Compression.compress(message.toByteArray());
        if (compressed.size() <= mostInlineBytes) {
            return Payload.newBuilder().setContent(compressed).build();
        }
        String digest = digest(tenant, compressed);
        store.put(digest, compressed);
        return Payload.newBuilder().setDigest(digest).build();
    }

    /** Returns null if the store does not have the message, which packing it again may mend. */
    <T> @Nullable T unpack(String tenant, Payload payload, Parser<T> parser) throws InvalidProtocolBufferException {
        ByteString compressed = payload.getContent();
        if (payload.hasDigest()) {
            compressed = store.get(payload.getDigest());
            if (compressed == null || !digest(tenant, compressed).equals(payload.getDigest())) {
                return null;
            }
        }
        ByteString bytes = Compression.expand(compressed);
        if (bytes == null) {
            throw new InvalidProtocolBufferException("the payload is not a zstd frame");
        }
        return parser.parseFrom(bytes);
    }

    private static String digest(String tenant, ByteString compressed) {
        return new KeyDigest("payload").add(tenant).add(compressed).finish();
    }
}
