package dev.eddy.hls.playlist;

import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A playlist's bytes, and what a cache needs to know of them. Immutable. */
public final class Playlist {
  /** Enough of a body's first bytes for {@link #sniff} to decide. */
  public static final int SNIFF_BYTES = 64;

  /** UTF-8's, at one character for each byte. */
  static final String BYTE_ORDER_MARK = "\u00ef\u00bb\u00bf";

  private static final String FIRST_TAG = "#EXTM3U";
  private static final Duration ASSUMED_TARGET = Duration.ofSeconds(2);

  /** Whether a playlist lists other playlists, or segments that are still growing or complete. */
  public enum Type {
    MASTER,
    LIVE,
    FINISHED
  }

  /** Whether a body is a playlist. */
  public enum Sniff {
    YES,
    NO,
    NEED_MORE
  }

  /** One character for each byte, so that text in any encoding comes out as it went in. */
  private final String text;

  private final Type type;
  private final Duration target;
  private final @Nullable LowLatency lowLatency;
  private final long firstSequence;
  private final long nextSequence;
  private final int trailingParts;
  private final List<Reference> references;

  /** What a master playlist says of each rendition, by the offset of its URI. */
  private final Map<Integer, Track> renditions;

  private final List<Attributes> definitions;

  Playlist(
      String text,
      Type type,
      @Nullable Duration target,
      @Nullable LowLatency lowLatency,
      long firstSequence,
      long nextSequence,
      int trailingParts,
      List<Reference> references,
      Map<Integer, Track> renditions,
      List<Attributes> definitions) {
    this.renditions = renditions;
    this.definitions = definitions;
    this.text = text;
    this.type = type;
    this.target = target == null ? ASSUMED_TARGET : target;
    this.lowLatency = lowLatency;
    this.firstSequence = firstSequence;
    this.nextSequence = nextSequence;
    this.trailingParts = trailingParts;
    this.references = references.stream().sorted(Comparator.comparing(Reference::offset)).toList();
  }

  /** Judges a body by its first bytes: {@code #EXTM3U}, after a byte-order mark or blanks. */
  public static Sniff sniff(byte[] first) {
    int length = Math.min(first.length, SNIFF_BYTES);
    String start = new String(first, 0, length, StandardCharsets.ISO_8859_1);
    if (BYTE_ORDER_MARK.startsWith(start)) {
      return Sniff.NEED_MORE;
    }
    String rest = start.substring(start.startsWith(BYTE_ORDER_MARK) ? 3 : 0).stripLeading();
    if (rest.startsWith(FIRST_TAG)) {
      return Sniff.YES;
    }
    return length < SNIFF_BYTES && FIRST_TAG.startsWith(rest) ? Sniff.NEED_MORE : Sniff.NO;
  }

  /** A quick way to rule out nearly all media before {@link #sniff}. */
  public static boolean mayBeginWith(byte first) {
    return first == '#'
        || first == (byte) BYTE_ORDER_MARK.charAt(0)
        || Character.isWhitespace(first);
  }

  /** Reads any bytes at all. */
  public static Playlist parse(byte[] bytes) {
    return new PlaylistReader(new String(bytes, StandardCharsets.ISO_8859_1)).read();
  }

  /** The same bytes, but for each URI what the function gives. */
  public byte[] rewrite(Function<Reference, String> newUri) {
    StringBuilder out = new StringBuilder(text.length());
    int copied = 0;
    for (Reference reference : references) {
      out.append(text, copied, reference.offset()).append(newUri.apply(reference));
      copied = reference.offset() + reference.uri().length();
    }
    return out.append(text, copied, text.length()).toString().getBytes(StandardCharsets.ISO_8859_1);
  }

  public Type type() {
    return type;
  }

  /** {@code EXT-X-TARGETDURATION}, or two seconds if there is no usable one. */
  public Duration target() {
    return target;
  }

  /** {@code PART-TARGET}, in a low-latency playlist. */
  public @Nullable Duration partTarget() {
    return lowLatency == null ? null : lowLatency.part();
  }

  public long firstSequence() {
    return firstSequence;
  }

  /** The number of the segment after the last whole one. */
  public long nextSequence() {
    return nextSequence;
  }

  /** In the order in which they stand. */
  public List<Reference> references() {
    return references;
  }

  public Ladder ladder() {
    return new Ladder(text);
  }

  /** Whether this reaches less far into the stream than the other. */
  public boolean isBehind(Playlist other) {
    return extent().isBehind(other.extent());
  }

  private Extent extent() {
    Extent.State state =
        switch (type) {
          case MASTER -> Extent.State.INDEX;
          case LIVE -> Extent.State.LIVE;
          case FINISHED -> Extent.State.FINISHED;
        };
    return new Extent(state, target, lowLatency, firstSequence, nextSequence, trailingParts, null);
  }

  /** With its URIs as they are written. For Eddy's own use; not public API. */
  public Presentation presentation() {
    return PlaylistTracks.of(this, extent(), renditions);
  }

  /**
   * The variables that {@code EXT-X-DEFINE} gives it. The functions give null for a name that the
   * master playlist, or the playlist's own query, does not have.
   */
  public Map<String, String> variables(
      Function<String, @Nullable String> imported, Function<String, @Nullable String> parameter) {
    Map<String, String> values = new HashMap<>();
    for (Attributes definition : definitions) {
      values.computeIfAbsent(definition.text("NAME"), name -> definition.text("VALUE"));
      values.computeIfAbsent(definition.text("IMPORT"), imported);
      values.computeIfAbsent(definition.text("QUERYPARAM"), parameter);
    }
    values.remove("");
    return values;
  }

  /** Whether this ASCII text stands anywhere in it. */
  public boolean mentions(String words) {
    return text.contains(words);
  }

  /** Its length in bytes. */
  public int size() {
    return text.length();
  }
}
