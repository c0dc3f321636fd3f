package dev.eddy.gateway.delivery.internal.store;

import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.HttpDate;
import dev.eddy.gateway.delivery.internal.request.GuardedKeys;
import dev.eddy.gateway.delivery.internal.request.MediaTypes;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.hls.internal.stream.Presentation;
import java.time.Duration;

/** How long things stay fresh: the origin's word, the defaults, and the cap on live playlists. */
public final class Lifetimes {
  private static final long MEDIA = Duration.ofHours(1).toMillis();
  private static final long MASTER = Duration.ofSeconds(30).toMillis();
  private static final long FINISHED = Duration.ofSeconds(60).toMillis();
  private static final long LIVE = Duration.ofSeconds(1).toMillis();

  private Lifetimes() {}

  /** For anything but a playlist; {@code listed} if one names it as media. */
  public static Freshness ofFile(String url, Head head, long validatedAt, boolean listed) {
    // Each use of a guarded copy is held against the answer that the origin gives at that time.
    return GuardedKeys.isGuarded(url)
        ? Freshness.of(Headers.NONE, validatedAt, MEDIA)
        : Freshness.of(head.headers(), validatedAt, assumed(url, head, listed));
  }

  private static long assumed(String url, Head head, boolean listed) {
    return MediaTypes.isMedia(url, head, listed) ? MEDIA : sinceModified(head);
  }

  /** For what may change at any time: RFC 9111, section 4.2.2. */
  private static long sinceModified(Head head) {
    Long modified = HttpDate.parse(head.headers().get("Last-Modified"));
    Long date = HttpDate.parse(head.headers().get("Date"));
    return modified == null || date == null
        ? 0
        : Math.max(0, Math.min(MEDIA, (date - modified) / 10));
  }

  /** The answer to a blocking reload names one moment of the stream, so parts do not outdate it. */
  public static Freshness ofPlaylist(
      Presentation listing, Head head, long validatedAt, boolean blocking) {
    Extent extent = listing.extent();
    return switch (extent.state()) {
      case INDEX -> Freshness.of(head.headers(), validatedAt, MASTER);
      // An encoder that begins again writes a new manifest in the place of its last.
      case FINISHED ->
          Freshness.of(
              head.headers(),
              validatedAt,
              listing.offersRenditions() ? Math.min(FINISHED, sinceModified(head)) : FINISHED);
      case LIVE -> {
        LowLatency low = extent.lowLatency();
        Duration step =
            low == null || blocking || listing.offersRenditions() ? extent.target() : low.part();
        yield Freshness.of(head.headers(), validatedAt, LIVE).keptAtMost(step.toMillis() / 2);
      }
    };
  }
}
