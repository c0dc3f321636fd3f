package dev.eddy.gateway.delivery.internal.playlist;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.cache.CacheControl;
import dev.eddy.cache.Content;
import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import dev.eddy.cache.internal.Gzip;
import dev.eddy.gateway.delivery.internal.store.CachedCopy;
import dev.eddy.hls.internal.listing.Linker;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.playlist.Ladder;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** A playlist as viewers get it, rewritten and compressed once for all of them. Thread-safe. */
public final class RewrittenPlaylist {
  /** A shorter body fits one packet as it is. */
  private static final int MIN_GZIP_BYTES = 256;

  /** A response. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Form(Head head, byte[] body) {}

  private record Addressed(String node, boolean gzip, Form form) {}

  private final Extent extent;
  private final boolean namesNode;
  private final boolean ladder;

  /** As the origin sent it. */
  private final byte[] source;

  /** Where redirects led, if that changes what its links mean. */
  private final @Nullable String movedTo;

  private final String base;
  private final Head head;
  private final Headers variant;
  private final Freshness freshness;
  private final Form plain;
  private volatile @Nullable Form compressed;
  private volatile @Nullable Addressed addressed;
  private volatile @Nullable Form ownLinks;
  private volatile Set<Ladder.Rung> withheld = Set.of();
  private volatile boolean overtaken;
  private volatile CompletableFuture<?> due = CompletableFuture.completedFuture(null);
  private volatile @Nullable HoldBack holdBack;

  /** {@code ladder} says that it offers renditions, and {@code rewritten} is what viewers get. */
  RewrittenPlaylist(
      Extent extent,
      boolean ladder,
      PlaylistArrival arrival,
      boolean moved,
      Headers variant,
      Head head,
      Freshness freshness,
      byte[] rewritten) {
    boolean changed = !Arrays.equals(rewritten, arrival.body());
    byte[] body = changed ? rewritten : arrival.body();
    this.extent = extent;
    this.namesNode = changed && new String(body, ISO_8859_1).contains(Linker.NODE);
    this.ladder = ladder;
    this.source = arrival.body();
    this.movedTo = moved ? arrival.url() : null;
    this.base = arrival.url();
    this.head = head;
    this.variant = variant;
    this.freshness = freshness;
    Headers headers = head.headers().without("Content-Length").varyingBy("Accept-Encoding");
    headers = isLive() ? capped(headers, freshness) : headers;
    if (isLive() && headers.has("Last-Modified")) {
      // A file server's validators count whole seconds, and a live playlist can change twice in
      // one.
      CRC32C sum = new CRC32C();
      sum.update(body);
      headers =
          headers
              .without("Last-Modified")
              .with("ETag", "W/\"%x-%x\"".formatted(extent.next(), sum.getValue()));
    }
    this.plain = new Form(head.withHeaders(changed ? weakened(headers) : headers), body);
  }

  /** Caches beyond the node may keep a live playlist no longer than the node does. */
  private static Headers capped(Headers headers, Freshness freshness) {
    CacheControl control = CacheControl.of(headers);
    long seconds = Math.max(0, freshness.lifetime() - freshness.priorAge()) / 1000;
    String value =
        Stream.concat(
                Stream.of("private", "no-store", "no-cache").filter(control::has),
                Stream.of("max-age=" + seconds))
            .collect(Collectors.joining(", "));
    List<String> others = List.of("expires", "cdn-cache-control", "surrogate-control");
    return headers.keep(name -> !others.contains(name)).with("Cache-Control", value);
  }

  private static Headers weakened(Headers headers) {
    String tag = headers.get("ETag");
    Headers rest = headers.keep(name -> !name.endsWith("digest") && !name.equals("content-md5"));
    return tag == null || tag.startsWith("W/") ? rest : rest.with("ETag", "W/" + tag);
  }

  void holdUntil(CompletableFuture<?> arrivals) {
    due = arrivals;
  }

  /** Completes when those who wait for it by a blocking reload are to get it. */
  public CompletableFuture<?> due() {
    return due;
  }

  void showThrough(HoldBack versions) {
    holdBack = versions;
  }

  /** What a viewer gets for this: itself, or the reload before it. */
  public RewrittenPlaylist shown(long now) {
    HoldBack versions = holdBack;
    return versions == null ? this : versions.show(now);
  }

