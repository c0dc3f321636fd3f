package dev.eddy.hls.packager;

import java.util.List;

/**
 * What ffmpeg makes of the input.
 *
 * @param ladder the video renditions wanted; none to copy the input's streams as they are
 * @param seconds a segment's length
 * @param ts MPEG-TS in place of fragmented MP4
 */
public record Encoding(List<Rung> ladder, int seconds, boolean ts) {
  boolean copy() {
    return ladder.isEmpty();
  }

  String extension() {
    return ts ? ".ts" : ".m4s";
  }
}
