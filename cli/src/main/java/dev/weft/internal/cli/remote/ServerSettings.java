package dev.weft.internal.cli.remote;

import com.google.protobuf.ByteString;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Waiting;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Which gateways to call and how, as the environment says. No addresses means the embedded server.
 *
 * @param tls "on", "off", or empty for TLS to all but this machine, and to it too if a certificate is given
 * @param patience how long to keep trying while no gateway answers; if empty, the default
 */
public record ServerSettings(
        List<String> addresses,
        String token,
        String tls,
        ByteString authority,
        ByteString certificate,
        ByteString key,
        Optional<Duration> patience) {
    private static final int LAST_PORT = 65_535;

    public static final ServerSettings EMBEDDED = new ServerSettings(
            List.of(), "", "", ByteString.EMPTY, ByteString.EMPTY, ByteString.EMPTY, Optional.empty());

    public static ServerSettings of(Map<String, String> environment, Function<String, byte[]> files) {
        UnaryOperator<String> variable =
                name -> environment.getOrDefault(name, "").strip();
        Function<String, ByteString> file = name -> variable.apply(name).isEmpty()
                ? ByteString.EMPTY
                : ByteString.copyFrom(files.apply(variable.apply(name)));
        if (variable.apply("WEFT_SERVER").isEmpty()) {
            return EMBEDDED;
        }
        ServerSettings settings = new ServerSettings(
                Stream.of(variable.apply("WEFT_SERVER").split("\\s*,\\s*")).toList(),
                variable.apply("WEFT_TOKEN"),
                variable.apply("WEFT_SERVER_TLS"),
                file.apply("WEFT_SERVER_CA_FILE"),
                file.apply("WEFT_CLIENT_CERTIFICATE_FILE"),
                file.apply("WEFT_CLIENT_KEY_FILE"),
                Waiting.parse(variable.apply("WEFT_RETRY_TIMEOUT")));
        settings.addresses.forEach(ServerSettings::parse);
        require(!settings.addresses.isEmpty(), "WEFT_SERVER names no gateway");
        require(settings.token.matches("[!-~]*"), "WEFT_TOKEN may hold only printable ASCII, without spaces");
        require(settings.tls.matches("|on|off"), "WEFT_SERVER_TLS must be 'on' or 'off'");
        require(
                settings.certificate.isEmpty() == settings.key.isEmpty(),
                "WEFT_CLIENT_CERTIFICATE_FILE and WEFT_CLIENT_KEY_FILE go together");
        require(
                settings.patience.isPresent()
                        || variable.apply("WEFT_RETRY_TIMEOUT").isEmpty(),
                "WEFT_RETRY_TIMEOUT must be a time such as 30s or 5m");
        return settings;
    }

    public boolean isEmbedded() {
        return addresses.isEmpty();
    }

    boolean usesTls(String host) {
        boolean local = host.matches("localhost|127(\\.[0-9]+){3}|\\[::1]");
        return tls.isEmpty() ? !local || !authority.isEmpty() || !certificate.isEmpty() : tls.equals("on");
    }

    static URI parse(String address) {
        String expected = "WEFT_SERVER must be host:port[,host:port], but holds '" + address + "'";
        try {
            URI uri = URI.create("grpc://" + address);
            require(uri.getPort() > 0 && uri.getPort() <= LAST_PORT, expected);
            require(address.equals(uri.getHost() + ":" + uri.getPort()), expected);
            return uri;
        } catch (IllegalArgumentException e) {
            throw Failure.input(expected);
        }
    }

    private static void require(boolean condition, String message) {
        if (!condition) {
            throw Failure.input(message);
        }
    }

    /** Leaves out the token and the key. */
    @Override
    public String toString() {
        return isEmbedded() ? "the embedded server" : String.join(",", addresses);
    }
}
