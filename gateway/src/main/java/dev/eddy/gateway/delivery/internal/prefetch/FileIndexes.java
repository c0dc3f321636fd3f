package dev.eddy.gateway.delivery.internal.prefetch;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Content;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.Purpose;
import dev.eddy.gateway.delivery.internal.request.LoadListener;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.hls.internal.dash.SegmentIndex;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Placement;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;

/**
 * Tells the model where the segments of a single file lie, once a viewer has had its index. On the
 * node's loop.
 */
public record FileIndexes(ObjectLoader loader) {
  /** The request is for a range that begins with the index, or has it after the init section. */
  public void read(ObjectRequest request, Placement place) {
    PieceRun index =
        place.track().runs().stream()
            .filter(
                run ->
                    run.kind() == Piece.Kind.INDEX && run.url().text().equals(place.piece().url()))
            .findFirst()
            .orElse(null);
    ByteRange at = index == null ? null : index.piece(0).range();
    ByteRange asked = request.key().range();
    if (index == null
        || at == null
        || asked == null
        || asked.first() > at.first()
        || (asked.isClosed() && asked.last() < at.last())
        || place.track().runs().stream()
            .anyMatch(run -> run.kind() == Piece.Kind.SEGMENT && run.url().equals(index.url()))
        || !loader.isHeld(request)) {
      return;
    }
    loader.load(
        request,
        Purpose.BACKGROUND,
        new LoadListener() {
          @Override
          public void loaded(Stored stored, Content content) {
            long from = at.first() - (stored.key().range() == null ? 0 : asked.first());
            int count = (int) Math.min(SegmentIndex.MAX_BYTES, content.length() - from);
            if (count > 0) {
              ByteBuf bytes = content.slice(from, count);
              try {
                loader.model().learn(place, SegmentIndex.read(index, ByteBufUtil.getBytes(bytes)));
              } catch (UnreadableException otherKind) {
                // WebM has an index of its own kind. Its ranges are shared, and not fetched ahead.
              } finally {
                bytes.release();
              }
            }
          }

          @Override
          public void failed(String cause, boolean lasting) {}
        });
  }
}
