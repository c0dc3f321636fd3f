package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Sharing;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ContentRange;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.delivery.internal.store.CachedCopy;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.delivery.internal.store.SliceMarkers;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.p2p.OriginReason;
import io.netty.buffer.ByteBuf;
import java.time.InstantSource;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Fills a fetch from the origin: all of it, a validation of a stale copy, or only what is missing.
 */
final class OriginTransfer implements Transfer, Origin.Listener {
  /** The most requests for one object, when the origin keeps dropping the connection. */
  private static final int MAX_REQUESTS = 3;

  private static final String CHANGED = "the file changed at the origin while it was being sent";

  private final ObjectFetch fetch;

  private final InstantSource clock;
  private final Origin origin;
  private final OriginTimer timer;
  private final ObjectStore store;
  private final OriginMeter meter;
  private final Receipts receipts;
  private @Nullable OpenResponse underWay;
  private final BiConsumer<Origin.Failure, Provenance> onFailure;
  private Provenance source;
  private final OriginReason reason;
  private Origin.@Nullable Call call;
  private int requests;

  /** Where the present request ends, if blocks beyond it are here already; else -1. */
  private long gapEnd = -1;

  /** Of the bytes that viewers have had, so many have yet to come again and be compared. */
  private long toCompare;

  private boolean resuming;
  private boolean conditional;
  private boolean staleIsOutdated;
  private boolean cancelled;
  private boolean counted;

  OriginTransfer(
      ObjectFetch fetch,
      FetchRouter router,
      @Nullable OpenResponse underWay,
      OriginReason reason,
      BiConsumer<Origin.Failure, Provenance> onFailure) {
    this.fetch = fetch;
    this.clock = router.loop();
    this.origin = router.origin();
    this.timer = router.timer(fetch);
    this.store = router.store();
    this.meter = fetch.output.meter;
    this.receipts = router.receipts();
    this.underWay = underWay;
    this.onFailure = onFailure;
    this.reason = reason;
    this.source = new Provenance(Provenance.Kind.ORIGIN, reason);
  }

  @Override
  public void start() {

    request();
  }

  /** Counts the fetch once, by the reason that has proved true. */
  private void count(OriginReason proved) {
    if (!counted) {
      counted = true;
      meter.fetched(proved);
    }
  }

  private void request() {
    if (!resume()) {
      fromStart();
    }
  }

  private void fromStart() {
    ObjectRequest request = fetch.request;
    Headers headers = request.headers();
    ByteRange range = fetch.isAnswered() ? answeredRange() : request.key().range();
    if (range != null) {
      headers = headers.with("Range", range.toHeader());
    }
    Headers validators =
        fetch.stale == null || staleIsOutdated || fetch.isAnswered()
            ? Headers.NONE
            : validators(fetch.stale.stored());
    gapEnd = -1;
    resuming = false;
    conditional = !validators.fields().isEmpty();
    send(headers.updatedBy(validators));
  }

  private @Nullable ByteRange answeredRange() {
    PendingHead pending = fetch.pending();
    return pending == null ? null : pending.key().range();
  }

  private Headers validators(Stored stored) {
    String tag = stored.head().headers().get("ETag");
    String modified = stored.head().headers().get("Last-Modified");
    Headers validators = tag == null ? Headers.NONE : Headers.of("If-None-Match", tag);
    // A date counts whole seconds, too coarse to vouch for a name that is known to be reused.
    boolean suspect = stored.freshness().validatedAt() < fetch.request.notBefore();
    if (!Sharing.matches(stored.key().variant(), fetch.request.headers())) {
      return validators;
    }
    return modified == null || (suspect && stored.head().strongValidator() == null)
        ? validators
        : validators.with("If-Modified-Since", modified);
  }

  /** Asks for the missing bytes alone, if the origin can be held to the same version. */
  private boolean resume() {
    PendingHead pending = fetch.pending();
    String validator = pending == null ? null : pending.head().strongValidator();
    if (pending == null
        || validator == null
        || !pending.head().hasContent()
        // An origin may hold a range of a growing file until that is whole.
        || (fetch.need().edge() != null && fetch.assembly.length() < 0)
        || !(fetch.isAnswered() ? fetch.assembly.canResume() : fetch.assembly.gapEnd() >= 0)) {
      return false;
    }
    resuming = true;
    conditional = false;
    gapEnd = fetch.assembly.gapEnd();
    send(
        fetch
            .request
            .headers()
            .with("Range", missing(pending).toHeader())
            .with("If-Range", validator));
    return true;
  }

