package dev.eddy.gateway.player;

import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Body;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.delivery.Source;
import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.internal.browser.PageAccess;
import dev.eddy.gateway.origin.Routes;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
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

  @Override
  public CompletableFuture<@Nullable BlockList> blocksOf(
      String path, Headers headers, boolean credentials) {
    String url = routes.urlFor(path);
    if (url == null) {
      return CompletableFuture.completedFuture(null);
    }
    String page = handshake.get("Origin");
    boolean sameOrigin = page == null || (node + "/").startsWith(page + "/");
    Headers own =
        handshake.keep(
            name ->
                BROWSERS_OWN.contains(name)
                    && !name.equals(sameOrigin ? "origin" : credentials ? "" : "cookie"));
    Request request =
        requests.of(url, headers.keep(name -> !BROWSERS_OWN.contains(name)).updatedBy(own), false);
    onAsk.run();
    return delivery
        .blocksOf(request)
        .thenCompose(
            list ->
                list == null || page == null || sameOrigin || routes.isOwnPage(page, url)
                    ? CompletableFuture.completedFuture(list)
                    : ifGranted(request, page, list));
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
