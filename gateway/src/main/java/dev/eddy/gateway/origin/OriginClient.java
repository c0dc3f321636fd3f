package dev.eddy.gateway.origin;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.discovery.Resolver;
import io.netty.buffer.ByteBuf;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.net.HostAndPort;
import io.vertx.core.streams.ReadStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The {@link Origin} over Vert.x: HTTP/1.1, and HTTP/2 where TLS agrees on it. */
public final class OriginClient implements Origin {
  private static final Logger LOG = LoggerFactory.getLogger(OriginClient.class);

  private static final Duration BETWEEN_WARNINGS = Duration.ofSeconds(30);

  final Loop loop;
  final Routes routes;
  final OriginSettings settings;
  private final Context context;
  final Recoveries recoveries;
  final OriginConnections connections;
  private final List<OriginClient> others = new CopyOnWriteArrayList<>();
  final RetryAfter waits;
  final Failover failover;
  private final HostAddresses names;
  private final LongAdder failures;
  private final AtomicLong quietUntil;

  /** The context is that of the node's loop, whose clock should never step back. */
  public OriginClient(Context context, Loop loop, Routes routes, OriginSettings settings) {
    this(context, loop, routes, settings, Resolver.SYSTEM);
  }

  OriginClient(
      Context context, Loop loop, Routes routes, OriginSettings settings, Resolver resolver) {
    this.context = context;
    this.loop = loop;
    this.routes = routes;
    this.settings = settings;
    this.waits = new RetryAfter();
    this.failover = new Failover();
    this.failures = new LongAdder();
    this.quietUntil = new AtomicLong(loop.nanos());
    this.recoveries = new Recoveries(loop::nanos);
    this.names = new HostAddresses(resolver, loop::nanos, recoveries);
    this.connections = new OriginConnections(context.owner(), settings, names, recoveries);
  }

  private OriginClient(Context context, Loop loop, OriginClient first) {
    this.context = context;
    this.loop = loop;
    this.routes = first.routes;
    this.settings = first.settings;
    this.waits = first.waits;
    this.failover = first.failover;
    this.failures = first.failures;
    this.quietUntil = first.quietUntil;
    this.recoveries = first.recoveries;
    this.names = first.names;
    this.connections = new OriginConnections(context.owner(), settings, names, recoveries);
  }

  /**
   * A client for another event loop. It has connections of its own, and shares what this one knows
   * of hosts.
   */
  public OriginClient onLoop(Context other, Loop its) {
    OriginClient client = new OriginClient(other, its, this);
    others.add(client);
    return client;
  }

  @Override
  public Call send(String method, String url, Headers headers, Listener listener) {
    Exchange exchange = new Exchange(this, method, url, headers, listener);
    context.runOnContext(unused -> exchange.start());
    return exchange;
  }

  @Override
  public CompletableFuture<Head> headOf(String method, String url, Headers headers) {
    CompletableFuture<Head> result = new CompletableFuture<>();
    loop.execute(
        () -> {
          Call call = send(method, url, headers, new HeadListener(result));
          result.thenAccept(
              head -> {
                // A short body is read out, to keep the connection.
                if (method.equals("GET") && head.status() != 206) {
                  call.cancel();
                }
              });
        });
    return result;
  }

  @Override
  public Future<HttpClientResponse> forward(
      String method, String url, Headers headers, ReadStream<Buffer> body) {
    return forward(method, url, headers, body, (status, fields) -> {});
  }

  @Override
  public Future<HttpClientResponse> forward(
      String method,
      String url,
      Headers headers,
      ReadStream<Buffer> body,
      BiConsumer<Integer, Headers> interim) {
    return open(method, url, headers, settings.headers().keep("host"::equals), true)
        .compose(
            request -> {
              request
                  .idleTimeout(settings.silence().toMillis())
                  .exceptionHandler(unused -> {})
                  .setChunked(!headers.has("Content-Length"));
              InterimReader.listen(request, interim);
              // A body that breaks off must not reach the origin as a whole one.
              body.pipe().endOnFailure(false).to(request).onFailure(broken -> request.reset());
              return request.response().map(response -> withViewersCookies(url, response.pause()));
            })
        .recover(
            error ->
                Future.failedFuture(
                    new NoAnswerException(
                        OriginErrors.describe(error, url, settings.proxy() != null))))
        .compose(response -> requireFinal(url, response));
  }

