package dev.eddy.gateway.player;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Body;
import dev.eddy.gateway.delivery.Budget;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.QueryFilter;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.delivery.Source;
import dev.eddy.gateway.delivery.Traffic;
import dev.eddy.gateway.delivery.internal.playlist.UriRewriter;
import dev.eddy.gateway.internal.browser.BrowserPeers;
import dev.eddy.gateway.internal.browser.socket.PageAccess;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.gateway.player.internal.proxy.ProxyDoor;
import dev.eddy.gateway.player.internal.proxy.ProxyHosts;
import dev.eddy.gateway.settings.Cidr;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.hls.playlist.Urls;
import io.netty.util.NetUtil;
import io.vertx.core.Context;
import io.vertx.core.MultiMap;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.HostAndPort;
import java.net.InetAddress;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Answers players. Thread-safe; each request stays on its connection's thread. */
public final class PlayerHandler {
  static final String METHODS = "GET, HEAD, OPTIONS, POST, PUT, PATCH, DELETE";

  /** A node is no tunnel, and a trace would echo the cookies that a page's scripts may not read. */
  private static final Set<String> REFUSED_METHODS = Set.of("CONNECT", "TRACE", "TRACK");

  /**
   * By {@code Sec-Fetch-Dest}: what a player may ask for. The rest of a vendor's site is only
   * passed on.
   */
  private static final Set<String> PLAYED = Set.of("empty", "video", "audio", "track");

  private static final String PAC = "/_eddy/proxy.pac";

  private final Routes routes;
  private final Delivery delivery;
  private final Origin origin;
  private final Traffic traffic;
  private final RequestMapper requests;
  private final Cors cors;

  private final @Nullable BrowserPeers pages;
  private final PassThrough passThrough;
  private final ResponseHeadCache heads;
  private final ResponseHeadCache proxiedHeads;

  /** Null without {@code --proxy}. */
  final @Nullable ProxyHosts proxy;

  private final List<Cidr> clients;

  /** Null if any name will do. */
  private final @Nullable HostNames names;

  private final MisdirectedRequests misdirected;
  private final @Nullable AccessLog log;

  public PlayerHandler(
      Settings settings,
      Routes routes,
      QueryFilter queries,
      Delivery delivery,
      Origin origin,
      Traffic traffic,
      @Nullable AccessLog log) {
    this(settings, routes, queries, delivery, origin, traffic, log, null);
  }

  /** With any pages that share. */
  public PlayerHandler(
      Settings settings,
      Routes routes,
      QueryFilter queries,
      Delivery delivery,
      Origin origin,
      Traffic traffic,
      @Nullable AccessLog log,
      @Nullable BrowserPeers pages) {
    this.pages = pages;
    this.routes = routes;
    this.delivery = delivery;
    this.origin = origin;
    this.traffic = traffic;
    this.requests = new RequestMapper(routes, queries, settings.get(Flags.IGNORE_COOKIES));
    this.cors = new Cors(origin, delivery.clock());
    this.passThrough = new PassThrough(origin, delivery);
    this.heads = new ResponseHeadCache(new ResponseHead(routes, false));
    this.proxy = settings.get(Flags.PROXY) ? new ProxyHosts(routes) : null;
    this.proxiedHeads =
        proxy == null ? heads : new ResponseHeadCache(new ResponseHead(routes, true));
    this.clients = settings.get(Flags.ALLOW_CLIENT);
    // A program that has built its own delivery gives these settings only here.
    delivery.share(
        settings.get(Flags.AUTHORIZE),
        settings.get(Flags.SHARE_PRIVATE_MEDIA),
        settings.get(Flags.IGNORE_HEADER));
    this.log = log;
    this.misdirected = new MisdirectedRequests(settings);
    List<String> listed = new ArrayList<>(settings.get(Flags.SERVER_NAME));
    boolean restricted =
        !listed.isEmpty()
            || settings.get(Flags.ORIGIN_HEADER).stream()
                .anyMatch(field -> !field.name().matches("(?i)host|user-agent|referer|origin"));
    listed.add(UriRewriter.hostOf(settings.get(Flags.ORIGIN)).replaceFirst(":\\d+$", ""));
    this.names = restricted ? new HostNames(listed) : null;
  }

  /**
   * What a player's GET of this path comes to; null if it leads outside. For Eddy's own use; not
   * public API.
   */
  public @Nullable Request requestFor(String target, Headers viewer) {
    String url = routes.urlFor(target);
    return url == null ? null : requests.of(url, viewer, false);
  }

