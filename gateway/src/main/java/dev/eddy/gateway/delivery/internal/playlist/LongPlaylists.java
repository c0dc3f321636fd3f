package dev.eddy.gateway.delivery.internal.playlist;

import dev.eddy.cache.Content;
import dev.eddy.cache.Head;
import dev.eddy.cache.internal.Gzip;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.store.TransitMemory;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.internal.LruMap;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.InstantSource;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Rewrites long playlists that are each one viewer's, away from the node's loop. The node learns
 * from one viewer's in a second, and a crowd's others only need their links led home. On the node's
 * loop.
 */
public final class LongPlaylists {
  public static final String BUSY =
      "the node cannot rewrite playlists as fast as viewers ask for them";

  /** A shorter one takes the loop less than a millisecond. */
  private static final int LONG_BYTES = 32 << 10;

  private static final long LEARNING_PERIOD_MILLIS = 1000;

  /** Once the oldest has waited this long for a worker, no more are taken. */
  private static final long LONGEST_WAIT_MILLIS = 2000;

  private static final int MAX_STREAMS = 1024;

  private final Routes routes;
  private final InstantSource clock;
  private final TransitMemory memory;
  private final Supplier<Executor> workers;
  private final Map<String, Long> learnedAt = new LruMap<>(MAX_STREAMS);

  /** When each that waits for a worker came. The workers take from it. */
  private final Queue<Long> waitingSince = new ConcurrentLinkedQueue<>();

  public LongPlaylists(
      Routes routes, InstantSource clock, TransitMemory memory, Supplier<Executor> workers) {
    this.routes = routes;
    this.clock = clock;
    this.memory = memory;
    this.workers = workers;
  }

  /** The node has just learned from this viewer's playlist. */
  public void learned(ObjectRequest request, Playlist playlist) {
    if (playlist.size() >= LONG_BYTES && playlist.type() != Playlist.Type.MASTER) {
      learnedAt.put(Urls.withoutQuery(request.place()), clock.millis());
    }
  }

  /** Whether the answer to this request is one for the workers. */
  public boolean takes(ObjectRequest request) {
    Long at =
        request.audience() instanceof Audience.OneViewer
            ? learnedAt.get(Urls.withoutQuery(request.place()))
            : null;
    return at != null && clock.millis() - at < LEARNING_PERIOD_MILLIS;
  }

  public boolean isBehind() {
    Long since = waitingSince.peek();
    return since != null && clock.millis() - since > LONGEST_WAIT_MILLIS;
  }

  /**
   * Takes over the content, which stays off the heap until a worker is free. The future completes
   * on that worker, with what {@code then} makes of the playlist.
   */
  public <T> CompletableFuture<T> rewrite(
      ObjectRequest request,
      Head head,
      long validatedAt,
      Content content,
      Function<RewrittenPlaylist, T> then) {
    long length = content.length();
    memory.charge(length);
    waitingSince.add(clock.millis());
    return CompletableFuture.supplyAsync(
        () -> {
          waitingSince.poll();
          byte[] body = content.prefix(PlaylistCache.MAX_LENGTH);
          content.release();
          memory.charge(-length);
          return then.apply(
              new PlaylistReading(routes, request, unpacked(head, validatedAt, request.url(), body))
                  .forItsViewer());
        },
        workers.get());
  }

  private static PlaylistArrival unpacked(Head head, long validatedAt, String url, byte[] body) {
    if (!head.headers().tokens("Content-Encoding").contains("gzip")) {
      return new PlaylistArrival(head, validatedAt, url, body, PlaylistArrival.From.ORIGIN);
    }
    try {
      byte[] text = Gzip.expand(body, PlaylistCache.MAX_LENGTH + 1);
      if (text.length > PlaylistCache.MAX_LENGTH) {
        throw new IOException("it is too long");
      }
      return unpacked(
          head.withHeaders(head.headers().without("Content-Encoding")), validatedAt, url, text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
