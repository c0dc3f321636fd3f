package dev.eddy.gateway.delivery;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Content;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.Purpose;
import dev.eddy.gateway.delivery.internal.fetch.SwarmTransfer;
import dev.eddy.gateway.delivery.internal.prefetch.ObjectLoader;
import dev.eddy.gateway.delivery.internal.request.LoadListener;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.store.Lifetimes;
import dev.eddy.gateway.delivery.internal.store.SliceMarkers;
import dev.eddy.gateway.delivery.internal.trust.PublisherManifests;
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

/** What pins need of the delivery: whole objects, and their keys. On the loop. */
public final class Errands {
  /** How an errand ends. */
  public sealed interface Result {}

  /** The content is borrowed. A playlist is as the origin sent it, but for its base. */
  public record Brought(Stored stored, Content content) implements Result {}

  /** {@code lasting} if trying again soon is of no use. */
  public record Missed(String cause, boolean lasting) implements Result {}

  private final ObjectLoader loader;
  private final Routes routes;
  private final QueryFilter queries;
  private final PublisherManifests publishers;
  private final boolean originAccess;

  Errands(
      ObjectLoader loader,
      Routes routes,
      QueryFilter queries,
      PublisherManifests publishers,
      boolean originAccess) {
    this.loader = loader;
    this.routes = routes;
    this.queries = queries;
    this.publishers = publishers;
    this.originAccess = originAccess;
  }

  /** Behind viewers' traffic. The reply may come before this returns. */
  public void run(ObjectKey key, Consumer<Result> reply) {
    loader.load(
        ObjectRequest.of(key, Headers.NONE),
        Purpose.BACKGROUND,
        new LoadListener() {
          @Override
          public void loaded(Stored stored, Content content) {
            reply.accept(new Brought(stored, content));
          }

          @Override
          public void failed(String cause, boolean lasting) {
            reply.accept(new Missed(cause, lasting));
          }
        });
  }

  /** Whether a viewer, here or at a peer, is waiting for a fetch. */
  public boolean viewersWait() {
    return loader.fetches().anyUrgent();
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
    return keyFor(Urls.resolve(playlistUrl, reference.uri()), reference.range());
  }

  /** The same, for an absolute URL. */
  public @Nullable ObjectKey keyFor(String link, @Nullable ByteRange range) {
    String url = Urls.asRequested(routes.canonical(link));
    return routes.pathFor(url) == null ? null : ObjectKey.of(queries.keyUrl(url)).withRange(range);
  }

  /** The keys of the slices that this record stands for; none, if it holds its own bytes. */
  public static List<ObjectKey> slicesOf(ObjectRecord record, int limit) {
    return SliceMarkers.keys(record, limit);
  }

  /**
   * What to keep of a record that a peer carried here; null if it is not to be believed, or not
   * yet.
   */
  public @Nullable Stored admit(ObjectRecord record, Duration age) {
    String url = record.key().url();
    long validatedAt = loader.clock().millis() - age.toMillis();
    boolean good =
        validatedAt >= loader.purges().notBefore(url)
            && SwarmTransfer.isSound(record.key(), record.head())
            && (record.head().contentLength() < 0
                || record.head().contentLength() == record.length())
            && publishers.vouchesFor(record);
    return good
        ? new Stored(record, Lifetimes.ofFile(url, record.head(), validatedAt, true))
        : null;
  }

  /**
   * On a node with no origin access, players are offered only these of a master playlist's streams.
   */
  public void offerOnly(String url, @Nullable Predicate<Ladder.Rung> pinned) {
    if (!originAccess) {
      loader.playlists().offerOnly(url, pinned);
    }
  }
}
