package dev.eddy.hls.packager;

import dev.eddy.hls.packager.OutputTrack.Kind;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Turns what ffmpeg has cut into a package, at once or as it comes. */
final class PackageWriter {
  private final PackagingRun run;
  private final List<RenditionWriter> renditions = new ArrayList<>();
  private final List<Subtitles> subtitles = new ArrayList<>();
  private final Map<OutputTrack, InputTrack> outputs = new HashMap<>();
  private boolean announced;

  /** For when {@link #awaited} is empty. */
  PackageWriter(PackagingRun run, List<OutputTrack> tracks)
      throws IOException, InterruptedException {
    this.run = run;
    Instant start = run.clock().instant().minusSeconds(run.job().encoding().seconds());
    OutputTrack lead = tracks.get(0);
    for (OutputTrack track : tracks) {
      if (track.kind() == Kind.VIDEO || track.equals(lead)) {
        List<String> opening = FfmpegPlaylist.read(run.work(), track).opening();
        for (String name : opening) {
          FfmpegOutput.requireWhole(run.work().resolve(name));
        }
        Input first = Input.joined(opening);
        outputs.put(track, ProbeResult.of(first, run.work(), () -> false).feeds().get(0));
      }
    }
    for (OutputTrack track : tracks) {
      RenditionWriter rendition = new RenditionWriter(run, track, start);
      renditions.add(rendition);
      if (track.kind() == Kind.SUBTITLES) {
        double origin = Objects.requireNonNull(outputs.get(lead)).number("start_time");
        subtitles.add(new Subtitles(rendition, run.work(), origin));
      }
    }
  }

  /** The tracks that have no segment yet. */
  static List<OutputTrack> awaited(PackagingRun run, List<OutputTrack> tracks) throws IOException {
    List<OutputTrack> awaited = new ArrayList<>();
    for (OutputTrack track : tracks) {
      if (track.kind() != Kind.SUBTITLES
          && FfmpegPlaylist.read(run.work(), track).all().isEmpty()) {
        awaited.add(track);
      }
    }
    return awaited;
  }

  /** Publishes what is new; the master playlist comes once, after all that it names. */
  void advance(boolean ended) throws IOException {
    boolean leadMoved = false;
    for (RenditionWriter rendition : renditions) {
      boolean text = rendition.track().kind() == Kind.SUBTITLES;
      List<PackagedSegment> added = text ? List.of() : rendition.collect();
      if (rendition.equals(renditions.get(0)) && !added.isEmpty()) {
        leadMoved = true;
        for (Subtitles each : subtitles) {
          each.follow(added);
        }
      }
      if (ended || (text ? leadMoved : !added.isEmpty())) {
        rendition.publish(ended);
      }
    }
    if (!announced) {
      new PackageFolder(run, "").publish(new MasterPlaylist(run.job(), renditions, outputs).tags());
      announced = true;
    }
  }

  /** The longest track's length. */
  double seconds() {
    return renditions.stream().mapToDouble(RenditionWriter::seconds).max().orElse(0);
  }
}
