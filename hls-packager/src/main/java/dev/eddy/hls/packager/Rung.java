package dev.eddy.hls.packager;

import java.util.List;
import java.util.stream.Stream;

/**
 * A wish for one video rendition.
 *
 * @param lines the short side of the 16:9 box that the picture must fit, upright or lying
 * @param bitrate bits a second, or 0 for what suits the picture's size
 */
public record Rung(int lines, long bitrate) {
  public static final List<Rung> USUAL =
      Stream.of(1080, 720, 480, 360, 240).map(lines -> new Rung(lines, 0)).toList();
}
