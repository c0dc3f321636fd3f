package dev.eddy.load;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;

/**
 * An endless stream, made of the clip that {@code src/clip/make-clip.sh} writes. Each lap carries
 * later time stamps, so players meet no seam and no two laps have a block in common.
 */
public final class LoopedClip {
  public static final Duration SEGMENT = Duration.ofSeconds(1);

  private static final List<byte[]> CLIP =
      IntStream.range(0, 4).mapToObj(LoopedClip::load).toList();
  private static final int[] PACKETS_PER_LAP = new int[TransportStream.PIDS];

  static {
    CLIP.forEach(segment -> TransportStream.countPackets(segment, PACKETS_PER_LAP));
  }

  private LoopedClip() {}

  /** The segment with this sequence number; the caller may change the array. */
  public static byte[] segment(long sequence) {
    long laps = sequence / CLIP.size();
    long ticks = laps * CLIP.size() * SEGMENT.toSeconds() * TransportStream.TICKS_PER_SECOND;
    byte[] segment = CLIP.get((int) (sequence % CLIP.size())).clone();
    TransportStream.advance(segment, ticks, pid -> laps * PACKETS_PER_LAP[pid]);
    return segment;
  }

  /** A live playlist of these segments, each named {@code SEQUENCE.ts}. */
  static String playlist(long first, long last) {
    StringBuilder text = new StringBuilder("#EXTM3U\n#EXT-X-VERSION:3\n");
    text.append("#EXT-X-TARGETDURATION:").append(SEGMENT.toSeconds()).append('\n');
    text.append("#EXT-X-MEDIA-SEQUENCE:").append(first).append('\n');
    for (long sequence = first; sequence <= last; sequence++) {
      text.append("#EXTINF:").append(SEGMENT.toSeconds()).append(".000,\n");
      text.append(sequence).append(".ts\n");
    }
    return text.toString();
  }

  private static byte[] load(int index) {
    String name = "clip/" + index + ".ts";
    try (InputStream in = LoopedClip.class.getResourceAsStream(name)) {
      return Objects.requireNonNull(in, name).readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
