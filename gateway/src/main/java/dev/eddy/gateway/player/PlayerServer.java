package dev.eddy.gateway.player;

import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.player.internal.proxy.ProxyDoor;
import dev.eddy.gateway.player.internal.proxy.ProxyHosts;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.HostPort;
import dev.eddy.gateway.settings.Settings;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import io.netty.handler.ssl.OpenSsl;
import io.netty.util.internal.PlatformDependent;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.http.Http2Settings;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.KeyCertOptions;
import io.vertx.core.net.OpenSSLEngineOptions;
import io.vertx.core.net.ServerSSLOptions;
import io.vertx.core.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** The players' port: one listener, whose connections are dealt out over the event loops. */
public final class PlayerServer {
  private static final int MAX_REQUEST_LINE = 16 * 1024;
  private static final int MAX_HEADER_BYTES = 32 * 1024;
  private static final int MAX_STREAMS = 256;

  private final List<HttpServer> servers;
  private final HttpServerOptions options;
  private final @Nullable ProxyHosts proxy;
  private final Vertx vertx;

  private PlayerServer(
      List<HttpServer> servers,
      HttpServerOptions options,
      @Nullable ProxyHosts proxy,
      Vertx vertx) {
    this.proxy = proxy;
    this.vertx = vertx;
    this.servers = servers;
    this.options = options;
  }

  /** With a certificate it speaks HTTPS, and HTTP/2 to those who can. */
  public static Future<PlayerServer> start(
      List<Context> loops,
      Settings settings,
      @Nullable KeyCertOptions certificate,
      PlayerHandler handler) {
    HostPort address = settings.get(Flags.LISTEN);
    HttpServerOptions options =
        new HttpServerOptions()
            .setAcceptBacklog(4096)
            // On Windows it would let a second program take the port.
            .setReuseAddress(!PlatformDependent.isWindows())
            .setMaxInitialLineLength(MAX_REQUEST_LINE)
            .setMaxHeaderSize(MAX_HEADER_BYTES)
            .setPerFrameWebSocketCompressionSupported(false)
            .setPerMessageWebSocketCompressionSupported(false)
            .setHttp2ClearTextEnabled(false)
            .setInitialSettings(
                new Http2Settings()
                    .setMaxConcurrentStreams(MAX_STREAMS)
                    .setMaxHeaderListSize(MAX_REQUEST_LINE + MAX_HEADER_BYTES));
    // A proxy's port takes plain HTTP too, so its TLS begins at each connection's door.
    if (certificate != null && handler.proxy == null) {
      options.setSsl(true).setUseAlpn(true).setKeyCertOptions(certificate);
      if (OpenSsl.isAvailable()) {
        options.setSslEngineOptions(new OpenSSLEngineOptions());
      }
    }
    SocketAddress socket =
        address.port() == 0
            ? SocketAddress.sharedRandomPort(1, address.host())
            : SocketAddress.inetSocketAddress(address.port(), address.host());
    List<HttpServer> servers = new ArrayList<>();
    Vertx vertx = loops.get(0).owner();
    Future<?> started =
        certificate == null || handler.proxy == null
            ? Future.succeededFuture()
            : certify(handler.proxy, certificate, vertx);
    Semaphore places = new Semaphore(settings.get(Flags.MAX_CONNECTIONS));
    for (Context loop : loops) {
      PlayerConnections clients =
          new PlayerConnections(loop, places, settings.get(Flags.PLAYER_TIMEOUT), handler.budget());
      started =
          started.compose(
              unused -> listen(loop, socket, options, clients, handler).map(servers::add));
    }
    return started.map(unused -> new PlayerServer(servers, options, handler.proxy, vertx));
  }

  private static Future<?> certify(ProxyHosts proxy, KeyCertOptions certificate, Vertx vertx) {
    return vertx.executeBlocking(
        () -> {
          proxy.useCertificate(certificate.getKeyManagerFactory(vertx));
          return proxy;
        });
  }

  private static Future<HttpServer> listen(
      Context loop,
      SocketAddress socket,
      HttpServerOptions options,
      PlayerConnections clients,
      PlayerHandler handler) {
    Promise<HttpServer> listening = Promise.promise();
    loop.runOnContext(
        unused ->
            loop.owner()
                .createHttpServer(options)
                .connectionHandler(
                    connection -> {
                      clients.add(connection);
                      if (handler.proxy != null) {
                        ProxyDoor.install(
                            connection, handler.proxy, () -> handler.isAllowed(connection));
                      }
                    })
                .invalidRequestHandler(PlayerServer::refuseMalformed)
                .requestHandler(
                    request -> serve(request, clients.of(request.connection()), handler))
                .exceptionHandler(viewersFault -> {})
                .listen(socket)
                .onComplete(listening));
    return listening.future();
  }

  private static void serve(
      HttpServerRequest request, @Nullable PlayerConnection client, PlayerHandler handler) {
    if (client != null && client.isAdmitted()) {
      client.asked();
      handler.handle(request, target(request), client);
    } else if (client != null) {
      turnAway(request, 503, "too many connections are open; see --max-connections");
    }
  }

  private static void refuseMalformed(HttpServerRequest request) {
    Throwable cause = request.decoderResult().cause();
    if (cause instanceof TooLongHttpLineException) {
      turnAway(request, 414, "the request line is over " + MAX_REQUEST_LINE / 1024 + " KiB");
    } else if (cause instanceof TooLongHttpHeaderException) {
      turnAway(request, 431, "the header fields are over " + MAX_HEADER_BYTES / 1024 + " KiB");
    } else {
      turnAway(request, 400, "the request is malformed");
    }
  }

  private static void turnAway(HttpServerRequest request, int status, String cause) {
    HttpServerResponse response = request.response().setStatusCode(status);
    Answer.errorHead(status)
        .headers()
        .fields()
        .forEach(field -> response.putHeader(field.name(), field.value()));
    if (request.version() != HttpVersion.HTTP_2) {
      response.putHeader("Connection", "close");
    }
    response.end(Answer.errorText(cause)).onComplete(sent -> request.connection().close());
  }

  /** Path and query as they were sent. The handler checks a host in the request line. */
  private static String target(HttpServerRequest request) {
    String uri = request.uri();
    if (uri.startsWith("/")) {
      return uri;
    }
    int host = uri.indexOf("://");
    int path = host < 0 ? -1 : uri.indexOf('/', host + 3);
    return path < 0 ? uri : uri.substring(path);
  }

  public int port() {
    return servers.get(0).actualPort();
  }

  /** For new connections. If it fails, the former certificate stays. */
  public Future<?> useCertificate(KeyCertOptions certificate) {
    if (proxy != null) {
      return certify(proxy, certificate, vertx);
    }
    ServerSSLOptions ssl = options.getSslOptions().copy();
    ssl.setKeyCertOptions(certificate);
    return servers.get(0).updateSSLOptions(ssl, true);
  }

  /** Takes no more connections, and lets responses finish for so long. */
  public Future<?> shutdown(Duration grace) {
    return Future.join(servers.stream().map(server -> server.shutdown(grace)).toList());
  }
}
