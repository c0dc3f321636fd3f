package dev.eddy.hls.playlist;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Reference.Kind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One pass over a playlist's lines. It is no validator: what it cannot read, it passes over. */
final class PlaylistReader {
  private static final double LONGEST_SECONDS = 86_400;
  private static final long GREATEST_NUMBER = Long.MAX_VALUE / 4;

  private final String text;
  private final List<Reference> references = new ArrayList<>();
  private final Map<Integer, Track> renditions = new HashMap<>();
  private final List<Attributes> definitions = new ArrayList<>();
  private Track variant = rendition(Track.Kind.VIDEO, new Attributes("", 0));
  private boolean master;
  private boolean media;
  private boolean ended;
  private boolean variantNext;
  private @Nullable Duration target;
  private @Nullable Duration partTarget;
  private @Nullable Duration partHoldBack;
  private boolean canBlock;
  private int lastParts;
  private long firstSequence;
  private long segments;
  private int parts;
  private @Nullable Duration nextDuration;
  private @Nullable ByteRange nextRange;
  private long segmentRangeEnd;
  private long partRangeEnd;

  PlaylistReader(String text) {
    this.text = text;
  }

  Playlist read() {
    int start = text.startsWith(Playlist.BYTE_ORDER_MARK) ? Playlist.BYTE_ORDER_MARK.length() : 0;
    while (start < text.length()) {
      int end = start;
      while (end < text.length() && text.charAt(end) != '\n' && text.charAt(end) != '\r') {
        end++;
      }
      while (start < end && text.charAt(start) <= ' ') {
        start++;
      }
      String line = text.substring(start, end).trim();
      if (line.startsWith("#")) {
        int colon = line.indexOf(':');
        tag(
            colon < 0 ? line : line.substring(0, colon),
            line.substring(colon + 1),
            start + colon + 1);
      } else if (!line.isEmpty()) {
        uriLine(line, start);
      }
      start = end + 1;
    }
    Playlist.Type type =
        master && !media
            ? Playlist.Type.MASTER
            : ended ? Playlist.Type.FINISHED : Playlist.Type.LIVE;
    return new Playlist(
        text,
        type,
        target,
        lowLatency(),
        firstSequence,
        firstSequence + segments,
        parts,
        references,
        renditions,
        definitions);
  }

  private @Nullable LowLatency lowLatency() {
    return partTarget == null
        ? null
        : new LowLatency(
            partTarget,
            Objects.requireNonNullElse(
                partHoldBack, partTarget.multipliedBy(LowLatency.USUAL_PARTS_BEHIND)),
            canBlock,
            lastParts);
  }

  private void tag(String name, String value, int offset) {
    switch (name) {
      case "#EXTINF" -> {
        media = true;
        nextDuration = seconds(value.split(",", 2)[0]);
      }
      case "#EXT-X-BYTERANGE" -> {
        nextRange = range(value, segmentRangeEnd);
        segmentRangeEnd = nextRange == null ? 0 : nextRange.last() + 1;
      }
      case "#EXT-X-TARGETDURATION" -> target = seconds(value);
      case "#EXT-X-MEDIA-SEQUENCE" -> firstSequence = segments == 0 ? number(value) : firstSequence;
      case "#EXT-X-ENDLIST" -> ended = true;
      case "#EXT-X-STREAM-INF" -> {
        master = true;
        variantNext = true;
        variant = rendition(Track.Kind.VIDEO, new Attributes(value, offset));
      }
      default -> {
        if (name.startsWith("#EXT-X-") && value.indexOf('=') >= 0) {
          listTag(name, new Attributes(value, offset));
        }
      }
    }
  }

