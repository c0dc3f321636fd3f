package dev.eddy.gateway.player;

import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Body;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.delivery.Source;
import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.internal.browser.socket.PageAccess;
import dev.eddy.gateway.internal.browser.socket.PageWant;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Urls;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongToIntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Lets a page have from other pages only what it could read from the node: a WebSocket is not
 * subject to CORS, so that is applied here.
 *
 * @param handshake the headers with which the page opened its socket
 * @param node the URL by which it did
 */
record PageRules(
    Headers handshake,
    String node,
    Routes routes,
    RequestMapper requests,
    Delivery delivery,
    Cors cors,
    Runnable onAsk)
    implements PageAccess {
  private static final Set<String> BROWSERS_OWN =
      Set.of("cookie", "origin", "referer", "user-agent");

  PageRules {
    handshake = handshake.keep(BROWSERS_OWN::contains);
  }

  /**
   * What a segment at the CDN may vary by, beside the headers that the page names. The node sees no
   * others.
   */
  private static final Set<String> SEEN =
      Set.of(
          "accept-encoding",
          "origin",
          "user-agent",
          "range",
          "access-control-request-headers",
          "access-control-request-method");

  private static final Pattern HOST = Pattern.compile("https?://([\\w.-]{1,253}(:\\d{1,5})?)/");

  @Override
  public CompletableFuture<Verdict> blocksOf(PageWant want, LongToIntFunction blockSize) {
    String url = want.atCdn() ? atCdn(want.target()) : routes.urlFor(want.target());
    if (url == null) {
      Matcher host = HOST.matcher(want.target());
      return CompletableFuture.completedFuture(
          host.lookingAt() ? new OtherHost(host.group(1)) : new Unlisted());
    }
    String page = handshake.get("Origin");
    boolean sameOrigin = page == null || ((want.atCdn() ? url : node) + "/").startsWith(page + "/");
    // The socket's cookies are the node's, and never the CDN's.
    boolean withCookies = !want.atCdn() && (sameOrigin || want.credentials());
    Headers own =
        handshake.keep(
            name -> name.equals("cookie") ? withCookies : !(name.equals("origin") && sameOrigin));
    Request request =
        requests.of(
            url, want.headers().keep(name -> !BROWSERS_OWN.contains(name)).updatedBy(own), false);
    if (!want.atCdn()) {
      onAsk.run();
    }
    return delivery
        .blocksOf(request, want.maxAge(), blockSize)
        .thenCompose(
            list ->
                list == null || page == null || sameOrigin || routes.isOwnPage(page, url)
                    ? CompletableFuture.completedFuture(list)
                    : ifGranted(request, page, list))
        .thenApply(
            list ->
                list == null || (want.atCdn() && variesUnseen(list, want))
                    ? new Unlisted()
                    : new Listed(list));
  }

  /** Null unless the node may fetch it. A page's word makes nothing more fetchable. */
  private @Nullable String atCdn(String target) {
    String url = Urls.asRequested(routes.canonical(target));
    return routes.allows(url) ? url : null;
  }

  private static boolean variesUnseen(BlockList list, PageWant want) {
    return list.head().headers().tokens("Vary").stream()
        .anyMatch(name -> !SEEN.contains(name) && !want.headers().has(name));
  }

  private CompletableFuture<@Nullable BlockList> ifGranted(
      Request request, String page, BlockList list) {
    return cors.apply(request, new Answer(list.head(), 0, Body.of(new byte[0]), Source.NODE))
        .thenApply(
            answer -> {
              Headers grant = answer.head().headers();
              String allowed = grant.get("Access-Control-Allow-Origin");
              boolean granted =
                  request.headers().has("Cookie")
                      ? page.equals(allowed)
                          && "true".equals(grant.get("Access-Control-Allow-Credentials"))
                      : page.equals(allowed) || "*".equals(allowed);
              return granted ? list : null;
            });
  }
}