  Budget budget() {
    return delivery.budget();
  }

  /** Answers a request for this path and query, on a port that keeps its own time limits. */
  public void handle(HttpServerRequest http, String target) {
    handle(http, target, null);
  }

  void handle(HttpServerRequest http, String target, @Nullable PlayerConnection client) {
    Context context = Vertx.currentContext();
    Headers viewer = Headers.copyOf(http.headers());
    String asked = proxy == null || client == null ? null : ProxyDoor.urlOf(http);
    String own = proxy == null || asked == null ? null : proxy.own(asked);
    boolean proxied = own != null || (asked != null && ProxyDoor.isInTunnel(http));
    if (pages != null
        && !proxied
        && target.startsWith("/_eddy/")
        && refusal(http, client) == null
        && misdirection(http, client) == null
        && servedPage(pages, http, target, viewer, client)) {
      return;
    }
    String url = proxied ? own : routes.urlFor(target);
    Viewing viewing = new Viewing(http, viewer, proxied);
    LongConsumer done = logger(http, target).andThen(viewing::sent);
    CompletableFuture<Answer> answer =
        UnexpectedErrors.contained(() -> answer(viewing, http, viewer, url, client));
    if (answer.isDone()) {
      respond(context, viewing, url, answer.join(), client, done);
    } else {
      answer.thenAccept(
          later ->
              context.runOnContext(unused -> respond(context, viewing, url, later, client, done)));
    }
  }

  private CompletableFuture<Answer> answer(
      Viewing viewing,
      HttpServerRequest http,
      Headers viewer,
      @Nullable String url,
      @Nullable PlayerConnection client) {
    HttpMethod method = http.method();
    // A proxy's client names the host that it wants, and never the node.
    PlayerConnection named = viewing.isProxied() ? null : client;
    String refusal = refusal(http, named);
    if (refusal != null) {
      return refuse(403, refusal);
    }
    Answer misdirection = misdirection(http, named);
    if (misdirection != null) {
      return CompletableFuture.completedFuture(misdirection);
    }
    if (REFUSED_METHODS.contains(method.name().toUpperCase(Locale.ROOT))) {
      http.response().putHeader("Allow", METHODS);
      return refuse(405, "a node passes on neither CONNECT, TRACE nor TRACK");
    }
    if (proxy != null && named != null && PAC.equals(http.path())) {
      return CompletableFuture.completedFuture(pac(proxy, http));
    }
    if (url == null) {
      return refuse(403, "that path leads outside --origin and --allow-host");
    }
    Request request =
        requests.of(
            url,
            viewing.isProxied() ? routes.fromProxyClient(url, viewer) : viewer,
            method.equals(HttpMethod.HEAD));
    if (viewing.isProxied()
        && !PLAYED.contains(Objects.requireNonNullElse(viewer.get("Sec-Fetch-Dest"), "empty"))) {
      return passThrough.send(http, request);
    }
    String page = viewer.get("Origin");
    if (method.equals(HttpMethod.OPTIONS)) {
      return page != null && routes.isOwnPage(page, url)
          ? CompletableFuture.completedFuture(SameOriginCors.preflight(page, viewer))
          : Preflight.forward(origin, request);
    }
    if (!method.equals(HttpMethod.GET) && !method.equals(HttpMethod.HEAD)) {
      return passThrough
          .send(http, request)
          .thenApply(
              plain ->
                  page != null && routes.isOwnPage(page, url)
                      ? SameOriginCors.granted(page, plain)
                      : plain);
    }
    CompletableFuture<Answer> answer = viewing.serve(delivery, request);
    if (page == null) {
      return answer;
    }
    return routes.isOwnPage(page, url)
        ? answer.thenApply(plain -> SameOriginCors.granted(page, plain))
        : answer.thenCompose(plain -> cors.apply(request, plain));
  }

  private static Answer pac(ProxyHosts hosts, HttpServerRequest http) {
    HostAndPort named = http.authority();
    int port = named == null || named.port() < 0 ? http.localAddress().port() : named.port();
    String node = named == null ? http.localAddress().toString() : named.host() + ":" + port;
    Headers fields =
        Headers.of(
            "Content-Type", "application/x-ns-proxy-autoconfig", "Cache-Control", "no-cache");
    return new Answer(
        new Head(200, fields), 0, Body.of(hosts.pac(node).getBytes(UTF_8)), Source.NODE);
  }