  private void listTag(String name, Attributes list) {
    switch (name) {
      case "#EXT-X-MEDIA", "#EXT-X-I-FRAME-STREAM-INF", "#EXT-X-IMAGE-STREAM-INF" -> {
        master = true;
        addRendition(list.get("URI"), rendition(kindOf(name, list), list));
      }
      case "#EXT-X-DEFINE" -> definitions.add(list);
      case "#EXT-X-RENDITION-REPORT" -> add(Kind.PLAYLIST, list.get("URI"), null, null);
      case "#EXT-X-KEY", "#EXT-X-SESSION-KEY" -> add(Kind.KEY, list.get("URI"), null, null);
      case "#EXT-X-MAP" -> add(Kind.INIT, list.get("URI"), null, range(list.text("BYTERANGE"), 0));
      case "#EXT-X-PART" -> {
        ByteRange range = range(list.text("BYTERANGE"), partRangeEnd);
        partRangeEnd = range == null ? 0 : range.last() + 1;
        parts++;
        add(Kind.PART, list.get("URI"), seconds(list.text("DURATION")), range);
      }
      case "#EXT-X-PRELOAD-HINT" -> {
        String first = list.text("BYTERANGE-START");
        ByteRange range = first.isEmpty() ? null : new ByteRange(number(first), ByteRange.OPEN);
        add(list.text("TYPE").equals("KEY") ? Kind.KEY : Kind.HINT, list.get("URI"), null, range);
      }
      case "#EXT-X-SESSION-DATA" -> add(Kind.DATA, list.get("URI"), null, null);
      case "#EXT-X-CONTENT-STEERING" -> add(Kind.DATA, list.get("SERVER-URI"), null, null);
      case "#EXT-X-DATERANGE" -> {
        add(Kind.PLAYLIST, list.get("X-ASSET-URI"), null, null);
        add(Kind.DATA, list.get("X-ASSET-LIST"), null, null);
        add(Kind.DATA, list.get("X-URI"), null, null);
      }
      case "#EXT-X-PART-INF" -> partTarget = seconds(list.text("PART-TARGET"));
      case "#EXT-X-SERVER-CONTROL" -> {
        partHoldBack = seconds(list.text("PART-HOLD-BACK"));
        canBlock = list.text("CAN-BLOCK-RELOAD").equals("YES");
      }
      case "#EXT-X-SKIP" -> segments += Math.min(1 << 30, number(list.text("SKIPPED-SEGMENTS")));
      default -> {}
    }
  }

  private static Track.Kind kindOf(String tag, Attributes list) {
    return switch (tag.equals("#EXT-X-MEDIA") ? list.text("TYPE") : "") {
      case "VIDEO" -> Track.Kind.VIDEO;
      case "AUDIO" -> Track.Kind.AUDIO;
      case "" -> Track.Kind.PREVIEW;
      default -> Track.Kind.TEXT;
    };
  }

  static Track rendition(Track.Kind kind, Attributes list) {
    String size = list.text("RESOLUTION").toLowerCase(Locale.ROOT);
    return new Track(
        "",
        kind,
        number(list.text("BANDWIDTH")),
        number(size.substring(size.indexOf('x') + 1)),
        null,
        List.of());
  }

  private void addRendition(Attributes.@Nullable Value uri, Track rendition) {
    add(Kind.PLAYLIST, uri, null, null);
    if (uri != null) {
      renditions.put(uri.offset(), rendition);
    }
  }

  private void uriLine(String uri, int offset) {
    Attributes.Value value = new Attributes.Value(uri, offset);
    if (variantNext) {
      addRendition(value, variant);
    } else {
      add(Kind.SEGMENT, value, nextDuration, nextRange);
      segments++;
      lastParts = parts;
      parts = 0;
    }
    variantNext = false;
    nextDuration = null;
    nextRange = null;
  }

  private void add(
      Kind kind,
      Attributes.@Nullable Value uri,
      @Nullable Duration duration,
      @Nullable ByteRange range) {
    if (uri != null && !uri.text().isEmpty()) {
      references.add(
          new Reference(kind, uri.text(), uri.offset(), firstSequence + segments, duration, range));
    }
  }

  /** {@code LENGTH[@OFFSET]}; with no offset it follows the range before. */
  private static @Nullable ByteRange range(String text, long following) {
    String[] numbers = text.split("@", 2);
    long length = number(numbers[0]);
    long first = Math.min(GREATEST_NUMBER, numbers.length == 2 ? number(numbers[1]) : following);
    return length == 0 ? null : new ByteRange(first, first + length - 1);
  }

  static long number(String text) {
    try {
      return text.isEmpty()
          ? 0
          : Math.max(0, Math.min(GREATEST_NUMBER, Long.parseLong(text.strip())));
    } catch (NumberFormatException e) {
      return 0;
    }
  }

  private static @Nullable Duration seconds(String text) {
    try {
      double seconds = Double.parseDouble(text);
      return seconds > 0
          ? Duration.ofNanos(Math.round(Math.min(seconds, LONGEST_SECONDS) * 1e9))
          : null;
    } catch (NumberFormatException e) {
      return null;
    }
  }
}
