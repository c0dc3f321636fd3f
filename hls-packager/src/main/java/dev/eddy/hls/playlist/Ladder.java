package dev.eddy.hls.playlist;

import dev.eddy.hls.internal.stream.Track;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The variant streams of a master playlist. */
public final class Ladder {
  private static final Pattern LINE = Pattern.compile("([^\\r\\n]+)(?:\\r\\n|\\r|\\n|\\z)");
  private static final String VARIANT = "#EXT-X-STREAM-INF:";
  private static final String I_FRAMES = "#EXT-X-I-FRAME-STREAM-INF:";

  /**
   * One variant, or one stream of I-frames.
   *
   * @param bandwidth in bits a second; 0 if the playlist does not say
   * @param height in pixels; 0 if the playlist does not say
   */
  public record Rung(long bandwidth, long height, boolean iFrames) {}

  /** The tag's line and the URI's, each with its end. */
  private record Entry(Rung rung, List<MatchResult> lines) {}

  private final String text;
  private final List<Entry> entries = new ArrayList<>();

  Ladder(String text) {
    this.text = text;
    Entry open = null;
    for (MatchResult line : LINE.matcher(text).results().toList()) {
      String words = line.group(1).trim();
      if (words.startsWith(VARIANT) || words.startsWith(I_FRAMES)) {
        Entry entry = new Entry(rung(words), new ArrayList<>(List.of(line)));
        entries.add(entry);
        open = entry.rung.iFrames ? open : entry;
      } else if (open != null && !words.isEmpty() && !words.startsWith("#")) {
        open.lines.add(line);
        open = null;
      }
    }
  }

  private static Rung rung(String tag) {
    Track track =
        PlaylistReader.rendition(
            Track.Kind.VIDEO, new Attributes(tag.substring(tag.indexOf(':') + 1), 0));
    return new Rung(track.bitrate(), track.height(), tag.startsWith(I_FRAMES));
  }

  /** In the order in which they stand. */
  public List<Rung> rungs() {
    return entries.stream().map(Entry::rung).toList();
  }

  /** The playlist less the streams over this many bits a second. The lowest variant stays. */
  public Playlist upTo(long bitsPerSecond) {
    long lowest =
        rungs().stream().filter(r -> !r.iFrames).mapToLong(Rung::bandwidth).min().orElse(0);
    return keeping(rung -> rung.bandwidth <= Math.max(lowest, bitsPerSecond));
  }

  /** The playlist less the lines of the other streams. */
  public Playlist keeping(Predicate<Rung> wanted) {
    List<MatchResult> dropped =
        entries.stream()
            .filter(entry -> !wanted.test(entry.rung))
            .flatMap(entry -> entry.lines.stream())
            .sorted(Comparator.comparingInt(MatchResult::start))
            .toList();
    StringBuilder rest = new StringBuilder();
    int copied = 0;
    for (MatchResult line : dropped) {
      rest.append(text, copied, line.start());
      copied = line.end();
    }
    return new PlaylistReader(rest.append(text, copied, text.length()).toString()).read();
  }
}
