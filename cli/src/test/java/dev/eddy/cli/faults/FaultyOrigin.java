package dev.eddy.cli.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.TestOrigin;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * An origin of one live stream and endless films, which misbehaves when told to and knows every
 * version that it has sent. Segments differ in length, validator, framing and lifetime.
 */
final class FaultyOrigin implements AutoCloseable {
  static final String LIVE = "/live/index.m3u8";
  static final int FILM_SEGMENTS = 60;
  static final String PINNED = "/pinned/index.m3u8";
  static final int PINNED_SEGMENTS = 4;

  private static final int WINDOW = 6;

  /** A request that comes just after an illness may join a fetch that the illness has doomed. */
  private static final long CONVALESCENCE = Duration.ofSeconds(2).toNanos();

  private record Illness(Fault fault, CountDownLatch over) {}

  private final TestOrigin server = new TestOrigin();
  private final long startedAt = System.nanoTime();
  private final Map<String, Set<Long>> versionsSent = new ConcurrentHashMap<>();
  private final AtomicLong version = new AtomicLong();
  private volatile Illness illness;
  private volatile long wellFrom = startedAt;

  FaultyOrigin() {
    server.otherwise(this::answer);
  }

  static String liveSegment(long second) {
    return "/live/" + second + ".ts";
  }

  static String filmSegment(long second) {
    return "/vod/" + second / FILM_SEGMENTS + "/" + second % FILM_SEGMENTS + ".ts";
  }

  TestOrigin server() {
    return server;
  }

  /** The number of the newest live segment. */
  long second() {
    return WINDOW + TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startedAt);
  }

  void fallIll(Fault fault) {
    illness = new Illness(fault, new CountDownLatch(1));
  }

  void recover() {
    wellFrom = System.nanoTime() + CONVALESCENCE;
    Illness past = illness;
    illness = null;
    past.over().countDown();
  }

  /** Something breaks its connections, which counts as an illness that is over at once. */
  void interrupt(Runnable breaking) {
    wellFrom = System.nanoTime() + CONVALESCENCE;
    breaking.run();
    wellFrom = System.nanoTime() + CONVALESCENCE;
  }

  /** Every segment gets other bytes, of the same length. */
  void changeContent() {
    version.incrementAndGet();
  }

  boolean wellSince(long nanos) {
    return illness == null && nanos - wellFrom >= 0;
  }

  boolean hasChanged(String path) {
    return path.endsWith(".ts") && versionsSent.getOrDefault(path, Set.of()).size() > 1;
  }

  Stream<byte[]> versions(String path) {
    return versionsSent.getOrDefault(path, Set.of()).stream().map(each -> body(path, each));
  }

  /** Whether all that was sent of this segment adds up to one copy. */
  boolean sentOnce(String path) {
    return server.sent(path) == length(path);
  }

  @Override
  public void close() {
    server.close();
  }

  private Reply answer(TestOrigin.Seen request) throws IOException {
    String path = request.path();
    Illness now = illness;
    if (now != null && now.fault().kind() == Fault.Kind.FAIL) {
      return Reply.status(now.fault().luck() < 0.5 ? 500 : 503);
    }
    if (now != null && now.fault().kind() == Fault.Kind.THROTTLE) {
      return Reply.status(429).header("Retry-After", "1");
    }
    if (now != null && now.fault().kind() == Fault.Kind.HANG_UP) {
      throw new IOException("closed with no answer, as the schedule asked");
    }
    long sent = path.equals(LIVE) ? second() : version.get();
    versionsSent.computeIfAbsent(path, first -> ConcurrentHashMap.newKeySet()).add(sent);
    byte[] body = body(path, sent);
    Reply reply = dress(Reply.file(body), new SplittableRandom(path.hashCode()), sent);
    if (now == null) {
      return reply;
    }
    long at = (long) (now.fault().luck() * body.length);
    return now.fault().kind() == Fault.Kind.STALL
        ? reply.pausingAt(at, now.over())
        : reply.droppingAt(at);
  }

  private static Reply dress(Reply reply, SplittableRandom traits, long version) {
    if (traits.nextInt(4) > 0) {
      reply.etag("v" + version);
    }
    if (traits.nextInt(4) == 0) {
      reply.chunked();
    }
    if (traits.nextInt(4) == 0) {
      reply.ignoringRanges();
    }
    return traits.nextInt(4) == 0 ? reply.cacheControl("max-age=8") : reply;
  }

  private static byte[] body(String path, long version) {
    if (path.equals(LIVE)) {
      return playlist(version - WINDOW + 1, WINDOW, "");
    }
    return path.endsWith(".m3u8")
        ? playlist(0, path.equals(PINNED) ? PINNED_SEGMENTS : FILM_SEGMENTS, "#EXT-X-ENDLIST\n")
        : Bytes.random(((long) path.hashCode() << 32) + version, length(path));
  }

  /** From one block to three. */
  private static int length(String path) {
    return new SplittableRandom(~path.hashCode()).nextInt(200_000, 700_000);
  }

  private static byte[] playlist(long first, int count, String end) {
    String head = "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:" + first + "\n";
    return LongStream.range(first, first + count)
        .mapToObj(number -> "#EXTINF:1.0,\n" + number + ".ts\n")
        .collect(Collectors.joining("", head, end))
        .getBytes(UTF_8);
  }
}
