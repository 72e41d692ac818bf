package dev.weft.examples;

import com.google.protobuf.ByteString;
import dev.weft.client.WeftClient;
import dev.weft.v1.BlockAnalysis;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.FunctionAnalysis;
import dev.weft.v1.Job;
import dev.weft.v1.ProfileFile;
import dev.weft.v1.Remark;
import io.grpc.InsecureChannelCredentials;
import java.util.TreeSet;

/** Compiles a file, follows a job, asks for liveness, and pipelines a loop for a core of its own. Takes host:port. */
public final class Tour {
    private static final String SOURCE = """
            void scale(long n, double *restrict y, const double *restrict x, double a) {
              for (long i = 0; i < n; i++) y[i] = (a * x[i] + 1) * x[i];
            }
            """;

    private static final String CORE = """
            version: 1
            extends: sifive-u74
            instructions:
              float-fma-64: {latency: 12}
            """;

    private Tour() {}

    public static void main(String[] arguments) {
        String address = arguments.length > 0 ? arguments[0] : "127.0.0.1:7400";
        String token = System.getenv().getOrDefault("WEFT_TOKEN", "");
        try (WeftClient weft = WeftClient.connect(address, InsecureChannelCredentials.create(), token)) {
            CompileRequest request = WeftClient.request("scale.c", SOURCE)
                    .setProfileName("x86-64")
                    .build();
            CompileResponse compiled = weft.compile(request);
            System.out.println("compiled: " + compiled.getOutcome() + ", "
                    + compiled.getAssembly().size() + " bytes");

            Job job =
                    weft.submit(request.toBuilder().setProfileName("cortex-a55").build());
            weft.follow(job.getId(), now -> System.out.println("job: " + now.getState()));

            FunctionAnalysis scale =
                    weft.analyze(request.getSource(), weft.profiles().get(0)).get(0);
            for (BlockAnalysis block : scale.getBlocksList()) {
                if (block.getLoopDepth() > 0) {
                    System.out.println("live in the loop: "
                            + String.join(" ", new TreeSet<>(block.getLiveOut().getVariablesList())));
                }
            }

            ProfileFile core = ProfileFile.newBuilder()
                    .setName("slow-fma.yaml")
                    .setContent(ByteString.copyFromUtf8(CORE))
                    .build();
            for (Remark remark : weft.compile(request.toBuilder()
                            .setProfileFile(core)
                            .setRemarks(true)
                            .build())
                    .getRemarksList()) {
                if (remark.getPass().equals("modulo-sched")) {
                    System.out.println(remark.getFile() + ":" + remark.getLine() + ": " + remark.getMessage());
                }
            }
        }
    }
}
