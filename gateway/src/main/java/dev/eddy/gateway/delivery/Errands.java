package dev.eddy.gateway.delivery;

import dev.eddy.cache.Content;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Ladder;
import dev.eddy.hls.playlist.Reference;
import dev.eddy.hls.playlist.Urls;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Brings objects for the node itself: for pins, prefetch, manifests and cut-off peers. On the loop.
 */
public final class Errands {
  /** How an errand ends. */
  public sealed interface Result {}

  /** The content is borrowed. A playlist is as the origin sent it, but for its base. */
  public record Brought(Stored stored, Content content) implements Result {}

  /** {@code lasting} if trying again soon is of no use. */
  public record Missed(String cause, boolean lasting) implements Result {}

  private final Services services;
  private final Routes routes;
  private final QueryFilter queries;
  private final Catalogue catalogue;
  private final Purges purges;
  private final Fetches fetches;

  Errands(
      Services services,
      Routes routes,
      QueryFilter queries,
      Catalogue catalogue,
      Purges purges,
      Fetches fetches) {
    this.services = services;
    this.routes = routes;
    this.queries = queries;
    this.catalogue = catalogue;
    this.purges = purges;
    this.fetches = fetches;
  }

  /** Behind viewers' traffic. The reply may come before this returns. */
  public void run(ObjectKey key, Consumer<Result> reply) {
    run(Request.of(key, Headers.NONE), true, reply);
  }

  void run(Request asked, boolean background, Consumer<Result> reply) {
    Listing listing = catalogue.lookup(asked.key().url());
    Request request =
        asked
            .notBefore(catalogue.notBefore(listing))
            .notBefore(purges.notBefore(asked.key().url()));
    long now = services.loop().millis();
    PlaylistCopy playlist = services.playlists().find(request);
    Stored stored = services.shelf().find(request, listing);
    if (stored != null && services.shelf().isUsable(stored, request.notBefore(), now)) {
      services
          .shelf()
          .load(
              stored,
              copy -> {
                if (copy == null) {
                  fetch(request, listing, background, reply);
                } else {
                  hand(copy, reply);
                }
              });
    } else if (playlist != null && playlist.isFresh(now)) {
      hand(playlist.portable(request.key()), reply);
    } else {
      fetch(request, listing, background, reply);
    }
  }

  private void fetch(Request request, Listing listing, boolean background, Consumer<Result> reply) {
    Fetch running = fetches.find(request, Headers.NONE);
    if (running == null && fetches.refusal(listing) != null) {
      reply.accept(new Missed("the node is busy", false));
      return;
    }
    Fetch fetch = running != null ? running : fetches.open(request, Headers.NONE, listing, null);
    fetch.follow(new Waiter(request.key(), background, reply));
    if (running == null) {
      fetches.start(fetch, null);
    }
  }

  private static void hand(Copy copy, Consumer<Result> reply) {
    try {
      reply.accept(new Brought(copy.stored(), copy.content()));
    } finally {
      copy.content().release();
    }
  }

  private record Waiter(ObjectKey key, boolean isBackground, Consumer<Result> reply)
      implements Fetch.Follower {
    @Override
    public boolean update(Fetch fetch, Outcome outcome) {
      ObjectRecord record = fetch.record();
      if (outcome instanceof Outcome.Failed failed) {
        reply.accept(new Missed(failed.cause(), false));
      } else if (outcome instanceof Outcome.Listed listed && listed.shared()) {
        hand(listed.copy().portable(key), reply);
      } else if (outcome instanceof Outcome.Flowing flowing && !flowing.head().hasContent()) {
        int status = flowing.head().status();
        reply.accept(new Missed("the origin answered " + status, status < 500 && status != 429));
      } else if (outcome instanceof Outcome.Flowing flowing && record != null) {
        hand(new Copy(new Stored(record, flowing.freshness()), fetch.assembly.content()), reply);
      } else if (fetch.isKept()) {
        return false;
      } else {
        reply.accept(new Missed("a shared cache may not keep it", true));
      }
      return true;
    }
  }

  /** Whether a viewer, here or at a peer, is waiting for a fetch. */
  public boolean viewersWait() {
    return fetches.anyUrgent();
  }

  /** The URL at the origin for what an operator typed: a node's path, or that URL itself. */
  public String urlFor(String typed) {
    String path = routes.typedPath(typed);
    String url = path == null ? null : routes.urlFor(path);
    if (url == null) {
      throw new IllegalArgumentException(
          "give a path such as /vod/film/index.m3u8, or a URL under --origin or --allow-host");
    }
    return queries.keyUrl(url);
  }

  public String pathFor(String url) {
    return Objects.requireNonNullElse(routes.pathFor(url), url);
  }

  /** The key of a playlist's reference; null if it leads to a host that the node does not serve. */
  public @Nullable ObjectKey keyFor(String playlistUrl, Reference reference) {
    String url = Urls.asRequested(routes.canonical(Urls.resolve(playlistUrl, reference.uri())));
    return routes.pathFor(url) == null
        ? null
        : ObjectKey.of(queries.keyUrl(url)).withRange(reference.range());
  }

  /** The keys of the slices that this record stands for; none, if it holds its own bytes. */
  public static List<ObjectKey> slicesOf(ObjectRecord record, int limit) {
    return Slices.keys(record, limit);
  }

  /**
   * What to keep of a record that a peer carried here; null if it is not to be believed, or not
   * yet.
   */
  public @Nullable Stored admit(ObjectRecord record, Duration age) {
    String url = record.key().url();
    long validatedAt = services.loop().millis() - age.toMillis();
    boolean good =
        validatedAt >= purges.notBefore(url)
            && SwarmLeg.isSound(record.key(), record.head())
            && (record.head().contentLength() < 0
                || record.head().contentLength() == record.length())
            && services.publishers().vouchesFor(record);
    return good ? new Stored(record, Lifetimes.ofFile(url, record.head(), validatedAt)) : null;
  }

  /**
   * On a node with no origin access, players are offered only these of a master playlist's streams.
   */
  public void offerOnly(String url, @Nullable Predicate<Ladder.Rung> pinned) {
    if (!services.originAccess()) {
      services.playlists().offerOnly(url, pinned);
    }
  }
}
