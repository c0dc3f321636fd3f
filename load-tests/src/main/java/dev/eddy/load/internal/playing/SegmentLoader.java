package dev.eddy.load.internal.playing;

import dev.eddy.hls.internal.dash.SegmentIndex;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Player;
import java.time.Duration;
import java.util.List;
import java.util.Objects;

/** Plays a track by whole segments. */
final class SegmentLoader extends TrackLoader {
  /** Of a live stream, a player looks at so many of the last segments. */
  private static final int LIVE_SEGMENTS = 16;

  private static final int MOST_SEGMENTS = 200_000;
  private static final long SHORTEST_SEGMENT_MILLIS = 100;

  private List<Piece> segments = List.of();

  /** The player's number for the first of them. */
  private long first;

  SegmentLoader(PlayerHost host, Player player, Choice choice, Runnable onDone) {
    super(host, player, choice, onDone);
  }

  @Override
  void reload(Track wanted) {
    read(
        host,
        Objects.requireNonNullElse(wanted.listing(), entryUrl),
        this::failed,
        (url, stream) -> {
          Track track =
              stream.tracks().stream()
                  .filter(each -> each.id().equals(wanted.id()))
                  .findFirst()
                  .orElse(null);
          PieceRun index =
              track == null
                  ? null
                  : track.runs().stream()
                      .filter(run -> run.kind() == Piece.Kind.INDEX)
                      .findFirst()
                      .orElse(null);
          if (track == null) {
            failed("the stream has lost the track");
          } else if (index == null) {
            listed(stream, track);
          } else {
            host.load(
                index.piece(0).url(),
                index.piece(0).range(),
                loaded -> indexed(stream, track, index, loaded.body()),
                this::failed);
          }
        });
  }

  private void indexed(Presentation stream, Track track, PieceRun index, byte[] bytes) {
    try {
      listed(stream, track.with(List.of(SegmentIndex.read(index, bytes))));
    } catch (UnreadableException e) {
      failed(String.valueOf(e.getMessage()));
    }
  }

  private void listed(Presentation stream, Track track) {
    Extent extent = stream.extent();
    long edge = host.millis() - Objects.requireNonNullElse(extent.startedAt(), 0L);
    List<Piece> now =
        track.available(extent, edge, extent.isLive() ? LIVE_SEGMENTS : MOST_SEGMENTS);
    if (!now.isEmpty()) {
      first = stream.numbered() || segments.isEmpty() ? now.get(0).number() : numberOf(now);
    }
    segments = now;
    double millis =
        now.stream()
            .mapToLong(Piece::duration)
            .average()
            .orElse((double) extent.target().toMillis());
    listed(
        new Library.Listing(
            first,
            first + now.size() - 1,
            Duration.ofNanos((long) (1e6 * Math.max(SHORTEST_SEGMENT_MILLIS, millis))),
            !extent.isLive()));
  }

  /** Segments that are known by their times are counted on from the last reload. */
  private long numberOf(List<Piece> now) {
    Piece start = now.get(0);
    Piece last = segments.get(segments.size() - 1);
    long middle = start.start() + start.duration() / 2;
    return first
        + segments.stream().filter(each -> each.end() <= middle).count()
        + Math.max(0, middle - last.end()) / Math.max(1, last.duration());
  }

  @Override
  void fetch(long sequence, int rendition) {
    Piece segment = segments.get((int) (sequence - first));
    host.fetch(
        segment,
        bytes -> {},
        bytes -> arrived(bytes, Duration.ofMillis(segment.duration()), rendition),
        this::failed);
  }
}
