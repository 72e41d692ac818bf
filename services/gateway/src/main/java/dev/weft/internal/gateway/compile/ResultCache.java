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
import dev.weft.v1.Unit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One request's view of the cache. Every key holds the tenant, the compiler's build, the profile's content and the
 * options. A file's key adds the rest of the request; a unit's key adds only the unit.
 */
final class ResultCache {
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

    /** The digest stands for the module. */
    String keyOf(Unit unit) {
        return new KeyDigest("unit")
                .add(scope)
                .add(unit.toBuilder().clearModule().build())
                .finish();
    }

    Optional<CompileResponse> file(String key) {
        return Optional.ofNullable(decode(store.get(key), CompileResponse.parser()));
    }

    /** Returns one element for each key, null for a miss. */
    @Nullable
    CompiledUnit[] units(List<String> keys) {
        Map<String, ByteString> found = store.getAll(keys);
        @Nullable CompiledUnit[] units = new CompiledUnit[keys.size()];
        for (int i = 0; i < units.length; i++) {
            units[i] = decode(found.get(keys.get(i)), CompiledUnit.parser());
        }
        return units;
    }

    void putAll(Map<String, ? extends Message> results) {
        Map<String, ByteString> entries = new HashMap<>();
        results.forEach((key, result) -> entries.put(key, result.toByteString()));
        store.putAll(entries);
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
