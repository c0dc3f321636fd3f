package dev.eddy.load.internal.playing;

import dev.eddy.gateway.internal.buffer.Playback;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.load.internal.LiveEdge;
import dev.eddy.load.report.Recorder;
import dev.eddy.load.scenario.Player;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.scenario.Work;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One viewer: opens a stream, and plays a rendition of its video with its separate audio, if it has
 * any.
 */
public final class StreamPlayer {
  private static final long RETRY_NANOS = 500_000_000;

  private final Scenario scenario;
  private final Work.Visit visit;
  private final String entryUrl;
  private final @Nullable LiveEdge edge;
  private final PlayerHost host;
  private final List<TrackLoader> tracks = new ArrayList<>();
  private int playing;
  private boolean left;

  /** {@code edge} is the stream, if it is the harness's own and of low latency. */
  public StreamPlayer(
      Scenario scenario,
      Work.Visit visit,
      String entryUrl,
      @Nullable LiveEdge edge,
      PlayerHost host) {
    this.edge = edge;
    this.scenario = scenario;
    this.visit = visit;
    this.entryUrl = entryUrl;
    this.host = host;
  }

  public void start() {
    if (left || host.nanos() >= visit.leave().toNanos()) {
      host.done();
      return;
    }
    Consumer<String> failed =
        cause -> {
          host.failed(cause);
          host.after(RETRY_NANOS, this::start);
        };
    TrackLoader.read(
        host,
        entryUrl,
        failed,
        (url, stream) -> {
          if (!open(url, stream)) {
            failed.accept("the stream has neither video nor audio");
          }
        });
  }

  private boolean open(String url, Presentation stream) {
    Set<String> ids = new HashSet<>();
    List<Track> all =
        stream.tracks().stream()
            .filter(track -> track.listing() != null || ids.add(track.id()))
            .sorted(Comparator.comparingLong(Track::bitrate))
            .toList();
    List<Track> video =
        all.stream()
            .filter(
                track ->
                    track.kind() == Track.Kind.VIDEO
                        && (track.bitrate() > 0
                            || all.stream().allMatch(each -> each.bitrate() == 0)))
            .toList();
    List<Track> audio =
        all.stream().filter(track -> track.kind() == Track.Kind.AUDIO).limit(1).toList();
    List<List<Track>> ladders =
        Stream.of(video, audio).filter(ladder -> !ladder.isEmpty()).toList();
    // A master playlist counts the audio in with each variant, and a manifest does not.
    long beside = stream.numbered() || ladders.size() < 2 ? 0 : audio.get(0).bitrate();
    Playback playback = new Playback(ladders.size());
    boolean chunked = edge != null && !stream.numbered();
    for (List<Track> offered : ladders) {
      List<Track> ladder = offered.subList(chunked ? offered.size() - 1 : 0, offered.size());
      boolean leads = tracks.isEmpty();
      List<Long> bitrates =
          ladder.stream().map(track -> track.bitrate() + (leads ? beside : 0)).toList();
      Player player = new Player(scenario, visit, bitrates, host::nanos, playback, tracks.size());
      TrackLoader.Choice choice = new TrackLoader.Choice(url, ladder, leads ? bitrates : List.of());
      tracks.add(
          edge == null
              ? new SegmentLoader(host, player, choice, this::trackEnded)
              : chunked
                  ? new ChunkLoader(host, player, choice, edge, this::trackEnded)
                  : new PartLoader(host, player, choice, edge, this::trackEnded));
    }
    playing = tracks.size();
    tracks.forEach(TrackLoader::next);
    return playing > 0;
  }

  private void trackEnded() {
    if (--playing == 0) {
      host.done();
    }
  }

  /**
   * Stops, and records how the visit went. {@code ownStream} says that the live edge is the
   * harness's. True if the viewer has the whole of a download.
   */
  public boolean leave(Consumer<Consumer<Recorder>> recorder, boolean ownStream) {
    left = true;
    tracks.forEach(TrackLoader::stop);
    if (tracks.isEmpty()) {
      return false;
    }
    Player lead = tracks.get(0).player;
    Player.Summary summary = lead.summary();
    Duration behindLive = ownStream ? lead.behindLive() : null;
    recorder.accept(
        run -> {
          if (summary.startUp() != null) {
            run.startedPlaying(summary.startUp());
          }
          for (int i = 0; i < summary.stalls(); i++) {
            run.stall(summary.stalled().dividedBy(summary.stalls()));
          }
          if (behindLive != null) {
            run.behindLive(behindLive);
          }
        });
    return summary.finish() != null;
  }
}
