package dev.eddy.gateway.delivery;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.gateway.delivery.internal.store.SliceMarkers;
import dev.eddy.p2p.Loop;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Serves a large file from its {@linkplain SliceMarkers marker} and slices. On the node's loop. */
record SlicedFiles(Loop loop, BiConsumer<Request, Consumer<Answer>> objects) {
  /** The answer itself; or if that is a marker, the file. Any thread may call. */
  CompletableFuture<Answer> whole(Request request, Answer answer) {
    if (!SliceMarkers.isMarker(answer.head())) {
      return CompletableFuture.completedFuture(answer);
    }
    CompletableFuture<Answer> file = new CompletableFuture<>();
    loop.execute(() -> open(request, answer, true, file::complete));
    return file;
  }

  private void open(Request request, Answer marker, boolean mayRetry, Consumer<Answer> reply) {
    if (!SliceMarkers.isMarker(marker.head())) {
      reply.accept(marker);
      return;
    }
    marker.body().close();
    long length = SliceMarkers.length(marker.head());
    Head head =
        marker
            .head()
            .withHeaders(
                marker.head().headers().without(SliceMarkers.LENGTH).without("Content-Length"));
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
    body.slice(wanted.first() / SliceMarkers.SIZE)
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
