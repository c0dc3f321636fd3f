package dev.eddy.load.internal;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Library.Segment;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A library's low-latency stream, whose segments are made a part at a time. Parts are numbered from
 * the first of segment 0. Times are in nanoseconds since the start of the run. Thread-safe.
 */
public final class LiveEdge {
  private static final Pattern PART = Pattern.compile("(/t\\d+/r\\d+/\\d+)\\.(\\d{1,2})\\.ts");
  private static final Pattern PLAYLIST = Pattern.compile("/t\\d+/r\\d+/index\\.m3u8");
  private static final Pattern BLOCKING =
      Pattern.compile("[?&]_HLS_msn=(\\d{1,9})&_HLS_part=(\\d{1,2})");

  /**
   * So many whole segments are listed with their parts, and a request is held for no more than so
   * many parts.
   */
  private static final int LISTED_IN_PARTS = 2;

  private static final int HELD_PARTS = 3;
  private static final long KEPT_BYTES = 128 << 20;

  /** The next bytes of a growing segment, and when they are made. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Chunk(long madeAt, byte[] bytes) {}

  private final Library library;
  private final Duration segment;
  private final int parts;
  private final LoadingCache<Segment, byte[]> bodies;

  private LiveEdge(Library library) {
    this.library = library;
    this.segment = library.content().segment();
    this.parts = library.content().parts();
    this.bodies =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(KEPT_BYTES)
            .weigher((Segment name, byte[] body) -> body.length)
            .build(this::make);
  }

  /** Null for any other format. */
  public static @Nullable LiveEdge of(Library library) {
    return library.content().format().isLowLatency() ? new LiveEdge(library) : null;
  }

  public Library library() {
    return library;
  }

  public Duration part() {
    return segment.dividedBy(parts);
  }

  public long madeAt(long part) {
    return Library.recordedAt(0, segment) + (part + 1) * part().toNanos();
  }

  public long lastMade(long now) {
    return (now - Library.recordedAt(0, segment)) / part().toNanos() - 1;
  }

  /**
   * Where in its segment a part ends. The first holds a key frame, and is twice as long as each
   * other.
   */
  public int end(Segment whole, int index) {
    return index < 0 ? 0 : (int) ((long) library.size(whole) * (index + 2) / (parts + 1));
  }

  private byte[] make(Segment whole) {
    byte[] body = library.noise(whole);
    for (int i = 0; i < parts && end(whole, i - 1) < body.length; i++) {
      // So that no part is taken for a playlist.
      body[end(whole, i - 1)] = Library.TS_SYNC;
    }
    return body;
  }

  private byte[] bytesOf(Segment whole, int index) {
    return Arrays.copyOfRange(bodies.get(whole), end(whole, index - 1), end(whole, index));
  }

  /**
   * The segment or part at this path, whether or not it exists yet; null if the path names none.
   */
  public byte @Nullable [] file(String path) {
    Matcher part = PART.matcher(path);
    Segment whole = library.segmentAt(part.matches() ? part.group(1) + ".ts" : path);
    if (whole == null || !part.matches()) {
      return whole == null ? null : bodies.get(whole);
    }
    int index = Integer.parseInt(part.group(2));
    return index < parts ? bytesOf(whole, index) : null;
  }

  /** The same, if all of it has been made. */
  public byte @Nullable [] file(String path, long now) {
    return lastPartOf(path) <= lastMade(now) ? file(path) : null;
  }

  /** -1 if the path names no media. */
  private long lastPartOf(String path) {
    Matcher part = PART.matcher(path);
    Segment whole = library.segmentAt(part.matches() ? part.group(1) + ".ts" : path);
    return whole == null
        ? -1
        : whole.sequence() * parts + (part.matches() ? Integer.parseInt(part.group(2)) : parts - 1);
  }

  /**
   * How long the origin holds a request before it answers as usual: a blocking reload, a hinted
   * part, or a range of a growing segment.
   */
  public long hold(String uri, boolean ranged, long now) {
    String path = Urls.withoutQuery(uri);
    Matcher blocking = BLOCKING.matcher(uri);
    if (isGrowing(path, now)) {
      return ranged ? madeAt(lastPartOf(path)) - now : 0;
    }
    long awaited =
        PLAYLIST.matcher(path).matches() && blocking.find()
            ? Long.parseLong(blocking.group(1)) * parts
                + Math.min(parts, Integer.parseInt(blocking.group(2)))
            : PART.matcher(path).matches() ? lastPartOf(path) : -1;
    return awaited > lastMade(now) + HELD_PARTS ? 0 : Math.max(0, madeAt(awaited) - now);
  }

  private boolean isGrowing(String path, long now) {
    Segment whole = library.content().format().isDash() ? library.segmentAt(path) : null;
    return whole != null && whole.sequence() == (lastMade(now) + 1) / parts;
  }

  /** All chunks of the DASH segment that is being made; none for any other path. */
  public List<Chunk> growing(String path, long now) {
    Segment whole = isGrowing(path, now) ? library.segmentAt(path) : null;
    return whole == null
        ? List.of()
        : IntStream.range(0, parts)
            .mapToObj(i -> new Chunk(madeAt(whole.sequence() * parts + i), bytesOf(whole, i)))
            .toList();
  }

  /** As {@link Library#textAt}. */
  public @Nullable String textAt(String path, Instant start, long now) {
    return PLAYLIST.matcher(path).matches() ? playlist(now) : library.textAt(path, start, now);
  }

  private String playlist(long now) {
    long hinted = lastMade(now) + 1;
    long first = library.listing(now).first();
    double seconds = part().toNanos() / 1e9;
    StringBuilder text =
        new StringBuilder(
            String.format(
                Locale.ROOT,
                """
        #EXTM3U
        #EXT-X-VERSION:6
        #EXT-X-TARGETDURATION:%d
        #EXT-X-SERVER-CONTROL:CAN-BLOCK-RELOAD=YES,PART-HOLD-BACK=%.5f
        #EXT-X-PART-INF:PART-TARGET=%.5f
        #EXT-X-MEDIA-SEQUENCE:%d
        """,
                (long) Math.ceil(seconds * parts),
                LowLatency.USUAL_PARTS_BEHIND * seconds,
                seconds,
                first));
    for (long part = first * parts; part < hinted; part++) {
      if (part / parts >= hinted / parts - LISTED_IN_PARTS) {
        text.append(
            String.format(
                Locale.ROOT,
                "#EXT-X-PART:DURATION=%.5f,URI=\"%d.%d.ts\"\n",
                seconds,
                part / parts,
                part % parts));
      }
      if (part % parts == parts - 1) {
        text.append(
            String.format(Locale.ROOT, "#EXTINF:%.5f,\n%d.ts\n", seconds * parts, part / parts));
      }
    }
    return text
        + "#EXT-X-PRELOAD-HINT:TYPE=PART,URI=\""
        + hinted / parts
        + "."
        + hinted % parts
        + ".ts\"\n";
  }
}
