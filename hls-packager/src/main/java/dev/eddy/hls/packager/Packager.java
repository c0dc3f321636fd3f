package dev.eddy.hls.packager;

import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One run of {@code eddy package}: probe, plan, let ffmpeg cut, publish. */
public final class Packager {
  static final Duration TICK = Duration.ofMillis(100);

  /** How many segments' time a live track may take to begin, once another has. */
  private static final int PATIENCE = 30;

  private static final Pattern PROGRESS = Pattern.compile("out_time_us=(\\d{1,18})");

  /** Hears of a run, on the thread that runs it. */
  public interface Watcher {
    /**
     * Asked ten times a second. A live package is then ended in good order; any other is dropped.
     */
    boolean stopped();

    /** In seconds of the input; {@code total} is 0 if unknown. */
    default void progress(double done, double total) {}

    default void warning(String sentence) {}

    /** The master playlist is in place, and names these folders. */
    default void playable(List<String> renditions) {}
  }

  private final PackagingRun run;
  private final Input input;
  private final OutputFolder destination;
  private final Watcher watcher;
  private final ProbeResult probe;
  private final TrackPlan plan;
  private @Nullable PackageWriter publication;
  private volatile double done;

  private Packager(PackagingRun run, Input input, OutputFolder destination, Watcher watcher)
      throws IOException, InterruptedException {
    this.run = run;
    this.input = input;
    this.destination = destination;
    this.watcher = watcher;
    probe = ProbeResult.of(input, run.work(), watcher::stopped);
    plan = TrackPlan.of(probe, run.job().encoding());
  }

  /**
   * Blocks to the end, and gives the seconds packaged. A failure's message names cause and cure.
   */
  public static double run(Job job, Clock clock, Watcher watcher)
      throws IOException, InterruptedException {
    Input input = Input.of(job.input());
    try (OutputFolder destination = new OutputFolder(job.out())) {
      return new Packager(destination.begin(job, clock), input, destination, watcher).encode();
    }
  }

  static void giveUpIf(boolean stopped) throws IOException {
    if (stopped) {
      throw new IOException("interrupted; nothing was published");
    }
  }

  private double encode() throws IOException, InterruptedException {
    plan.leftOut().forEach(watcher::warning);
    boolean live = run.job().live();
    List<String> arguments = FfmpegArguments.of(run.job(), input, probe, plan.tracks());
    try (FfmpegProcess ffmpeg = new FfmpegProcess("ffmpeg", arguments, run.work(), this::note)) {
      input.feed(ffmpeg, true);
      while (!ffmpeg.ended(TICK) && !watcher.stopped()) {
        watcher.progress(done, live ? 0 : probe.seconds());
        if (live) {
          follow();
        }
      }
      boolean stopped = watcher.stopped();
      giveUpIf(stopped && publication == null);
      ffmpeg.stop();
      String complaint = input.complaint(ffmpeg);
      if (ffmpeg.failed() && !stopped) {
        if (publication != null) {
          publication.advance(true);
        }
        throw new IOException(
            "ffmpeg failed on "
                + input
                + ": "
                + (complaint.isEmpty() ? "it was killed" : complaint));
      }
      if (!stopped) {
        for (OutputTrack track : plan.tracks()) {
          FfmpegOutput.requireEnded(run.work().resolve(track.folder() + ".m3u8"));
        }
      }
      return finish(stopped ? "" : complaint);
    }
  }

  private void follow() throws IOException, InterruptedException {
    if (publication != null) {
      publication.advance(false);
    } else if (PackageWriter.awaited(run, plan.tracks()).isEmpty()
        || done > PATIENCE * run.job().encoding().seconds()) {
      publication = begin();
      publication.advance(false);
      announce();
    }
  }

  private double finish(String complaint) throws IOException, InterruptedException {
    PackageWriter whole = publication == null ? begin() : publication;
    whole.advance(true);
    if (!complaint.isEmpty()) {
      // ffmpeg takes the end of a broken file for the end of the film.
      if (!run.job().live() && whole.seconds() < probe.seconds() - 1) {
        throw new IOException(
            String.format(
                Locale.ROOT,
                "%s breaks off after %.0f s of %.0f s: %s",
                input,
                whole.seconds(),
                probe.seconds(),
                complaint));
      }
      watcher.warning("ffmpeg went on past errors: " + complaint);
    }
    if (publication == null) {
      announce();
    }
    return whole.seconds();
  }

  private PackageWriter begin() throws IOException, InterruptedException {
    List<OutputTrack> awaited = PackageWriter.awaited(run, plan.tracks());
    if (!awaited.isEmpty()) {
      throw new IOException(
          "stream "
              + awaited.get(0).feed().text("index")
              + " of "
              + input
              + " gave no segment: it is empty, broken, or without key frames");
    }
    return new PackageWriter(run, plan.tracks());
  }

  private void announce() throws IOException {
    destination.takeOver(run, plan.tracks());
    watcher.playable(plan.tracks().stream().map(OutputTrack::folder).toList());
  }

  /** On the thread that reads ffmpeg's output. */
  private void note(String line) {
    Matcher time = PROGRESS.matcher(line);
    if (time.matches()) {
      done = Long.parseLong(time.group(1)) / 1e6;
    }
  }
}
