package dev.eddy.hls.packager;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/**
 * What ffmpeg's own playlist says is complete.
 *
 * @param init the init section's file, or empty
 */
record FfmpegPlaylist(String init, List<Cut> all) {
  private static final Pattern INIT = Pattern.compile("#EXT-X-MAP:URI=\"([^\"]+)\"");
  private static final Pattern CUT =
      Pattern.compile("#EXTINF:(-?[0-9.]+),\\s+(\\w+-(\\d+)\\.\\w+)\\s");

  record Cut(String file, long number, double seconds) {}

  static FfmpegPlaylist read(Path work, OutputTrack track) throws IOException {
    Path playlist = work.resolve(track.folder() + ".m3u8");
    String text = Files.exists(playlist) ? Files.readString(playlist) : "";
    return new FfmpegPlaylist(
        INIT.matcher(text).results().map(found -> found.group(1)).findFirst().orElse(""),
        CUT.matcher(text)
            .results()
            .map(
                found ->
                    new Cut(
                        found.group(2),
                        Long.parseLong(found.group(3)),
                        Math.max(0.001, Double.parseDouble(found.group(1)))))
            .toList());
  }

  /** The files that make the first segment playable. */
  List<String> opening() {
    return init.isEmpty() ? List.of(all.get(0).file()) : List.of(init, all.get(0).file());
  }
}
