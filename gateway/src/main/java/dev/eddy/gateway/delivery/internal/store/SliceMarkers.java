package dev.eddy.gateway.delivery.internal.store;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.gateway.delivery.internal.request.ContentRange;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import java.util.List;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * How a file that is too long to be one object is stored. Its key holds a <em>marker</em>: the
 * file's head with no body, which is cached, validated and shared like any object. Its bytes are
 * aligned ranges, each an object too, that must carry the marker's validator.
 */
public final class SliceMarkers {
  public static final int SIZE = 4 << 20;

  /** In a marker, the length of the file. Origins cannot set it, and viewers never see it. */
  public static final String LENGTH = "Eddy-Sliced-Length";

  private SliceMarkers() {}

  /** Of the file; -1 if the head is no marker, or a malformed one. */
  public static long length(Head head) {
    String stated = head.headers().get(LENGTH);
    return stated == null
        ? -1
        : new Head(200, Headers.of("Content-Length", stated)).contentLength();
  }

  /** The marker to keep in place of this response, or null if it is not one to slice. */
  public static @Nullable Head markerFor(ObjectRequest request, Head head) {
    ContentRange range = ContentRange.of(head);
    long sent = range == null ? head.contentLength() : range.length();
    long total = range == null ? sent : range.total();
    boolean ranges =
        range != null
            || (head.status() == 200
                && request.key().range() == null
                && head.headers().tokens("Accept-Ranges").contains("bytes"));
    if (sent <= ObjectRecord.MAX_LENGTH
        || total < sent
        || !ranges
        || request.alone()
        || head.strongValidator() == null) {
      return null;
    }
    Headers headers = head.headers().without("Content-Range").with("Content-Length", "0");
    return new Head(200, headers.with(LENGTH, Long.toString(total)));
  }

  public static boolean isMarker(Head head) {
    return head.headers().has(LENGTH);
  }

  /** The first so many slices of a marker; none for any other record. */
  public static List<ObjectKey> keys(ObjectRecord record, int limit) {
    long length = length(record.head());
    return LongStream.iterate(0, first -> first < length, first -> first + SIZE)
        .limit(limit)
        .mapToObj(
            first ->
                ObjectKey.of(record.key().url())
                    .withRange(new ByteRange(first, Math.min(length, first + SIZE) - 1)))
        .toList();
  }

  /** Whether a range is short enough to be an object of its own, in a file of any length. */
  static boolean isOneObject(ByteRange range) {
    long length = range.isClosed() ? range.last() - range.first() + 1 : range.last();
    return length >= 0 && length <= ObjectRecord.MAX_LENGTH;
  }
}
