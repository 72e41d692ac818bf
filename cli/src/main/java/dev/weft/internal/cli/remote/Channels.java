package dev.weft.internal.cli.remote;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Resident;
import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.TlsChannelCredentials;
import io.grpc.okhttp.OkHttpChannelBuilder;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.net.URI;
import java.util.concurrent.TimeUnit;

/** Opens gRPC channels. They use OkHttp, which starts several times as fast as Netty. */
final class Channels {
    private static final int WINDOW = 8 << 20;
    private static final int KEEP_ALIVE_SECONDS = 20;
    private static final Metadata.Key<String> AUTHORIZATION =
            Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);

    private Channels() {}

    /** The address only fills the request's header: the socket factory never dials it. */
    static ManagedChannel toEmbedded(Resident server) {
        return builder("localhost", 1, InsecureChannelCredentials.create())
                .socketFactory(new UnixSocketFactory(server))
                .proxyDetector(address -> null)
                .build();
    }

    static ManagedChannel toGateway(String address, ServerSettings settings) {
        URI uri = ServerSettings.parse(address);
        Metadata headers = new Metadata();
        if (!settings.token().isEmpty()) {
            headers.put(AUTHORIZATION, "Bearer " + settings.token());
        }
        try {
            return builder(uri.getHost().replaceAll("[\\[\\]]", ""), uri.getPort(), credentials(uri, settings))
                    .intercept(MetadataUtils.newAttachHeadersInterceptor(headers))
                    .keepAliveTime(KEEP_ALIVE_SECONDS, TimeUnit.SECONDS)
                    .build();
        } catch (IOException | IllegalArgumentException e) {
            throw Failure.input("cannot use the TLS files (certificates and a PKCS #8 key, in PEM): " + e.getMessage());
        }
    }

    private static ChannelCredentials credentials(URI uri, ServerSettings settings) throws IOException {
        if (!settings.usesTls(uri.getHost())) {
            return InsecureChannelCredentials.create();
        }
        TlsChannelCredentials.Builder tls = TlsChannelCredentials.newBuilder();
        if (!settings.authority().isEmpty()) {
            tls.trustManager(settings.authority().newInput());
        }
        if (!settings.certificate().isEmpty()) {
            tls.keyManager(settings.certificate().newInput(), settings.key().newInput());
        }
        return tls.build();
    }

    private static OkHttpChannelBuilder builder(String host, int port, ChannelCredentials credentials) {
        return OkHttpChannelBuilder.forAddress(host, port, credentials)
                .disableRetry()
                .disableServiceConfigLookUp()
                .flowControlWindow(WINDOW)
                .maxInboundMessageSize(Integer.MAX_VALUE);
    }
}
