package dev.eddy.load.bench;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import dev.eddy.load.OriginServer;
import dev.eddy.load.internal.LiveEdge;
import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Library.Segment;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** A library's files. Segments are seeded noise, so no two share a block. Safe on any thread. */
final class GeneratedContent implements OriginServer.Files, SegmentVerifier {
  private static final long KEPT_BYTES = 128 << 20;

  private final Library library;
  private final LongSupplier clock;
  private final @Nullable LiveEdge edge;
  private volatile @Nullable Instant startedAt;
  private final LoadingCache<Segment, byte[]> bodies =
      Caffeine.newBuilder()
          .maximumWeight(KEPT_BYTES)
          .weigher((Segment segment, byte[] body) -> body.length)
          .build(this::make);

  GeneratedContent(Library library, LongSupplier clock) {
    this.library = library;
    this.clock = clock;
    this.edge = LiveEdge.of(library);
  }

  @Override
  public @Nullable String playlist(String path) {
    long now = clock.getAsLong();
    Instant start = startedAt == null ? Instant.now().minusNanos(now) : startedAt;
    startedAt = now > 0 ? start : null;
    return edge == null ? library.textAt(path, start, now) : edge.textAt(path, start, now);
  }

  @Override
  public byte @Nullable [] segment(String path) {
    if (edge != null) {
      return edge.file(path, clock.getAsLong());
    }
    Segment segment = library.segmentAt(path);
    return segment != null && segment.sequence() <= library.listing(clock.getAsLong()).last()
        ? bodies.get(segment)
        : null;
  }

  @Override
  public long hold(String uri, boolean ranged) {
    return edge == null ? 0 : edge.hold(uri, ranged, clock.getAsLong());
  }

  @Override
  public List<LiveEdge.Chunk> growing(String path) {
    long now = clock.getAsLong();
    return edge == null
        ? List.of()
        : edge.growing(path, now).stream()
            .map(chunk -> new LiveEdge.Chunk(chunk.madeAt() - now, chunk.bytes()))
            .toList();
  }

  @Nullable LiveEdge edge() {
    return edge;
  }

  @Override
  public Check check(String name) {
    byte[] expected =
        Objects.requireNonNullElse(edge == null ? segment(name) : edge.file(name), new byte[0]);
    return new Check() {
      private long length;
      private long differing;

      @Override
      public void add(byte[] chunk) {
        int at = (int) Math.min(length, expected.length);
        int common = Math.min(chunk.length, expected.length - at);
        if (!Arrays.equals(chunk, 0, common, expected, at, at + common)) {
          for (int i = 0; i < common; i++) {
            differing += chunk[i] == expected[at + i] ? 0 : 1;
          }
        }
        length += chunk.length;
      }

      @Override
      public long wrongBytes() {
        return differing + Math.abs(expected.length - length);
      }
    };
  }

  private byte[] make(Segment segment) {
    return library.noise(segment);
  }
}
