package dev.eddy.gateway.delivery.internal.playlist;

import dev.eddy.cache.Content;
import dev.eddy.cache.Head;
import dev.eddy.cache.internal.Gzip;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.internal.LruMap;
import java.io.IOException;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Has long playlists read away from the node's loop, so that they delay no other stream. Where each
 * viewer of a crowd has its own, the node learns from a few in each second, and only rewrites the
 * rest. On the node's loop.
 */
public final class ReadingQueue {
  public static final String BUSY =
      "the node cannot rewrite playlists as fast as viewers ask for them";

  public static final String TOO_LONG =
      "the playlist is longer than " + (ListingReader.MAX_LENGTH >> 20) + " MiB";

  /** A shorter one takes the loop less than a millisecond. */
  private static final int LONG_BYTES = 32 << 10;

  /** A playlist in gzip is taken to grow so many times. */
  private static final int USUAL_COMPRESSION = 16;

  private static final long LEARNING_PERIOD_MILLIS = 1000;

  /**
   * In each period the node learns from so many short playlists of one stream, or from one long
   * one.
   */
  private static final int LEARNED_FROM = 32;

  /** How much of a stream's share of the present period is spent. */
  private record Period(long start, int spent, boolean anyLong) {}

  /** Once the oldest has waited this long for a worker, no more are taken. */
  private static final long LONGEST_WAIT_MILLIS = 1000;

  /**
   * Nor once a request takes this long to reach the node's loop, which is several times a
   * collection's pause.
   */
  private static final long LONGEST_LAG_MILLIS = 400;

  /** Reading takes several times a playlist's length of the heap, so longer ones take turns. */
  private static final int HUGE_BYTES = 1 << 20;

  private static final int MAX_STREAMS = 1024;
  private static final int LONGEST_NAME = 256;

  private final ListingReader reader;
  private final Loop loop;
  private final Supplier<Executor> workers;
  private final Map<String, Period> periods = new LruMap<>(MAX_STREAMS);
  private final Object turn = new Object();

  /** When each that waits for a worker came. The workers take from it. */
  private final Queue<Long> waitingSince = new ConcurrentLinkedQueue<>();

  public ReadingQueue(ListingReader reader, Loop loop, Supplier<Executor> workers) {
    this.reader = reader;
    this.loop = loop;
    this.workers = workers;
  }

  /**
   * Whether the answer to this request would be refused, so that the origin need not be asked. The
   * viewer asked at this time, in milliseconds.
   */
  public boolean refuses(ObjectRequest request, long askedAt) {
    Period period =
        isBehind() || loop.millis() - askedAt > LONGEST_LAG_MILLIS
            ? periods.get(nameOf(request))
            : null;
    return period != null && period.anyLong && (isBehind() || period.spent > LEARNED_FROM);
  }

  private static String nameOf(ObjectRequest request) {
    String name = StreamModel.nameOf(request.place());
    return name.substring(Math.max(0, name.length() - LONGEST_NAME));
  }

  private boolean isOneOfCrowd(ObjectRequest request, boolean isLong) {
    long now = loop.millis();
    Period last = periods.get(nameOf(request));
    Period period =
        last == null || now - last.start >= LEARNING_PERIOD_MILLIS
            ? new Period(now, 0, isLong)
            : last;
    periods.put(
        nameOf(request),
        new Period(period.start, period.spent + (isLong ? LEARNED_FROM : 1), isLong));
    return request.audience() instanceof Audience.OneViewer && period.spent >= LEARNED_FROM;
  }

  private boolean isBehind() {
    Long since = waitingSince.peek();
    return since != null && loop.millis() - since > LONGEST_WAIT_MILLIS;
  }

  /**
   * Takes over the content, which stays off the heap until it is read. {@code arrival} has no body
   * yet. The future is complete at once for a short playlist, and else completes on the loop. Its
   * value is null for one of a crowd's that can go to its viewer as it is. It fails with an {@link
   * UnreadableException}; with an {@link IOException} if the playlist cannot be unpacked; or with a
   * {@link RejectedExecutionException} if the node is behind.
   */
  public CompletableFuture<@Nullable PlaylistReading> read(
      ObjectRequest request, PlaylistArrival arrival, Content content) {
    CompletableFuture<@Nullable PlaylistReading> result = new CompletableFuture<>();
    long expected = content.length() * (isPacked(arrival.head()) ? USUAL_COMPRESSION : 1);
    boolean crowd = isOneOfCrowd(request, expected >= LONG_BYTES);
    if (expected < LONG_BYTES) {
      read(request, arrival, content, crowd, result);
      return result;
    }
    if (isBehind()) {
      content.release();
      return CompletableFuture.failedFuture(new RejectedExecutionException(BUSY));
    }
    waitingSince.add(loop.millis());
    workers
        .get()
        .execute(
            () -> {
              synchronized (expected < HUGE_BYTES ? result : turn) {
                waitingSince.poll();
                read(request, arrival, content, crowd, result);
              }
            });
    return result.whenCompleteAsync((reading, failure) -> {}, loop);
  }

  private void read(
      ObjectRequest request,
      PlaylistArrival headOnly,
      Content content,
      boolean crowd,
      CompletableFuture<@Nullable PlaylistReading> result) {
    if (crowd
        && !isPacked(headOnly.head())
        && headOnly.url().equals(request.url())
        && Listings.isSelfContained(content)) {
      content.release();
      result.complete(null);
      return;
    }
    byte[] sent = content.prefix((int) content.length());
    content.release();
    try {
      boolean packed = isPacked(headOnly.head());
      PlaylistArrival arrival = headOnly.withText(packed ? unpacked(sent) : sent);
      PlaylistReading reading = reader.read(request, arrival, !crowd);
      if (arrival.body().length >= LONG_BYTES) {
        reading
            .copy()
            .packAhead(packed ? sent : null, reading.audience() instanceof Audience.Everyone);
      }
      result.complete(reading);
    } catch (UnreadableException | IOException | RuntimeException failure) {
      result.completeExceptionally(failure);
    }
  }

  private static boolean isPacked(Head head) {
    return head.headers().tokens("Content-Encoding").contains("gzip");
  }

  private static byte[] unpacked(byte[] packed) throws IOException {
    byte[] text;
    try {
      text = Gzip.expand(packed, ListingReader.MAX_LENGTH + 1);
    } catch (IOException damaged) {
      throw new IOException("the origin sent a playlist in damaged gzip", damaged);
    }
    if (text.length > ListingReader.MAX_LENGTH) {
      throw new IOException(TOO_LONG);
    }
    return text;
  }
}
