package dev.eddy.hls.packager;

import dev.eddy.hls.packager.OutputTrack.Kind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Which renditions an input gets. Does no I/O.
 *
 * @param tracks video, then audio, then subtitles
 * @param leftOut a sentence for each stream that cannot be carried
 */
record TrackPlan(List<OutputTrack> tracks, List<String> leftOut) {
  private static final Set<String> TEXT =
      Set.of("subrip", "srt", "ass", "ssa", "mov_text", "webvtt", "text");

  static TrackPlan of(ProbeResult probe, Encoding encoding) throws IOException {
    List<OutputTrack> tracks = new ArrayList<>();
    List<String> leftOut = new ArrayList<>();
    for (InputTrack video : probe.all("video")) {
      if (!tracks.isEmpty() || video.width() == 0) {
        leftOut.add(
            note(video, video.width() == 0 ? "it has no picture" : "only the first video is used"));
      } else if (encoding.copy()) {
        checkCopy(video, encoding);
        add(tracks, Kind.VIDEO, video, null);
      } else {
        LadderFit.fit(encoding.ladder(), video.width(), video.height())
            .forEach(step -> add(tracks, Kind.VIDEO, video, step));
      }
    }
    for (InputTrack audio : probe.all("audio")) {
      if (audio.number("channels") == 0) {
        leftOut.add(note(audio, "it has no sound"));
      } else if (encoding.copy() && Codecs.audio(audio).isEmpty()) {
        throw cannotCopy(audio.codec() + " audio");
      } else {
        add(tracks, Kind.AUDIO, audio, null);
      }
    }
    if (tracks.isEmpty()) {
      throw new IOException("the input has neither video nor audio");
    }
    for (InputTrack subtitles : probe.all("subtitle")) {
      if (TEXT.contains(subtitles.codec())) {
        add(tracks, Kind.SUBTITLES, subtitles, null);
      } else {
        leftOut.add(note(subtitles, "these subtitles are not text"));
      }
    }
    return new TrackPlan(tracks, leftOut);
  }

  private static void checkCopy(InputTrack video, Encoding encoding) throws IOException {
    if (!video.codec().equals("h264") && !(video.codec().equals("hevc") && !encoding.ts())) {
      throw cannotCopy(video.codec() + " video" + (encoding.ts() ? " in TS" : ""));
    }
    if (video.number("rotation") != 0) {
      throw cannotCopy("rotated video");
    }
  }

  private static IOException cannotCopy(String what) {
    return new IOException(
        "HLS players cannot be relied on to play " + what + "; leave out --copy");
  }

  private static void add(
      List<OutputTrack> tracks, Kind kind, InputTrack feed, LadderFit.@Nullable Step step) {
    long number = tracks.stream().filter(track -> track.kind() == kind).count();
    tracks.add(new OutputTrack(kind.letter() + number, kind, feed, step));
  }

  private static String note(InputTrack feed, String why) {
    return "stream " + feed.text("index") + " (" + feed.codec() + ") is left out: " + why;
  }
}
