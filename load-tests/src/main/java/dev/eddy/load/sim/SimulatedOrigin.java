package dev.eddy.load.sim;

import dev.eddy.cache.Block;
import dev.eddy.cache.BlockBuffer;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.load.internal.ViewerTokens;
import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Scenario;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.net.URL;
import java.nio.charset.StandardCharsets;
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
   */
  record OriginResponse(Head head, List<ByteBuf> body, boolean media) {}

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

  OriginResponse get(String url, Headers request) {
    String path = Urls.withoutQuery(url).substring(URL.length());
    if ((viewers.tokens() && !ViewerTokens.isIn(url))
        || (viewers.cookies() && !ViewerTokens.isInCookie(request.get("Cookie")))) {
      return refusal(403);
    }
    long now = clock.getAsLong();
    Library.Listing listed = library.listing(now);
    Library.Segment segment = library.segmentAt(path);
    if (segment != null) {
      return segment.sequence() > listed.last()
          ? refusal(404)
          : segment(segment, ByteRange.fromHeader(request.get("Range")));
    }
    String text = library.textAt(path, timeOfDay.instant().minusNanos(now), now);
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

  /** Nothing here ever changes, so {@code If-Range} always holds. */
  private OriginResponse segment(Library.Segment segment, @Nullable ByteRange asked) {
    int length = library.size(segment);
    ByteRange part = asked == null ? null : asked.within(length);
    long from = part == null ? 0 : part.first();
    long to = part == null ? length : part.last() + 1;
    List<ByteBuf> body = new ArrayList<>();
    long at = 0;
    for (Block block : media.blocks(segment)) {
      int skip = (int) Math.max(0, from - at);
      int count = (int) Math.min(block.size(), to - at) - skip;
      if (count > 0) {
        body.add(count == block.size() ? new BlockBuffer(block) : block.bytes().slice(skip, count));
      }
      at += block.size();
    }
    Headers headers =
        Headers.of(
            "Content-Type",
            "video/mp2t",
            "Content-Length",
            Long.toString(to - from),
            "Cache-Control",
            LASTING,
            "ETag",
            '"' + Long.toHexString(library.seedOf(segment)) + '"');
    return new OriginResponse(
        part == null
            ? new Head(200, headers)
            : new Head(206, headers.with("Content-Range", "bytes " + part + "/" + length)),
        body,
        true);
  }
}
