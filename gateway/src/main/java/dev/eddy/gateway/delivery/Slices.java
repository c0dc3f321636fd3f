package dev.eddy.gateway.delivery;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Sharing;
import dev.eddy.p2p.Loop;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Serves a file that is too long to be one object. Its key holds a <em>marker</em>: the file's head
 * with no body, which is cached, validated and shared like any object. Its bytes are aligned
 * ranges, each an object too, that must carry the marker's validator. On the node's loop.
 */
final class Slices {
  static final int SIZE = 4 << 20;

  /** In a marker, the length of the file. Origins cannot set it, and viewers never see it. */
  private static final String LENGTH = "Eddy-Sliced-Length";

  private final Loop loop;
  private final BiConsumer<Request, Consumer<Answer>> objects;

  Slices(Loop loop, BiConsumer<Request, Consumer<Answer>> objects) {
    this.loop = loop;
    this.objects = objects;
  }

  /** The marker to keep in place of this response, or null if it is not one to slice. */
  static @Nullable Head markerFor(Request request, Head head) {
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
        || head.strongValidator() == null
        || !Sharing.allows(request.headers(), head)) {
      return null;
    }
    Headers headers = head.headers().without("Content-Range").with("Content-Length", "0");
    return new Head(200, headers.with(LENGTH, Long.toString(total)));
  }

  static boolean isMarker(Head head) {
    return head.headers().has(LENGTH);
  }

  /** The first so many slices of a marker; none for any other record. */
  static List<ObjectKey> keys(ObjectRecord record, int limit) {
    String stated = record.head().headers().get(LENGTH);
    long length =
        stated == null ? 0 : new Head(200, Headers.of("Content-Length", stated)).contentLength();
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

  /** Gets an object; and if that is a marker, the file. */
  void get(Request request, Consumer<Answer> reply) {
    objects.accept(request, answer -> open(request, answer, true, reply));
  }

  private void open(Request request, Answer marker, boolean mayRetry, Consumer<Answer> reply) {
    String stated = marker.head().headers().get(LENGTH);
    if (stated == null) {
      reply.accept(marker);
      return;
    }
    marker.body().close();
    long length = new Head(200, Headers.of("Content-Length", stated)).contentLength();
    Head head =
        marker
            .head()
            .withHeaders(marker.head().headers().without(LENGTH).without("Content-Length"));
    ByteRange wanted =
        (request.cut() == null ? new ByteRange(0, ByteRange.OPEN) : request.cut()).within(length);
    if (length < 0) {
      reply.accept(Answer.error(502, "a large file's record is malformed", marker.source()));
      return;
    }
    SlicedBody body =
        new SlicedBody(loop, objects, request, head, length, wanted == null ? 0 : wanted.last());
    if (wanted == null) {
      reply.accept(new Answer(head, marker.age(), body, marker.source()));
      return;
    }
    // The head waits for the first slice, which shows whether the marker still holds.
    body.slice(wanted.first() / SIZE)
        .whenComplete(
            (first, error) -> {
              if (error == null) {
                reply.accept(new Answer(head, marker.age(), body, first.source()));
                return;
              }
              body.close();
              Request again = mayRetry ? request.notBefore(loop.millis()) : request.toOriginAlone();
              objects.accept(again, answer -> open(again, answer, false, reply));
            });
  }
}
