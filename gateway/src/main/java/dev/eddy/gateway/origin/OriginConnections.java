package dev.eddy.gateway.origin;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import dev.eddy.gateway.internal.recovery.Recovery;
import io.netty.handler.ssl.OpenSsl;
import io.netty.util.NetUtil;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.Http2Settings;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClosedException;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.net.OpenSSLEngineOptions;
import io.vertx.core.net.ProxyOptions;
import io.vertx.core.net.SocketAddress;
import io.vertx.core.net.impl.ConnectionBase;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;

/** The pools of connections to origins, and which of them still work. Thread-safe. */
final class OriginConnections {
  /** For each host. Blocking playlist reloads each hold one. */
  private static final int MAX_CONNECTIONS = 512;

  private static final int MAX_HEADER_BYTES = 32 * 1024;
  private static final int MAX_SITES = 1024;
  private static final long PING_MILLIS = 2500;

  /** The most times that one request takes another connection in place of a closed one. */
  static final int MAX_STALE_CONNECTIONS = 64;

  private static final class Use {
    final long since = System.nanoTime();
    volatile long messages;
    volatile boolean pinged;
    boolean prepared;
  }

  private final Vertx vertx;
  private final OriginSettings settings;
  private final Recoveries recoveries;
  private final AddressRace addresses;
  private final HttpClient plain;
  private final HttpClient secure;

  /**
   * Vert.x counts a connection that might become HTTP/2 against that far smaller limit, so a host
   * without it needs a client of its own.
   */
  private final HttpClient secureHttp1;

  /**
   * These use each connection once. An origin may close an idle one at any moment, and a request
   * that meets the close cannot be sent again unless it is safe (RFC 9110, section 9.2.2).
   */
  private final HttpClient plainOnce;

  private final HttpClient secureOnce;

  private final Cache<String, Future<HttpVersion>> versions =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(MAX_SITES)
          .expireAfterWrite(Duration.ofMinutes(10))
          .build();
  private final LoadingCache<HttpConnection, Use> uses =
      Caffeine.newBuilder().executor(Runnable::run).weakKeys().build(connection -> new Use());

  OriginConnections(
      Vertx vertx, OriginSettings settings, HostAddresses names, Recoveries recoveries) {
    this.vertx = vertx;
    this.settings = settings;
    this.recoveries = recoveries;
    this.addresses = new AddressRace(vertx, names, recoveries);
    // A proxy looks the origin's name up once for each tunnel, so tunnels are renewed.
    PoolOptions pool =
        new PoolOptions()
            .setHttp1MaxSize(MAX_CONNECTIONS)
            .setHttp2MaxSize(8)
            .setMaxLifetime(settings.proxy() == null ? 0 : 60);
    this.plain = client(options(), pool);
    this.secureHttp1 = client(tls(), pool);
    this.plainOnce = client(options().setKeepAlive(false), pool);
    this.secureOnce = client(tls().setKeepAlive(false), pool);
    this.secure =
        client(
            tls()
                .setUseAlpn(true)
                .setProtocolVersion(HttpVersion.HTTP_2)
                .setInitialSettings(
                    new Http2Settings()
                        .setInitialWindowSize(2 << 20)
                        .setMaxHeaderListSize(MAX_HEADER_BYTES))
                .setHttp2ConnectionWindowSize(256 << 20),
            pool);
  }

  private HttpClient client(HttpClientOptions options, PoolOptions pool) {
    return vertx
        .httpClientBuilder()
        .with(options)
        .with(pool)
        .withConnectHandler(connection -> uses.asMap().putIfAbsent(connection, new Use()))
        .build();
  }

  private HttpClientOptions options() {
    return new HttpClientOptions()
        .setConnectTimeout((int) settings.connectTimeout().toMillis())
        // A request that is never acknowledged went into a connection that a firewall has dropped.
        .setTcpUserTimeout((int) settings.connectTimeout().plusSeconds(1).toMillis())
        .setKeepAliveTimeout(30)
        .setHttp2KeepAliveTimeout(30)
        .setMaxHeaderSize(MAX_HEADER_BYTES)
        .setMaxChunkSize(256 * 1024);
  }

  private HttpClientOptions tls() {
    HttpClientOptions tls = options().setSsl(true).setTrustOptions(settings.trust());
    return OpenSsl.isAvailable() ? tls.setSslEngineOptions(new OpenSSLEngineOptions()) : tls;
  }

