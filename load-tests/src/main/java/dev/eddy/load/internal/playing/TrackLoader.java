package dev.eddy.load.internal.playing;

import dev.eddy.hls.internal.dash.SegmentIndex;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Player;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Carries out the steps of one track's {@link Player}. */
final class TrackLoader {
  /** Of a live stream, a player looks at so many of the last segments. */
  private static final int LIVE_SEGMENTS = 16;

  private static final int MOST_SEGMENTS = 200_000;
  private static final long SHORTEST_SEGMENT_MILLIS = 100;

  final Player player;
  private final PlayerHost host;
  private final String entryUrl;
  private final List<Track> ladder;

  /** What counts as played for each rendition; empty for a track that plays beside another. */
  private final List<Long> bitrates;

  private final Runnable onDone;
  private List<Piece> segments = List.of();

  /** The player's number for the first of them. */
  private long first;

  private boolean stopped;

  TrackLoader(
      PlayerHost host,
      Player player,
      String entryUrl,
      List<Track> ladder,
      List<Long> bitrates,
      Runnable onDone) {
    this.host = host;
    this.player = player;
    this.entryUrl = entryUrl;
    this.ladder = ladder;
    this.bitrates = bitrates;
    this.onDone = onDone;
  }

  /** The last argument gets the URL that answered, and what it lists. */
  static void read(
      PlayerHost host, String url, Consumer<String> failed, BiConsumer<String, Presentation> read) {
    host.load(
        url,
        null,
        loaded -> {
          try {
            if (Listings.sniff(loaded.body()) != Playlist.Sniff.YES) {
              throw new UnreadableException("the answer is not an HLS playlist or a DASH manifest");
            }
            read.accept(
                loaded.url(), Listings.read(loaded.body(), loaded.url(), Map.of()).presentation());
          } catch (UnreadableException e) {
            failed.accept(String.valueOf(e.getMessage()));
          }
        },
        failed);
  }

  void next() {
    host.after(0, this::step);
  }

  void stop() {
    stopped = true;
  }

  private void step() {
    if (stopped) {
      return;
    }
    Player.Step step = player.next();
    if (step instanceof Player.Reload reload) {
      reload(ladder.get(reload.rendition()));
    } else if (step instanceof Player.Fetch fetch) {
      fetch(segments.get((int) (fetch.sequence() - first)), fetch.rendition());
    } else if (step instanceof Player.Wait wait) {
      host.after(wait.nanos(), this::step);
    } else {
      onDone.run();
    }
  }

  private void reload(Track wanted) {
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
    player.listed(
        new Library.Listing(
            first,
            first + now.size() - 1,
            Duration.ofNanos((long) (1e6 * Math.max(SHORTEST_SEGMENT_MILLIS, millis))),
            !extent.isLive()));
    next();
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

  private void fetch(Piece segment, int rendition) {
    host.fetch(
        segment,
        bytes -> {
          if (!bitrates.isEmpty()) {
            long stated = bitrates.get(rendition);
            host.played(
                Duration.ofMillis(segment.duration()),
                stated > 0 ? stated : bytes * 8_000 / Math.max(1, segment.duration()));
          }
          player.arrived(bytes);
          next();
        },
        this::failed);
  }

  private void failed(String cause) {
    host.failed(cause);
    player.failed();
    next();
  }
}