  /** A 101 that nobody asked for would leave the viewer waiting for a protocol that never comes. */
  private static Future<HttpClientResponse> requireFinal(String url, HttpClientResponse response) {
    if (response.statusCode() >= 200 && response.statusCode() <= 999) {
      return Future.succeededFuture(response);
    }
    response.exceptionHandler(unused -> {}).resume().request().connection().close();
    return Future.failedFuture(new NoAnswerException(OriginErrors.invalidStatus(url)));
  }

  private HttpClientResponse withViewersCookies(String url, HttpClientResponse response) {
    Headers cookies = Headers.copyOf(response.headers()).keep("set-cookie"::equals);
    response.headers().remove("set-cookie");
    toViewer(url, url, cookies)
        .fields()
        .forEach(field -> response.headers().add(field.name(), field.value()));
    return response;
  }

  /** The fields that {@code from} has answered with, with cookies as a viewer is to hold them. */
  Headers toViewer(String requested, String from, Headers fields) {
    return routes.cookies().toViewer(requested, from, settings.headers().get("Host"), fields);
  }

  private record HeadListener(CompletableFuture<Head> result) implements Listener {
    @Override
    public void head(Head head, String url) {
      result.complete(head);
    }

    @Override
    public void bytes(ByteBuf bytes) {}

    @Override
    public void end() {}

    @Override
    public void failed(Failure failure) {
      result.completeExceptionally(new NoAnswerException(failure));
    }
  }

  /** Path and query go out exactly as they stand in the URL. */
  Future<HttpClientRequest> open(String method, String url, Headers headers) {
    return open(method, url, headers, settings.headers(), false);
  }

  private Future<HttpClientRequest> open(
      String method, String url, Headers headers, Headers operators, boolean once) {
    String site = Routes.site(url);
    boolean tls = site.startsWith("https:");
    String host = site.substring(site.indexOf("//") + 2);
    int colon = host.endsWith("]") ? -1 : host.lastIndexOf(':');
    int port = colon < 0 ? (tls ? 443 : 80) : Integer.parseInt(host.substring(colon + 1));
    RequestOptions request =
        new RequestOptions()
            .setMethod(HttpMethod.valueOf(method))
            .setHost(colon < 0 ? host : host.substring(0, colon))
            .setPort(port)
            .setURI(url.substring(site.length()))
            // This covers the wait for a turn in a busy pool too. The pool times the connecting
            // itself.
            .setConnectTimeout(
                Math.max(settings.connectTimeout().toMillis(), settings.silence().toMillis()));
    Headers viewers = routes.cookies().toHost(url, headers);
    Headers all = routes.isOwn(url) ? viewers.updatedBy(operators) : viewers;
    // HTTP/2 names the host in :authority, which a Host field must not contradict (RFC 9113,
    // 8.3.1).
    String named = all.get("Host");
    HostAndPort authority = named == null ? null : HostAndPort.parseAuthority(named, -1);
    Headers fields = authority == null ? all : all.without("Host");
    fields.fields().forEach(field -> request.addHeader(field.name(), field.value()));
    request.addHeader("Via", "1.1 eddy");
    return connections
        .open(request, tls, once)
        .map(opened -> authority == null ? opened : opened.authority(authority));
  }

  /** Counts a failure, and warns of it unless it has just done so. */
  void noteFailure(String cause) {
    failures.increment();
    if (loop.nanos() - quietUntil.get() >= 0) {
      quietUntil.set(loop.nanos() + BETWEEN_WARNINGS.toNanos());
      LOG.warn("{}", cause);
    }
  }

  /** How often it has got over each kind of trouble by itself. Any thread. */
  public Map<String, Long> recoveries() {
    return recoveries.counts();
  }

  /** Requests that got no answer, a broken one, a 429 or a 5xx. Any thread. */
  public long failures() {
    return failures.sum();
  }

  /** The machine's addresses have changed. Blocks. For Eddy's own use; not public API. */
  public void addressesChanged() {
    connections.closeStranded();
    others.forEach(OriginClient::addressesChanged);
  }
}
