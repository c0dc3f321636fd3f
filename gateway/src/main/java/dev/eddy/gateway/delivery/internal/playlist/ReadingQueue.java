package dev.eddy.gateway.delivery.internal.playlist;

import dev.eddy.cache.Content;
import dev.eddy.cache.Head;
import dev.eddy.cache.internal.Gzip;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.gateway.internal.credentials.Digests;
import dev.eddy.hls.internal.listing.UnreadableException;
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

/**
 * Has long playlists read away from the node's loop, so that they delay no other stream. Where each
 * viewer of a crowd has its own, the node learns from one in a second. On the node's loop.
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

  /** Once the oldest has waited this long for a worker, no more are taken. */
  private static final long LONGEST_WAIT_MILLIS = 1000;

  /** Reading takes several times a playlist's length of the heap, so longer ones take turns. */
  private static final int HUGE_BYTES = 1 << 20;

  private static final int MAX_STREAMS = 1024;

  private final ListingReader reader;
  private final Loop loop;
  private final Supplier<Executor> workers;
  private final Map<String, Long> learnedAt = new LruMap<>(MAX_STREAMS);
  private final Object turn = new Object();

  /** When each that waits for a worker came. The workers take from it. */
  private final Queue<Long> waitingSince = new ConcurrentLinkedQueue<>();

  public ReadingQueue(ListingReader reader, Loop loop, Supplier<Executor> workers) {
    this.reader = reader;
    this.loop = loop;
    this.workers = workers;
  }

  /** Whether the answer to this request would be refused, so that the origin need not be asked. */
  public boolean refuses(ObjectRequest request) {
    return isBehind() && learnedAt.containsKey(nameOf(request));
  }

  private static String nameOf(ObjectRequest request) {
    return Digests.of(StreamModel.nameOf(request.place()));
  }

  private boolean isBehind() {
    Long since = waitingSince.peek();
    return since != null && loop.millis() - since > LONGEST_WAIT_MILLIS;
  }

  /**
   * Takes over the content, which stays off the heap until it is read. {@code arrival} has no body
   * yet. The future is complete at once for a short playlist, and else completes on the loop. It
   * fails with an {@link UnreadableException}; with an {@link IOException} if the playlist cannot
   * be unpacked; or with a {@link RejectedExecutionException} if the node is behind.
   */
  public CompletableFuture<PlaylistReading> read(
      ObjectRequest request, PlaylistArrival arrival, Content content) {
    CompletableFuture<PlaylistReading> result = new CompletableFuture<>();
    long expected = content.length() * (isPacked(arrival.head()) ? USUAL_COMPRESSION : 1);
    if (expected < LONG_BYTES) {
      read(request, arrival, content, false, result);
      return result;
    }
    if (isBehind()) {
      content.release();
      return CompletableFuture.failedFuture(new RejectedExecutionException(BUSY));
    }
    long now = loop.millis();
    Long learned = learnedAt.get(nameOf(request));
    boolean crowd =
        request.audience() instanceof Audience.OneViewer
            && learned != null
            && now - learned < LEARNING_PERIOD_MILLIS;
    if (!crowd) {
      learnedAt.put(nameOf(request), now);
    }
    waitingSince.add(now);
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
      CompletableFuture<PlaylistReading> result) {
    byte[] sent = content.prefix((int) content.length());
    content.release();
    try {
      boolean packed = isPacked(headOnly.head());
      PlaylistArrival arrival = headOnly.withText(packed ? unpacked(sent) : sent);
      PlaylistReading reading = crowd ? reader.asItIs(request, arrival) : null;
      reading = reading != null ? reading : reader.read(request, arrival);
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
