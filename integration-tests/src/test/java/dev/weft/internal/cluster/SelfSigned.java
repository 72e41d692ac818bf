package dev.weft.internal.cluster;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A self-signed certificate for loopback, which is also its own authority. */
record SelfSigned(Path file, Path key) {
    static SelfSigned create(Path folder, String name) {
        SelfSigned made = new SelfSigned(folder.resolve(name + ".crt"), folder.resolve(name + ".key"));
        List<String> command = List.of(
                "openssl",
                "req",
                "-x509",
                "-newkey",
                "ec",
                "-pkeyopt",
                "ec_paramgen_curve:P-256",
                "-nodes",
                "-days",
                "2",
                "-subj",
                "/CN=" + name,
                "-addext",
                "subjectAltName=IP:127.0.0.1,DNS:localhost",
                "-keyout",
                made.key.toString(),
                "-out",
                made.file.toString());
        try (ServerProcess openssl = new ServerProcess(folder.resolve("openssl.log"), command, Map.of())) {
            assertEquals(0, openssl.awaitExit(), openssl::log);
        }
        return made;
    }
}