  private ByteRange missing(PendingHead pending) {
    ContentRange part = ContentRange.of(pending.head());
    long have = fetch.assembly.readable();
    if (gapEnd >= 0) {
      long first = part == null ? 0 : part.first();
      return new ByteRange(first + have, first + gapEnd - 1);
    }
    return part == null
        ? new ByteRange(have, ByteRange.OPEN)
        : new ByteRange(Math.min(part.first() + have, part.last()), part.last());
  }

  private void send(Headers headers) {
    if (call != null) {
      call.cancel();
    }
    requests++;
    toCompare = 0;
    timer.requested();
    String coding = fetch.entry.isPlaylist() && !headers.has("Range") ? "gzip" : "identity";
    OpenResponse open = underWay;
    underWay = null;
    call =
        open != null
            ? origin.adopt(open::resume, this)
            : origin.send(
                "GET", fetch.request.url(), headers.with("Accept-Encoding", coding), this);
  }

  @Override
  public void head(Head head, String url) {
    if (reason != OriginReason.PLAYLIST
        && head.hasContent()
        && !fetch.mayShare(head)
        && SharePolicy.isMarkedPrivate(head)) {
      source = new Provenance(Provenance.Kind.ORIGIN, OriginReason.PRIVATE);
    }
    if (fetch.request.audience() instanceof Audience.Approved && head.hasContent()) {
      receipts.put(fetch.request, head);
    }
    count(Objects.requireNonNull(source.reason()));
    timer.answered();
    PendingHead earlier = fetch.pending();
    if (resuming && earlier != null && (head.status() == 206 || head.status() == 416)) {
      continued(earlier, head);
    } else if (conditional && head.status() == 304 && fetch.stale != null) {
      staleIsOutdated = !confirms(head, fetch.stale.stored().head());
      if (staleIsOutdated) {
        fromStart();
      } else {
        validated(fetch.stale, head, url);
      }
    } else if (fetch.isAnswered() || head.hasContent() || !fetch.servedStale(head.status())) {
      begun(head, url);
    }
  }

  private void continued(PendingHead earlier, Head head) {
    ContentRange range = ContentRange.of(head);
    String tag = head.headers().get("ETag");
    if (range != null
        && range.answers(missing(earlier))
        && (tag == null || tag.equals(earlier.head().headers().get("ETag")))) {
      fetch.assembly.seek(fetch.assembly.readable());
    } else {
      contradicted();
    }
  }

  /** RFC 9111, section 4.3.4: a 304 that names another version vouches for nothing here. */
  private static boolean confirms(Head answer, Head stored) {
    String named = answer.headers().get("ETag");
    String held = stored.headers().get("ETag");
    return named == null
        || held == null
        || named.replaceFirst("^W/", "").equals(held.replaceFirst("^W/", ""));
  }

  /** RFC 9111, section 3.2: the 304's fields replace the stored ones, but for the body's own. */
  private void validated(CachedCopy copy, Head answer, String url) {
    Head old = copy.stored().head();
    Headers news =
        answer
            .headers()
            .without("Content-Length")
            .without("Content-Range")
            .without("Content-Encoding");
    Head head = old.withHeaders(old.headers().without("Age").updatedBy(news));
    ObjectKey key = copy.stored().key().withVariant(Sharing.variant(fetch.request.headers(), head));
    Provenance validated = new Provenance(Provenance.Kind.VALIDATED, reason);
    // Reading the empty body to its end keeps the connection.
    call = null;
    cancelled = true;
    fetch.confirm(new PendingHead(key, head, timer.requestedAt(), url, validated), copy);
  }

