package dev.weft.internal.cli.remote;

import dev.weft.internal.cli.local.Resident;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import javax.net.SocketFactory;

/** Gives gRPC's OkHttp transport, which knows only TCP, a connection to the embedded server whatever it asks for. */
final class UnixSocketFactory extends SocketFactory {
    private final Resident server;

    UnixSocketFactory(Resident server) {
        this.server = server;
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
        return new UnixSocket(server.open(), UnixDomainSocketAddress.of(server.socket()));
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress localHost, int localPort) throws IOException {
        return createSocket(host, port);
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        return createSocket(host.getHostAddress(), port);
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress localHost, int localPort) throws IOException {
        return createSocket(host, port);
    }

    /** The streams are our own because those of {@code Channels} share a lock: a blocked read would stop all writes. */
    @SuppressWarnings("UnsynchronizedOverridesSynchronized")
    private static final class UnixSocket extends Socket {
        private final SocketChannel channel;
        private final SocketAddress address;

        UnixSocket(SocketChannel channel, SocketAddress address) {
            this.channel = channel;
            this.address = address;
        }

        @Override
        public InputStream getInputStream() {
            return new InputStream() {
                @Override
                public int read() throws IOException {
                    byte[] one = new byte[1];
                    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
                }

                @Override
                public int read(byte[] bytes, int offset, int length) throws IOException {
                    return channel.read(ByteBuffer.wrap(bytes, offset, length));
                }

                @Override
                public void close() throws IOException {
                    channel.close();
                }
            };
        }

        @Override
        public OutputStream getOutputStream() {
            return new OutputStream() {
                @Override
                public void write(int value) throws IOException {
                    write(new byte[] {(byte) value}, 0, 1);
                }

                @Override
                public void write(byte[] bytes, int offset, int length) throws IOException {
                    ByteBuffer buffer = ByteBuffer.wrap(bytes, offset, length);
                    while (buffer.hasRemaining()) {
                        channel.write(buffer);
                    }
                }

                @Override
                public void close() throws IOException {
                    channel.close();
                }
            };
        }

        @Override
        public SocketAddress getRemoteSocketAddress() {
            return address;
        }

        @Override
        public SocketAddress getLocalSocketAddress() {
            return address;
        }

        @Override
        public void setTcpNoDelay(boolean on) {}

        @Override
        public void setSoTimeout(int timeout) {}

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }
}
