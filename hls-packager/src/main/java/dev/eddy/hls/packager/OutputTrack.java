package dev.eddy.hls.packager;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One rendition to be made.
 *
 * @param folder its kind's letter and its number among that kind: {@code v0}
 * @param step its size and bitrate, for video that is encoded
 */
record OutputTrack(String folder, Kind kind, InputTrack feed, LadderFit.@Nullable Step step) {
  static final long AUDIO_BITRATE = 128_000;

  enum Kind {
    VIDEO,
    AUDIO,
    SUBTITLES;

    String letter() {
      return name().substring(0, 1).toLowerCase(Locale.ROOT);
    }
  }

  /** How ffmpeg names it among the output's streams: {@code v:0}. */
  String specifier() {
    return kind.letter() + ":" + folder.substring(1);
  }
}
