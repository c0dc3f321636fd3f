package dev.eddy.gateway.player;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.hls.playlist.Urls;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Gives each viewer the CORS fields that the origin would, for an object that was fetched for
 * somebody else. The origin is asked once for each folder and page origin. Thread-safe.
 */
final class Cors {
  private static final String ALLOW = "Access-Control-Allow-Origin";
  private static final Duration REMEMBERED = Duration.ofMinutes(1);
  private static final int MAX_REMEMBERED = 10_000;

  /** A cached object does not wait longer than this for an origin that is unwell. */
  private static final Duration PATIENCE = Duration.ofSeconds(2);

  private record Page(String folder, String origin) {}

  private final Origin origin;
  private final AsyncCache<Page, Headers> grants;

  /** What the origin last granted, for as long as it is being asked again or gives no answer. */
  private final Cache<Page, Headers> lastGrants =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_REMEMBERED).build();

  Cors(Origin origin, InstantSource clock) {
    this.origin = origin;
    this.grants =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
            .maximumSize(MAX_REMEMBERED)
            .expireAfterWrite(REMEMBERED)
            .buildAsync();
  }

  /** Never fails. Complete at once unless the origin has to be asked. */
  CompletableFuture<Answer> apply(Request request, Answer answer) {
    String viewer = request.headers().get("Origin");
    Headers headers = answer.head().headers();
    String allowed = viewer == null ? null : headers.get(ALLOW);
    if (viewer == null || ("*".equals(allowed) && !headers.tokens("Vary").contains("origin"))) {
      return CompletableFuture.completedFuture(answer);
    }
    Page page = new Page(Urls.folder(Urls.withoutQuery(request.key().url())), viewer);
    if (answer.source().isFirstHand() && answer.head().hasContent()) {
      lastGrants.put(page, grantIn(answer.head()));
      grants.put(page, CompletableFuture.completedFuture(grantIn(answer.head())));
    }
    if (answer.source().isFirstHand() || viewer.equals(allowed)) {
      return CompletableFuture.completedFuture(answer);
    }
    CompletableFuture<Headers> asked =
        grants.get(
            page,
            (unused, executor) ->
                ask(request)
                    .whenComplete(
                        (grant, error) -> {
                          if (grant != null) {
                            lastGrants.put(page, grant);
                          }
                        }));
    Headers last = lastGrants.getIfPresent(page);
    return (last == null ? asked : CompletableFuture.completedFuture(last))
        .handle((grant, error) -> grant == null ? grantForAll(answer.head()) : grant)
        .thenApply(grant -> answer.withHead(granted(answer.head(), grant)));
  }

  /** Completes with null, which is not remembered, unless the origin gives a proper answer. */
  private CompletableFuture<Headers> ask(Request request) {
    return origin
        .probe(request.url(), request.headers())
        .orTimeout(PATIENCE.toMillis(), TimeUnit.MILLISECONDS)
        .handle((head, error) -> head != null && head.status() < 400 ? grantIn(head) : null);
  }

  private static Headers grantIn(Head head) {
    return head.headers().keep(Cors::isGrant);
  }

  private static Headers grantForAll(Head head) {
    return "*".equals(head.headers().get(ALLOW)) ? grantIn(head) : Headers.NONE;
  }

  private static boolean isGrant(String name) {
    return name.startsWith("access-control-");
  }

  static Head granted(Head head, Headers grant) {
    return head.withHeaders(
        head.headers().keep(name -> !isGrant(name)).updatedBy(grant).varyingBy("Origin"));
  }
}
