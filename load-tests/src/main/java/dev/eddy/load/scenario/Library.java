package dev.eddy.load.scenario;

import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.load.scenario.Scenario.Content;
import dev.eddy.load.scenario.Scenario.Kind;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the origin has: the titles' paths, playlists and segment sizes. */
public record Library(Content content, long seed) {
  /** What every MPEG-TS file begins with. */
  public static final byte TS_SYNC = 0x47;

  private static final int LIVE_WINDOW = 8;
  private static final Pattern LISTING =
      Pattern.compile("/t\\d+(?:(/r\\d+)?/index\\.m3u8|/index\\.mpd)");
  private static final Pattern SEGMENT =
      Pattern.compile("/t(\\d{1,6})/r(\\d{1,2})/(\\d{1,9})\\.ts");
  private static final int MOST_SEGMENTS = 50_000;

  /** Segments that are played differ from their rendition's mean by up to this share. */
  private static final double SPREAD = 0.15;

  /** One segment of one rendition. All three count from 0. */
  public record Segment(int title, int rendition, long sequence) {
    public String path() {
      return "/t" + title + "/r" + rendition + "/" + sequence + ".ts";
    }
  }

  /** What a media playlist lists: the segments from first to last, of about this duration. */
  public record Listing(long first, long last, Duration segment, boolean ended) {}

  public Library {
    long count = count(content);
    if (count < 1 || count > MOST_SEGMENTS) {
      throw new SettingsException(
          "a title would have %d segments: give a size or length that makes from 1 to %d"
              .formatted(count, MOST_SEGMENTS));
    }
  }

  public static String masterPath(int title) {
    return "/t" + title + "/index.m3u8";
  }

  /** What a player opens. */
  public String entryPath(int title) {
    return content.format().isDash() ? "/t" + title + "/index.mpd" : masterPath(title);
  }

  public static String playlistPath(int title, int rendition) {
    return "/t" + title + "/r" + rendition + "/index.m3u8";
  }

  /** What every media playlist lists so long after the start. A live one is full from then. */
  public Listing listing(long nanos) {
    boolean live = content.kind() == Kind.LIVE;
    long first = live ? Math.max(0, nanos) / content.segment().toNanos() : 0;
    return new Listing(first, first + count(content) - 1, content.segment(), !live);
  }

  /** In bytes. */
  public int size(Segment segment) {
    long mean = meanSize(content, segment.rendition());
    if (content.kind() == Kind.FILE) {
      return (int) Math.min(mean, content.size() - segment.sequence() * mean);
    }
    return (int) (mean * new SplittableRandom(seedOf(segment)).nextDouble(1 - SPREAD, 1 + SPREAD));
  }

  /** Seeded noise, so that no two share a block. */
  public byte[] noise(Segment segment) {
    byte[] body = new byte[size(segment)];
    new SplittableRandom(seedOf(segment)).nextBytes(body);
    body[0] = TS_SYNC;
    return body;
  }

  /** Differs from segment to segment. */
  public long seedOf(Segment segment) {
    long name = (long) segment.title() << 44 | (long) segment.rendition() << 40;
    return new SplittableRandom(seed).nextLong() ^ (name | segment.sequence());
  }

  /** All that is listed at the start, which is what a holder has. */
  public List<Segment> segments() {
    List<Segment> all = new ArrayList<>();
    for (int title = 0; title < content.titles(); title++) {
      for (int rendition = 0; rendition < content.tracks(); rendition++) {
        for (long sequence = 0; sequence < count(content); sequence++) {
          all.add(new Segment(title, rendition, sequence));
        }
      }
    }
    return all;
  }

  public String master() {
    StringBuilder text = new StringBuilder("#EXTM3U\n");
    if (content.audio() > 0) {
      text.append(
          "#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID=\"a\",NAME=\"a\",DEFAULT=YES,URI=\"r"
              + content.renditions().size()
              + "/index.m3u8\"\n");
    }
    for (int i = 0; i < content.renditions().size(); i++) {
      text.append("#EXT-X-STREAM-INF:BANDWIDTH=")
          .append(content.renditions().get(i) + content.audio());
      text.append(content.audio() > 0 ? ",AUDIO=\"a\"" : "");
      text.append("\nr").append(i).append("/index.m3u8\n");
    }
    return text.toString();
  }