  private void begun(Head head, String url) {
    ObjectRequest request = fetch.request;
    if (fetch.stale != null && outdates(head, fetch.stale.stored())) {
      store.remove(fetch.stale.stored());
    }
    // A guarded key has its variant in its URL.
    ObjectKey key =
        request.audience() instanceof Audience.Approved
            ? request.key()
            : request.key().withVariant(Sharing.variant(request.headers(), head));
    Head marker =
        fetch.isAnswered() || fetch.entry.growing() || !fetch.mayShare(head)
            ? null
            : SliceMarkers.markerFor(request, head);
    boolean whole = marker != null || head.status() != 206;
    PendingHead pending =
        new PendingHead(
            whole ? key.withRange(null) : key,
            marker == null ? head : marker,
            timer.requestedAt(),
            url,
            source);
    toCompare =
        fetch.isAnswered() && fetch.assembly.endsInOpenBlock() ? fetch.assembly.readable() : 0;
    if ((toCompare == 0 && !fetch.assembly.canCompare()) || !fetch.begin(pending)) {
      fetch.fail(502, head.hasContent() ? CHANGED : "the origin answered " + head.status(), source);
    } else if (marker != null) {
      fetch.finish(null);
    } else {
      resuming = false;
      gapEnd = -1;
      fetch.assembly.seek(toCompare);
    }
  }

  /** A copy that may be sent while it is refreshed stays until its successor is whole. */
  private boolean outdates(Head head, Stored old) {
    if (!head.hasContent()) {
      return head.status() == 404 || head.status() == 410;
    }
    return Sharing.matches(old.key().variant(), fetch.request.headers())
        && (!old.freshness().usableWhileRevalidating(clock.millis())
            || !Sharing.allows(Headers.NONE, head));
  }

  @Override
  public void bytes(ByteBuf bytes) {
    if (cancelled) {
      return;
    }
    timer.received(bytes.readableBytes());
    if (!agrees(bytes) || !fetch.assembly.write(bytes)) {
      contradicted();
    } else if (fetch.assembly.isWritten() || (gapEnd >= 0 && fetch.assembly.isWhole())) {
      // Stored before a viewer has its last byte, so that the next request is a hit.
      end();
    } else {
      fetch.advance();
    }
  }

  /** Consumes the bytes that viewers have had already. */
  private boolean agrees(ByteBuf bytes) {
    long from = fetch.assembly.readable() - toCompare;
    boolean again = toCompare > 0;
    toCompare = Math.max(0, toCompare - bytes.readableBytes());
    return !again || fetch.assembly.hasAt(from, bytes);
  }

  @Override
  public void end() {
    if (cancelled) {
      return;
    }
    call = null;
    timer.ended();
    if (toCompare == 0 && (gapEnd >= 0 ? fetch.assembly.isWhole() : fetch.assembly.finish())) {
      fetch.finish(null);
    } else if (gapEnd >= 0 && fetch.assembly.readable() > gapEnd) {
      // On to the next gap, which is no retry.
      requests--;
      request();
    } else if (fetch.assembly.length() >= 0) {
      failed(new Origin.Failure(502, "the origin sent less than it announced"));
    } else {
      contradicted();
    }
  }

  /** The origin's rest does not fit what came before, so all of it must be compared. */
  private void contradicted() {
    if (resuming && fetch.assembly.canCompare()) {
      fromStart();
    } else {
      fetch.fail(502, CHANGED, source);
    }
  }

  @Override
  public void failed(Origin.Failure failure) {
    count(reason);
    if (!cancelled && (failure.status() == 504 || requests >= MAX_REQUESTS || !resume())) {
      onFailure.accept(failure, source);
    }
  }

  @Override
  public void cut(Block block) {
    timer.cut(block);
  }

  @Override
  public void interim(int status, Headers headers) {
    fetch.interim(status, headers);
  }

  @Override
  public boolean followsPrivateRedirects() {
    return store.isWanted(fetch.request.key());
  }

  @Override
  public Origin.Urgency urgency() {
    if (fetch.entry.isPlaylist()) {
      return Origin.Urgency.AT_ONCE;
    }
    return fetch.isUrgent() ? Origin.Urgency.VIEWER : Origin.Urgency.BACKGROUND;
  }

  @Override
  public void setPaused(boolean paused) {
    if (call != null) {
      call.setPaused(paused);
    }
  }

  @Override
  public void cancel() {
    count(reason);
    cancelled = true;
    if (call != null) {
      call.cancel();
    }
  }
}
