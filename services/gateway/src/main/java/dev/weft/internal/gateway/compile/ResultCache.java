package dev.weft.internal.gateway.compile;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.Parser;
import dev.weft.internal.runtime.store.KeyDigest;
import dev.weft.internal.runtime.store.Store;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.CompiledUnit;
import dev.weft.v1.ParseRequest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One request's view of the cache. Every key holds the tenant, the compiler's build, the profile's content and the
 * options. A file's key adds the rest of the request; a unit's key adds only its digest.
 *
 * <p>Under a file's name it also keeps the digests of the units that the file had last. They are only a guess at what
 * its next version will need, so a stale list costs nothing but time.
 */
final class ResultCache {
    /** A file with fewer units is parsed and sent in about the time that its list would take to fetch. */
    private static final int LEAST_LISTED_UNITS = 8;

    private final Store store;
    private final String scope;

    ResultCache(Store store, String tenant, Profiles.Planned planned) {
        this.store = store;
        this.scope = new KeyDigest("scope").add(tenant).add(planned.digest()).finish();
    }

    String keyOf(CompileRequest request) {
        CompileRequest rest =
                request.toBuilder().clearHardware().clearOptions().clearTimed().build();
        return new KeyDigest("file").add(scope).add(rest).finish();
    }

    String keyOfUnit(ByteString digest) {
        return new KeyDigest("unit").add(scope).add(digest).finish();
    }

    Optional<CompileResponse> file(String key) {
        return Optional.ofNullable(decode(store.get(key), CompileResponse.parser()));
    }

    /** The entries that the cache has for some units, by digest. */
    Map<ByteString, ByteString> entries(List<ByteString> digests) {
        List<String> keys = digests.stream().map(this::keyOfUnit).toList();
        Map<String, ByteString> found = keys.isEmpty() ? Map.of() : store.getAll(keys);
        Map<ByteString, ByteString> entries = new HashMap<>();
        for (int i = 0; i < keys.size(); i++) {
            ByteString entry = found.get(keys.get(i));
            if (entry != null) {
                entries.put(digests.get(i), entry);
            }
        }
        return entries;
    }

    /** The units of those entries that are not damaged. */
    static Map<ByteString, CompiledUnit> units(Map<ByteString, ByteString> entries) {
        Map<ByteString, CompiledUnit> units = new HashMap<>();
        entries.forEach((digest, entry) -> {
            CompiledUnit unit = decode(entry, CompiledUnit.parser());
            if (unit != null) {
                units.put(digest, unit);
            }
        });
        return units;
    }

    List<ByteString> lastDigests(String fileName) {
        ParseRequest list = decode(store.get(keyOfList(fileName)), ParseRequest.parser());
        return list == null ? List.of() : list.getKnownDigestsList();
    }

    void putLastDigests(String fileName, List<ByteString> digests) {
        if (digests.size() >= LEAST_LISTED_UNITS) {
            putAll(Map.of(
                    keyOfList(fileName),
                    ParseRequest.newBuilder().addAllKnownDigests(digests).build()));
        }
    }

    void putAll(Map<String, ? extends Message> results) {
        Map<String, ByteString> entries = new HashMap<>();
        results.forEach((key, result) -> entries.put(key, result.toByteString()));
        store.putAll(entries);
    }

    private String keyOfList(String fileName) {
        return new KeyDigest("list").add(scope).add(fileName).finish();
    }

    private static <T> @Nullable T decode(@Nullable ByteString entry, Parser<T> parser) {
        if (entry == null) {
            return null;
        }
        try {
            // Assembly text stays in the entry's bytes instead of being copied out.
            CodedInputStream input = entry.newCodedInput();
            input.enableAliasing(true);
            return parser.parseFrom(input);
        } catch (InvalidProtocolBufferException damaged) {
            return null;
        }
    }
}
