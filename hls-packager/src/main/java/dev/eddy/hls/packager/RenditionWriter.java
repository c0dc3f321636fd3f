package dev.eddy.hls.packager;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;

/** One track's segments and media playlist. */
final class RenditionWriter {
  static final String VOD = "#EXT-X-PLAYLIST-TYPE:VOD\n";

  private final PackagingRun run;
  private final OutputTrack track;
  private final PackageFolder folder;
  private final Instant start;
  private final long firstNumber;
  private final List<PackagedSegment> listed = new ArrayList<>();
  private final Deque<PackagedSegment> retired = new ArrayDeque<>();
  private String init = "";
  private long count;
  private double seconds;
  private long target;

  /** {@code start} is the time of day at the first frame. */
  RenditionWriter(PackagingRun run, OutputTrack track, Instant start) throws IOException {
    this.run = run;
    this.track = track;
    this.start = start;
    folder = new PackageFolder(run, track.folder() + "/");
    firstNumber = run.job().live() ? run.before().nextSegment() : 0;
    target = run.job().encoding().seconds();
  }

  OutputTrack track() {
    return track;
  }

  List<PackagedSegment> listed() {
    return listed;
  }

  long target() {
    return target;
  }

  double seconds() {
    return seconds;
  }

  /** Takes in the segments that ffmpeg has finished since the last call, and gives them. */
  List<PackagedSegment> collect() throws IOException {
    FfmpegPlaylist cuts = FfmpegPlaylist.read(run.work(), track);
    if (init.isEmpty() && !cuts.init().isEmpty()) {
      init = run.id() + "-init.mp4";
      folder.add(init, FfmpegOutput.requireWhole(run.work().resolve(cuts.init())));
    }
    List<PackagedSegment> added = new ArrayList<>();
    for (FfmpegPlaylist.Cut cut : cuts.all()) {
      if (cut.number() > count) {
        throw new IOException(
            "the input comes far faster than it plays; pace it, or leave out --live");
      }
      if (cut.number() == count) {
        Path file = FfmpegOutput.requireWhole(run.work().resolve(cut.file()));
        added.add(add(file, run.job().encoding().extension(), cut.seconds()));
      }
    }
    return added;
  }

  PackagedSegment add(Path file, String extension, double length) throws IOException {
    String name = run.id() + "-" + count++ + extension;
    PackagedSegment segment = new PackagedSegment(name, seconds, length, folder.add(name, file));
    listed.add(segment);
    seconds += length;
    target = Math.max(target, Math.round(length));
    return segment;
  }

  /** Moves the window on, and writes manifest and playlist. */
  void publish(boolean ended) throws IOException {
    int window = run.job().window();
    // RFC 8216, 6.2.2: a segment outlives its listing by its own length and the playlist's.
    while (retired.size() > window + 1) {
      folder.remove(retired.remove().name());
    }
    while (run.job().live()
        && listed.size() > window
        && seconds - listed.get(1).start() >= 2.9 * target) {
      retired.add(listed.remove(0));
    }
    folder.publish(playlist() + (ended ? "#EXT-X-ENDLIST\n" : ""));
  }

  private String playlist() {
    StringBuilder text = new StringBuilder("#EXT-X-VERSION:" + (init.isEmpty() ? 3 : 6) + "\n");
    text.append("#EXT-X-TARGETDURATION:" + target + "\n");
    text.append("#EXT-X-MEDIA-SEQUENCE:" + (firstNumber + count - listed.size()) + "\n");
    text.append(run.job().live() ? "" : VOD);
    text.append(init.isEmpty() ? "" : "#EXT-X-MAP:URI=\"" + init + "\"\n");
    for (PackagedSegment segment : listed) {
      if (run.job().live()) {
        Instant time =
            start.plusMillis(Math.round(segment.start() * 1000)).truncatedTo(ChronoUnit.MILLIS);
        text.append("#EXT-X-PROGRAM-DATE-TIME:" + time + "\n");
      }
      text.append(
          String.format(Locale.ROOT, "#EXTINF:%.6f,\n%s\n", segment.seconds(), segment.name()));
    }
    return text.toString();
  }
}
