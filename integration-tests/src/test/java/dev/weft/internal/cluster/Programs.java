package dev.weft.internal.cluster;

import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.protobuf.ByteString;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.OutputOptions;
import dev.weft.v1.Source;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.List;

/** C files for the tests of the services. Those of different seeds share no function. */
final class Programs {
    private static final List<String> BODIES = List.of(
            "long sum = 0; for (int i = 0; i < n; i++) { sum += a[i] * %d; } return sum;",
            "if (n > 3) { a[1] = a[0] ^ %d; } else { a[0] = n; } return a[2];",
            "int best = 0; while (n-- > 0) { if (a[n] > best) { best = a[n] + %d; } } return best;",
            "switch (n) { case 0: return a[0]; case 1: return %d; default: return a[n] - n; }");

    private Programs() {}

    static String text(int seed, int functions) {
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < functions; i++) {
            text.append("long secret_%d_%d(int *a, int n) { ".formatted(seed, i))
                    .append(BODIES.get(i % BODIES.size()).formatted(seed + i))
                    .append(" }\n");
        }
        return text.toString();
    }

    static CompileRequest request(int seed, int functions) {
        return request(text(seed, functions));
    }

    static CompileRequest request(String text) {
        return CompileRequest.newBuilder()
                .setSource(Source.newBuilder().setName("test.c").setPreprocessed(ByteString.copyFromUtf8(text)))
                .setOptions(CodeOptions.newBuilder().setLevel(OptimizationLevel.OPTIMIZATION_LEVEL_O2))
                .setOutput(OutputOptions.newBuilder().setFileName("test.c").setDebugLines(true))
                .build();
    }

    static Status statusOf(Runnable call) {
        return assertThrows(StatusRuntimeException.class, call::run).getStatus();
    }
}