  /** The text of every media playlist, so long after the start. */
  public String playlist(long nanos) {
    Listing listing = listing(nanos);
    double seconds = content.segment().toNanos() / 1e9;
    String extinf = String.format(Locale.ROOT, "#EXTINF:%.3f,\n", seconds);
    StringBuilder text = new StringBuilder("#EXTM3U\n#EXT-X-VERSION:3\n");
    text.append("#EXT-X-TARGETDURATION:").append((long) Math.ceil(seconds));
    text.append("\n#EXT-X-MEDIA-SEQUENCE:").append(listing.first()).append('\n');
    for (long sequence = listing.first(); sequence <= listing.last(); sequence++) {
      text.append(extinf).append(sequence).append(".ts\n");
    }
    return text.append(listing.ended() ? "#EXT-X-ENDLIST\n" : "").toString();
  }

  /**
   * A title's DASH manifest, for a run that starts at this time. A live one's segments appear when
   * a playlist would list them.
   */
  public String manifest(Instant start) {
    boolean live = content.kind() == Kind.LIVE;
    Duration segment = content.segment();
    String times =
        live
            ? "type=\"dynamic\" availabilityStartTime=\"%s\" minimumUpdatePeriod=\"%s\" timeShiftBufferDepth=\"%s\""
                .formatted(
                    start.plusNanos(recordedAt(0, segment)),
                    segment,
                    segment.multipliedBy(LIVE_WINDOW))
            : "type=\"static\" mediaPresentationDuration=\"%s\""
                .formatted(segment.multipliedBy(count(content)));
    StringBuilder text =
        new StringBuilder("<MPD xmlns=\"urn:mpeg:dash:schema:mpd:2011\" " + times + ">");
    Duration chunk = segment.dividedBy(content.parts());
    boolean chunked = content.format().isLowLatency();
    if (chunked) {
      text.append(
          "<ServiceDescription><Latency target=\""
              + chunk.multipliedBy(LowLatency.USUAL_PARTS_BEHIND).toMillis()
              + "\"/></ServiceDescription>");
    }
    text.append("<Period start=\"PT0S\">");
    text.append(
        "<SegmentTemplate timescale=\"1000000\" duration=\""
            + segment.toNanos() / 1000
            + "\" startNumber=\"0\" media=\"r$RepresentationID$/$Number$.ts\""
            + (chunked
                ? " availabilityTimeComplete=\"false\" availabilityTimeOffset=\""
                    + segment.minus(chunk).toMillis() / 1e3
                    + '"'
                : "")
            + "/>");
    text.append("<AdaptationSet contentType=\"video\">");
    for (int i = 0; i < content.tracks(); i++) {
      text.append(
          i == content.renditions().size()
              ? "</AdaptationSet><AdaptationSet contentType=\"audio\">"
              : "");
      text.append("<Representation id=\"" + i + "\" bandwidth=\"" + content.rateOf(i) + "\"/>");
    }
    return text.append("</AdaptationSet></Period></MPD>\n").toString();
  }

  /** The segment at this path, whether or not it exists yet; null if the path names none. */
  public @Nullable Segment segmentAt(String path) {
    Matcher name = SEGMENT.matcher(path);
    return name.matches() && Integer.parseInt(name.group(2)) < content.tracks()
        ? new Segment(
            Integer.parseInt(name.group(1)),
            Integer.parseInt(name.group(2)),
            Long.parseLong(name.group(3)))
        : null;
  }

  /** The playlist or manifest at this path, so long after this start; null if there is none. */
  public @Nullable String textAt(String path, Instant start, long nanos) {
    Matcher name = LISTING.matcher(path);
    if (!name.matches()) {
      return null;
    }
    return path.endsWith(".mpd")
        ? manifest(start)
        : name.group(1) == null ? master() : playlist(nanos);
  }

  /**
   * When a live segment's first frame was recorded, in nanoseconds since the start. For Eddy's own
   * use; not public API.
   */
  public static long recordedAt(long sequence, Duration segment) {
    return (sequence - LIVE_WINDOW) * segment.toNanos();
  }

  static long meanSize(Content content, int rendition) {
    return (long) (content.rateOf(rendition) / 8e9 * content.segment().toNanos());
  }

  private static long count(Content content) {
    return switch (content.kind()) {
      case LIVE -> LIVE_WINDOW;
      case VOD -> -Math.floorDiv(-content.length().toNanos(), content.segment().toNanos());
      case FILE -> -Math.floorDiv(-content.size(), meanSize(content, 0));
    };
  }
}
