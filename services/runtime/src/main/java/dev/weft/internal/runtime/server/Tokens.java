package dev.weft.internal.runtime.server;

import dev.weft.internal.ir.Sha256;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Maps bearer tokens to tenants, from a file whose lines are a tenant's name and a token, or {@code sha256:} and the
 * token's digest. The file is read again every second that it is used, so tokens rotate without a restart. Tokens are
 * compared by digest, so the time of a look-up says nothing about them.
 */
final class Tokens {
    private static final Logger LOG = Logger.getLogger(Tokens.class);
    private static final Pattern LINE = Pattern.compile("([A-Za-z0-9][\\w.-]{0,62})\\s+([!-~]+)");
    private static final Pattern DIGEST = Pattern.compile("sha256:(\\p{XDigit}{64})");
    private static final String DIGEST_PREFIX = "sha256:";

    private final Path file;
    private final long freshNanos;
    private Map<String, String> tenantByDigest;
    private long readAt = System.nanoTime();
    private boolean failing;

    /** Fails if the file cannot be used. Later, a broken file leaves the tokens as they were. */
    Tokens(Path file, Duration freshFor) {
        this.file = file;
        this.freshNanos = freshFor.toNanos();
        this.tenantByDigest = read(file);
    }

    synchronized @Nullable String tenantOf(String token) {
        if (System.nanoTime() - readAt >= freshNanos) {
            readAt = System.nanoTime();
            try {
                tenantByDigest = read(file);
                failing = false;
            } catch (IllegalArgumentException broken) {
                if (!failing) {
                    LOG.errorf("Keeping the earlier tokens: %s", broken.getMessage());
                }
                failing = true;
            }
        }
        return tenantByDigest.get(digest(token));
    }

    private static Map<String, String> read(Path file) {
        List<String> lines;
        try {
            lines = Files.readAllLines(file);
        } catch (IOException failure) {
            throw new IllegalArgumentException("cannot read WEFT_AUTH_TOKENS_FILE " + file + ": " + failure, failure);
        }
        Map<String, String> tenants = new HashMap<>();
        for (int i = 0; i < lines.size(); i++) {
            String line = lines.get(i).replace("\uFEFF", "").strip();
            if (line.isEmpty() || line.startsWith("#")) {
                continue;
            }
            // The line itself stays out of the messages, since it may hold a token.
            String place = file + ":" + (i + 1) + ": ";
            Matcher entry = LINE.matcher(line);
            if (!entry.matches()) {
                throw new IllegalArgumentException(
                        place + "expected a tenant's name (letters, digits, '.', '_', '-'), a space and a token");
            }
            Matcher stated = DIGEST.matcher(entry.group(2));
            if (entry.group(2).startsWith(DIGEST_PREFIX) && !stated.matches()) {
                throw new IllegalArgumentException(place + "expected 64 hexadecimal digits after " + DIGEST_PREFIX);
            }
            String digest = stated.matches() ? stated.group(1).toLowerCase(Locale.ROOT) : digest(entry.group(2));
            String earlier = tenants.put(digest, entry.group(1));
            if (earlier != null && !earlier.equals(entry.group(1))) {
                throw new IllegalArgumentException(place + "this token belongs to another tenant already");
            }
        }
        return tenants;
    }

    private static String digest(String token) {
        return HexFormat.of().formatHex(Sha256.of(token.getBytes(StandardCharsets.UTF_8)));
    }
}