  /** {@code once} is for a request that cannot be sent again. */
  Future<HttpClientRequest> open(RequestOptions request, boolean tls, boolean once) {
    if (!tls) {
      return open(once ? plainOnce : plain, request);
    }
    HttpClient http1 = once ? secureOnce : secureHttp1;
    String site = request.getHost() + ":" + request.getPort();
    Promise<HttpVersion> learned = Promise.promise();
    Future<HttpVersion> known = versions.asMap().putIfAbsent(site, learned.future());
    if (known == null) {
      return open(secure, request)
          .andThen(
              opened -> {
                if (opened.failed()) {
                  versions.invalidate(site);
                  learned.fail(opened.cause());
                } else {
                  learned.complete(opened.result().version());
                }
              });
    }
    return Future.fromCompletionStage(known.toCompletionStage(), vertx.getOrCreateContext())
        .compose(version -> open(version == HttpVersion.HTTP_2 ? secure : http1, request));
  }

  private Future<HttpClientRequest> open(HttpClient client, RequestOptions request) {
    return firstOpen(() -> connect(client, request), recoveries, MAX_STALE_CONNECTIONS)
        .map(this::prepared);
  }

  /**
   * A busy loop can learn that a connection has closed after the pool has handed it out. Nothing
   * has been sent by then, so a request of any method may take another.
   */
  static <T> Future<T> firstOpen(Supplier<Future<T>> take, Recoveries recoveries, int retries) {
    return take.get()
        .recover(
            error -> {
              if (!(error instanceof HttpClosedException) || retries == 0) {
                return Future.failedFuture(error);
              }
              recoveries.note(
                  Recovery.CONNECTION_CLOSED,
                  "a connection was closed before its request was sent; taking another");
              return firstOpen(take, recoveries, retries - 1);
            });
  }

  private HttpClientRequest prepared(HttpClientRequest request) {
    Use use = uses.get(request.connection());
    synchronized (use) {
      if (!use.prepared) {
        use.prepared = true;
        InterimReader.install(((ConnectionBase) request.connection()).channelHandlerContext());
      }
    }
    return request;
  }

  private Future<HttpClientRequest> connect(HttpClient client, RequestOptions request) {
    URI proxy = settings.proxy();
    return proxy == null
        ? addresses.open(
            request.getHost(),
            address ->
                client.request(
                    address.equals(request.getHost())
                        ? request
                        : new RequestOptions(request)
                            .setServer(
                                SocketAddress.inetSocketAddress(request.getPort(), address))))
        : addresses.open(
            proxy.getHost(),
            address ->
                client.request(new RequestOptions(request).setProxyOptions(proxy(proxy, address))));
  }

  private static ProxyOptions proxy(URI url, String address) {
    ProxyOptions proxy =
        new ProxyOptions().setHost(address).setPort(url.getPort() < 0 ? 80 : url.getPort());
    if (url.getUserInfo() != null) {
      String[] user = url.getUserInfo().split(":", 2);
      proxy.setUsername(user[0]).setPassword(user.length == 2 ? user[1] : "");
    }
    return proxy;
  }

  /**
   * A connection from an address that the machine has lost would take its next request, and time
   * out. Blocks.
   */
  void closeStranded() {
    for (HttpConnection connection : List.copyOf(uses.asMap().keySet())) {
      SocketAddress local = connection.localAddress();
      InetAddress own =
          local == null ? null : NetUtil.createInetAddressFromIpAddressString(local.hostAddress());
      try {
        if (own != null
            && !own.isLoopbackAddress()
            && NetworkInterface.getByInetAddress(own) == null) {
          connection.close();
        }
      } catch (SocketException unknown) {
        // It is left to its timeout.
      }
    }
  }

  /** Something has come on it. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // Only whether it has changed matters.
  void heard(HttpConnection connection) {
    uses.get(connection).messages++;
  }

  /**
   * Whether it may have been closed while it was idle: it has carried a response, or is older than
   * the request, as when the one it was opened for found another first.
   *
   * @param askedAt by {@link System#nanoTime}
   */
  boolean isReused(HttpConnection connection, long askedAt) {
    Use use = uses.get(connection);
    return use.messages > 0 || use.since - askedAt < 0;
  }

  /**
   * Closes an HTTP/2 connection that answers no ping and brings nothing else. Its requests then
   * fail, and are sent again.
   */
  void check(HttpConnection connection, String site) {
    Use use = uses.get(connection);
    if (use.pinged) {
      return;
    }
    use.pinged = true;
    long before = use.messages;
    connection
        .ping(Buffer.buffer(new byte[8]))
        .timeout(PING_MILLIS, TimeUnit.MILLISECONDS)
        .onComplete(
            answer -> {
              use.pinged = false;
              if (answer.cause() instanceof TimeoutException && use.messages == before) {
                recoveries.note(
                    Recovery.CONNECTION_SILENT,
                    "a connection to " + site + " has gone silent; opening another");
                connection.close();
              }
            });
  }
}