  /**
   * In gzip, if the viewer takes that and it is worth it. {@code node} gives the URL by which the
   * viewer reaches this node.
   */
  public Form form(boolean gzip, Supplier<String> node) {
    if (!namesNode) {
      return form(gzip);
    }
    String address = node.get();
    Addressed last = addressed;
    if (last == null || !last.node.equals(address) || last.gzip != gzip) {
      byte[] body =
          new String(plain.body, ISO_8859_1).replace(Linker.NODE, address).getBytes(ISO_8859_1);
      last =
          new Addressed(
              address, gzip, gzip ? packed(Gzip.compress(body)) : new Form(plain.head, body));
      addressed = last;
    }
    return last.form;
  }

  void withhold(Set<Ladder.Rung> rungs) {
    withheld = rungs;
  }

  /**
   * For a proxy's client. Its links lead to the origin, so that they work on when the node has
   * gone.
   */
  public Form withOwnLinks() {
    Form form = ownLinks;
    if (form == null) {
      form =
          new Form(
              plain.head,
              movedTo == null && withheld.isEmpty() ? source : withAbsoluteLinks(base, withheld));
      ownLinks = form;
    }
    return form;
  }

  private Form form(boolean gzip) {
    if (!gzip || plain.body.length < MIN_GZIP_BYTES) {
      return plain;
    }
    Form form = compressed;
    if (form == null) {
      form = packed(Gzip.compress(plain.body));
      compressed = form;
    }
    return form;
  }

  private Form packed(byte[] gzip) {
    return new Form(
        plain.head.withHeaders(weakened(plain.head.headers()).with("Content-Encoding", "gzip")),
        gzip);
  }

  /**
   * For a long one, which would hold up a player's loop. One viewer's is compressed only if the
   * origin's was. {@code sent} is that, or null.
   */
  void packAhead(byte @Nullable [] sent, boolean forAll) {
    if (sent != null && plain.body == source) {
      compressed = packed(sent);
    } else {
      compressed = sent != null || forAll ? packed(Gzip.compress(plain.body)) : plain;
    }
  }

  /** As an object that any node could rewrite for itself. The caller releases the content. */
  public CachedCopy portable(ObjectKey key) {
    Content content =
        Content.copyOf(movedTo == null ? source : withAbsoluteLinks(movedTo, Set.of()));
    Head sized =
        head.withHeaders(head.headers().with("Content-Length", Long.toString(content.length())));
    Instant at = Instant.ofEpochMilli(freshness.validatedAt());
    ObjectRecord record =
        new ObjectRecord(
            ObjectKey.of(key.url()).withVariant(variant),
            sized,
            content.length(),
            content.cids(),
            at,
            null);
    return new CachedCopy(new Stored(record, freshness), content);
  }

  private byte[] withAbsoluteLinks(String base, Set<Ladder.Rung> without) {
    try {
      return Listings.read(source, base, Map.of())
          .rewrite(Linker.absolute(base), rung -> !without.contains(rung));
    } catch (UnreadableException impossible) {
      throw new IllegalStateException("it has been read before", impossible);
    }
  }

  public boolean isFresh(long now) {
    return !overtaken && freshness.isFresh(now);
  }

  /** A later state of the stream has been seen under another query. */
  void overtake() {
    overtaken = true;
  }

  /** Whether it may stand in for an error, or for a playlist that has stepped back. */
  public boolean isLastGood(long now) {
    return isLive() && freshness.sinceValidated(now) <= 3 * extent.target().toMillis();
  }

  public boolean isRedirected() {
    return movedTo != null;
  }

  public boolean isLive() {
    return extent.isLive();
  }

  public Extent extent() {
    return extent;
  }

  boolean offersRenditions() {
    return ladder;
  }

  /** Of the origin's text, in bytes. */
  public int size() {
    return source.length;
  }

  /** What it takes of the heap, in bytes. */
  int weight() {
    Form packed = compressed;
    return 2048
        + source.length
        + (plain.body == source ? 0 : (namesNode ? 2 : 1) * plain.body.length)
        + (packed == null || packed.body == plain.body ? 0 : packed.body.length);
  }

  public Headers variant() {
    return variant;
  }

  public Freshness freshness() {
    return freshness;
  }
}
