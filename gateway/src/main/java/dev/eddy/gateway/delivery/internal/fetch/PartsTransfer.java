package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Content;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Sharing;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.request.ContentRange;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.p2p.OriginReason;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Makes a segment of its parts, which this node holds. Some packagers add bytes to a segment that
 * no part has, so the origin is asked for a sample: it must state the parts' length together, and
 * have the last part's first bytes in their place.
 */
final class PartsTransfer implements Transfer, Origin.Listener {
  private static final int SAMPLE_BYTES = 1024;

  private final ObjectFetch fetch;
  private final FetchRouter router;
  private final List<Content> parts;
  private final Runnable otherwise;
  private final long length;
  private final byte[] expected;
  private final ByteRange range;
  private final ByteArrayOutputStream sample = new ByteArrayOutputStream();
  private Origin.@Nullable Call call;
  private @Nullable PendingHead whole;
  private long askedAt;
  private boolean over;

  private PartsTransfer(
      ObjectFetch fetch, FetchRouter router, List<Content> parts, Runnable otherwise) {
    this.fetch = fetch;
    this.router = router;
    this.parts = parts;
    this.otherwise = otherwise;
    Content last = parts.get(parts.size() - 1);
    this.length = parts.stream().mapToLong(Content::length).sum();
    this.expected = last.prefix(SAMPLE_BYTES);
    this.range =
        new ByteRange(length - last.length(), length - last.length() + expected.length - 1);
  }

  /** Null unless the segment is for everyone, and all its parts are in memory. */
  static @Nullable PartsTransfer of(ObjectFetch fetch, FetchRouter router, Runnable otherwise) {
    Placement place = fetch.entry.place();
    if (place == null
        || fetch.entry.kind() != Piece.Kind.SEGMENT
        || !fetch.entry.forAll()
        || fetch.request.hasCredentials()
        || fetch.request.key().range() != null
        || fetch.stale != null) {
      return null;
    }
    List<Content> parts = new ArrayList<>();
    for (Piece part : place.track().partsOf(place.piece())) {
      ObjectRequest request =
          ObjectRequest.of(
              ObjectKey.of(part.url()).withRange(part.range()), fetch.request.headers());
      Stored stored = router.store().find(request, fetch.entry);
      Content content =
          stored != null
                  && Objects.equals(stored.key().range(), part.range())
                  && stored.record().length() > 0
                  && ObjectStore.isFresh(stored, fetch.request.notBefore(), router.loop().millis())
              ? router.store().resident(stored)
              : null;
      if (content == null) {
        parts.forEach(Content::release);
        return null;
      }
      parts.add(content);
    }
    return parts.isEmpty() ? null : new PartsTransfer(fetch, router, parts, otherwise);
  }

  @Override
  public void start() {
    askedAt = router.loop().millis();
    call =
        router
            .origin()
            .send(
                "GET",
                fetch.request.url(),
                fetch
                    .request
                    .headers()
                    .with("Range", range.toHeader())
                    .with("Accept-Encoding", "identity"),
                this);
  }

  @Override
  public void head(Head head, String url) {
    ContentRange sent = ContentRange.of(head);
    if (sent == null || sent.total() != length || !sent.answers(range)) {
      giveUp();
      return;
    }
    Headers headers =
        head.headers()
            .keep(name -> !List.of("content-range", "content-digest", "content-md5").contains(name))
            .with("Content-Length", Long.toString(length));
    Head all = new Head(200, headers);
    whole =
        new PendingHead(
            fetch.request.key().withVariant(Sharing.variant(fetch.request.headers(), all)),
            all,
            askedAt,
            url,
            new Provenance(Provenance.Kind.VALIDATED, OriginReason.OWNER));
  }

  @Override
  public void bytes(ByteBuf bytes) {
    fetch.output.meter.received(bytes.readableBytes());
    sample.writeBytes(ByteBufUtil.getBytes(bytes));
    if (sample.size() > expected.length) {
      giveUp();
    }
  }

  @Override
  public void end() {
    call = null;
    if (over
        || whole == null
        || !Arrays.equals(sample.toByteArray(), expected)
        || !fetch.begin(whole)) {
      giveUp();
      return;
    }
    parts.forEach(part -> part.blocks().forEach(block -> fetch.assembly.write(block.bytes())));
    fetch.finish(null);
  }

  @Override
  public void failed(Origin.Failure failure) {
    giveUp();
  }

  private void giveUp() {
    if (!over) {
      otherwise.run();
    }
  }

  @Override
  public void cancel() {
    if (!over) {
      over = true;
      parts.forEach(Content::release);
      if (call != null) {
        call.cancel();
      }
    }
  }
}
