package dev.eddy.load.sim;

import dev.eddy.cache.BlockBuffer;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.load.internal.LiveEdge;
import dev.eddy.load.internal.ViewerTokens;
import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Scenario;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** What the origin answers, at a time. */
final class SimulatedOrigin {
  static final String URL = "http://origin.invalid";

  private static final String LASTING = "public, max-age=86400";

  /**
   * One response.
   *
   * @param body borrowed; each part that is a whole block is a {@link BlockBuffer}
   * @param waits for a growing segment, the nanoseconds from now until each part of the body is
   *     made
   */
  record OriginResponse(Head head, List<ByteBuf> body, boolean media, List<Long> waits) {
    OriginResponse(Head head, List<ByteBuf> body, boolean media) {
      this(head, body, media, List.of());
    }
  }

  private final Library library;
  private final SimulatedMedia media;
  private final LongSupplier clock;
  private final InstantSource timeOfDay;
  private final Scenario.Habits viewers;

  /** The clock gives nanoseconds since the start of the run. */
  SimulatedOrigin(
      Library library,
      SimulatedMedia media,
      LongSupplier clock,
      InstantSource timeOfDay,
      Scenario.Habits viewers) {
    this.timeOfDay = timeOfDay;
    this.viewers = viewers;
    this.library = library;
    this.media = media;
    this.clock = clock;
  }

  /** In nanoseconds, until the origin answers this. */
  long hold(String url, Headers request) {
    return media.edge == null
        ? 0
        : media.edge.hold(url.substring(URL.length()), request.has("Range"), clock.getAsLong());
  }

  OriginResponse get(String url, Headers request) {
    String path = Urls.withoutQuery(url).substring(URL.length());
    if ((viewers.tokens() && !ViewerTokens.isIn(url))
        || (viewers.cookies() && !ViewerTokens.isInCookie(request.get("Cookie")))) {
      return refusal(403);
    }
    long now = clock.getAsLong();
    Library.Listing listed = library.listing(now);
    ByteRange range = ByteRange.fromHeader(request.get("Range"));
    LiveEdge edge = media.edge;
    Instant start = timeOfDay.instant().minusNanos(now);
    String text = edge == null ? library.textAt(path, start, now) : edge.textAt(path, start, now);
    if (text == null && edge != null) {
      return atEdge(edge, path, range, now);
    }
    Library.Segment segment = library.segmentAt(path);
    if (segment != null) {
      return segment.sequence() > listed.last() ? refusal(404) : segment(segment, range);
    }
    return text == null
        ? refusal(404)
        : playlist(text, listed.ended() || text.contains("#EXT-X-STREAM-INF"));
  }

  private static OriginResponse refusal(int status) {
    return new OriginResponse(
        new Head(status, Headers.of("Content-Length", "0")), List.of(), false);
  }

  private static OriginResponse playlist(String text, boolean lasting) {
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    Headers headers =
        Headers.of(
            "Content-Type",
            text.startsWith("<") ? "application/dash+xml" : "application/vnd.apple.mpegurl",
            "Content-Length",
            Integer.toString(bytes.length));
    return new OriginResponse(
        new Head(200, lasting ? headers.with("Cache-Control", LASTING) : headers),
        List.of(Unpooled.wrappedBuffer(bytes)),
        false);
  }

  private static OriginResponse atEdge(
      LiveEdge edge, String path, @Nullable ByteRange asked, long now) {
    List<LiveEdge.Chunk> chunks = edge.growing(path, now);
    if (!chunks.isEmpty()) {
      return new OriginResponse(
          new Head(200, mediaHeaders(path)),
          chunks.stream().map(chunk -> Unpooled.wrappedBuffer(chunk.bytes())).toList(),
          true,
          chunks.stream().map(chunk -> chunk.madeAt() - now).toList());
    }
    byte[] file = edge.file(path, now);
    return file == null ? refusal(404) : file(path, List.of(Unpooled.wrappedBuffer(file)), asked);
  }

  private OriginResponse segment(Library.Segment segment, @Nullable ByteRange asked) {
    return file(
        Long.toHexString(library.seedOf(segment)),
        media.blocks(segment).stream().<ByteBuf>map(BlockBuffer::new).toList(),
        asked);
  }

  private static Headers mediaHeaders(String tag) {
    return Headers.of(
        "Content-Type", "video/mp2t", "Cache-Control", LASTING, "ETag", '"' + tag + '"');
  }

  /** Nothing here ever changes, so {@code If-Range} always holds. */
  private static OriginResponse file(String tag, List<ByteBuf> pieces, @Nullable ByteRange asked) {
    int length = pieces.stream().mapToInt(ByteBuf::readableBytes).sum();
    ByteRange part = asked == null ? null : asked.within(length);
    long from = part == null ? 0 : part.first();
    long to = part == null ? length : part.last() + 1;
    List<ByteBuf> body = new ArrayList<>();
    long at = 0;
    for (ByteBuf piece : pieces) {
      int size = piece.readableBytes();
      int skip = (int) Math.max(0, from - at);
      int count = (int) Math.min(size, to - at) - skip;
      if (count > 0) {
        body.add(count == size ? piece : piece.slice(skip, count));
      }
      at += size;
    }
    Headers headers = mediaHeaders(tag).with("Content-Length", Long.toString(to - from));
    return new OriginResponse(
        part == null
            ? new Head(200, headers)
            : new Head(206, headers.with("Content-Range", "bytes " + part + "/" + length)),
        body,
        true);
  }
}