  private @Nullable String refusal(HttpServerRequest http, @Nullable PlayerConnection client) {
    if (!isAllowed(http.connection())) {
      return "this address may not play here; see --allow-client";
    }
    boolean named =
        names == null
            || client == null
            || ProxyDoor.isEncrypted(http)
            || http.authority() == null
            || names.includes(http.authority().host());
    return named ? null : "this node is not known by that name; see --server-name";
  }

  /** The admin port checks names by itself, and passes on no credential. */
  private @Nullable Answer misdirection(HttpServerRequest http, @Nullable PlayerConnection client) {
    return client == null ? null : misdirected.refusal(http);
  }

  private boolean servedPage(
      BrowserPeers peers,
      HttpServerRequest http,
      String target,
      Headers viewer,
      @Nullable PlayerConnection client) {
    boolean isScript = peers.sendScript(http, target);
    boolean isSocket = !isScript && peers.openSocket(http, target, () -> pageRules(http, viewer));
    if (client != null && isScript) {
      client.answered();
    } else if (client != null && isSocket) {
      client.upgraded();
    }
    return isScript || isSocket;
  }

  private PageAccess pageRules(HttpServerRequest http, Headers handshake) {
    String client = new Viewing(http, handshake).client();
    return new PageRules(
        handshake,
        NodeAddress.of(http),
        routes,
        requests,
        delivery,
        cors,
        () -> delivery.viewers().scripted(client));
  }

  boolean isAllowed(HttpConnection connection) {
    if (clients.isEmpty()) {
      return true;
    }
    String host = connection.remoteAddress().hostAddress();
    InetAddress address = NetUtil.createInetAddressFromIpAddressString(host);
    return address != null && clients.stream().anyMatch(network -> network.contains(address));
  }

  private static CompletableFuture<Answer> refuse(int status, String cause) {
    return CompletableFuture.completedFuture(Answer.error(status, cause, Source.NODE));
  }

  private void respond(
      Context context,
      Viewing viewing,
      @Nullable String url,
      Answer answer,
      @Nullable PlayerConnection client,
      LongConsumer done) {
    HttpServerRequest http = viewing.http;
    Answer sent = answer;
    ResponseSelection selection;
    try {
      selection = setHead(viewing, url, answer);
    } catch (RuntimeException e) {
      answer.body().close();
      http.response().headers().clear();
      sent = UnexpectedErrors.answerTo(e);
      selection = setHead(viewing, url, sent);
    }
    if (client == null && sent.isMedia()) {
      // For the dashboard's player, to which a segment that was fetched ahead would be a mere hit.
      http.response().putHeader("Eddy-Source", traffic.sourceOf(sent, 0).cacheStatus());
    }
    boolean withBody = !http.method().equals(HttpMethod.HEAD);
    new BodyWriter(context, http, client, sent, selection, traffic, done).run(withBody);
  }

  private ResponseSelection setHead(Viewing viewing, @Nullable String url, Answer answer) {
    HttpServerRequest http = viewing.http;
    Headers viewer = viewing.headers;
    boolean get = http.method().equals(HttpMethod.GET);
    ResponseSelection selection =
        get || http.method().equals(HttpMethod.HEAD)
            ? ResponseSelection.of(viewer, get, answer.head(), answer.body().length())
            : new ResponseSelection(answer.head().status(), 0, answer.body().length(), null);
    http.response().setStatusCode(selection.status());
    MultiMap fields =
        (viewing.isProxied() ? proxiedHeads : heads)
            .fields(url == null ? "" : url, answer, selection);
    MultiMap out = http.response().headers();
    // The admin port's player sets fields of its own first, which the origin may not undo.
    if (out.isEmpty()) {
      out.setAll(fields);
    } else {
      out.addAll(fields);
    }
    return selection;
  }

  private LongConsumer logger(HttpServerRequest http, String target) {
    AccessLog lines = log;
    if (lines == null) {
      return bytes -> {};
    }
    Instant at = Instant.now();
    long began = System.nanoTime();
    String client = http.connection().remoteAddress().hostAddress();
    return bytes -> {
      String status =
          Objects.requireNonNullElse(http.response().headers().get("Cache-Status"), "-");
      lines.add(
          new AccessLog.Line(
              at,
              client,
              Urls.asRequested(http.method().name()),
              delivery.withoutTokens(Urls.asRequested(target)),
              http.response().getStatusCode(),
              bytes,
              (System.nanoTime() - began) / 1_000_000,
              status.substring(Math.max(0, status.lastIndexOf("Eddy;")))));
    };
  }
}
