package dev.eddy.p2p.wire;

import dev.eddy.p2p.Identity;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.ApplicationProtocolConfig;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.OpenSsl;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A host's TLS 1.3 settings. Making them blocks. */
final class Tls {
  static final String PROTOCOL = "/tls/1.0.0";
  static final String YAMUX = "/yamux/1.0.0";

  /**
   * Yamux whose streams start with the whole of {@link Yamux#WINDOW}. The spec's first window is
   * smaller than a block's message, which would cost each new stream a round trip.
   */
  static final String WIDE_YAMUX = "/eddy/yamux/1.0.0";

  /** By preference. With the last, multistream-select picks the muxer after the handshake. */
  static final List<String> ALPN = List.of(WIDE_YAMUX, YAMUX, "libp2p");

  private static final Logger LOG = LoggerFactory.getLogger(Tls.class);
  private static final AtomicBoolean WARNED = new AtomicBoolean();
  private static final long CLOSE_MILLIS = 500;

  private final SslContext client;
  private final SslContext server;

  Tls(Identity identity, SslProvider provider, List<String> alpn) throws IOException {
    PeerCertificate own = PeerCertificate.issue(identity);
    client =
        build(
            SslContextBuilder.forClient()
                .keyManager(own.key(), own.certificate())
                .endpointIdentificationAlgorithm(null),
            provider,
            alpn);
    server =
        build(
            SslContextBuilder.forServer(own.key(), own.certificate())
                .clientAuth(ClientAuth.REQUIRE),
            provider,
            alpn);
  }

  /** BoringSSL where it loads, and the JDK's TLS elsewhere. */
  static Tls best(Identity identity) throws IOException {
    if (OpenSsl.isAvailable()) {
      return new Tls(identity, SslProvider.OPENSSL, ALPN);
    }
    if (!WARNED.getAndSet(true)) {
      LOG.warn(
          "BoringSSL did not load ({}); the JDK's TLS is slower, and cannot talk to js-libp2p",
          OpenSsl.unavailabilityCause().getMessage());
    }
    return new Tls(identity, SslProvider.JDK, ALPN);
  }

  SslHandler newHandler(ByteBufAllocator allocator, boolean dialled) {
    SslHandler handler = (dialled ? client : server).newHandler(allocator);
    // Handshake has one deadline for all of its stages.
    handler.setHandshakeTimeoutMillis(0);
    handler.setCloseNotifyFlushTimeoutMillis(CLOSE_MILLIS);
    return handler;
  }

  private static SslContext build(
      SslContextBuilder builder, SslProvider provider, List<String> alpn) throws SSLException {
    return builder
        .sslProvider(provider)
        .protocols("TLSv1.3")
        .trustManager(new PeerTrust())
        .applicationProtocolConfig(
            new ApplicationProtocolConfig(
                ApplicationProtocolConfig.Protocol.ALPN,
                ApplicationProtocolConfig.SelectorFailureBehavior.NO_ADVERTISE,
                ApplicationProtocolConfig.SelectedListenerFailureBehavior.ACCEPT,
                alpn))
        .build();
  }
}
