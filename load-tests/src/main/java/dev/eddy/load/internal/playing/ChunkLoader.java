package dev.eddy.load.internal.playing;

import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.load.internal.LiveEdge;
import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Player;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Plays the harness's low-latency DASH: a segment is asked for once its first chunk is made, and
 * each chunk is played as it comes. Its rate says nothing of the link, so there is no choice of
 * rendition.
 */
final class ChunkLoader extends TrackLoader {
  private final LiveEdge edge;
  private final int chunksEach;

  /** The segment that is coming, and how many of its bytes have. */
  private Library.@Nullable Segment open;

  private long received;

  private record Awaited(int index, int rendition) {}

  private @Nullable Awaited awaited;

  private boolean joined;

  ChunkLoader(PlayerHost host, Player player, Choice choice, LiveEdge edge, Runnable onDone) {
    super(host, player, choice, onDone);
    this.edge = edge;
    this.chunksEach = edge.library().content().parts();
  }

  /** The clock says where to begin, and from then on every chunk may be asked for. */
  @Override
  void reload(Track wanted) {
    listed(
        new Library.Listing(
            0, joined ? Long.MAX_VALUE : edge.lastMade(host.nanos()), edge.part(), false));
    joined = true;
  }

  @Override
  void fetch(long chunk, int rendition) {
    long number = chunk / chunksEach;
    long early = edge.madeAt(number * chunksEach) - host.nanos();
    if (early > 0) {
      host.after(early, () -> fetch(chunk, rendition));
      return;
    }
    awaited = new Awaited((int) (chunk % chunksEach), rendition);
    if (open == null || open.sequence() != number) {
      open(number);
    } else {
      playIfHere(open);
    }
  }

  private void playIfHere(Library.Segment segment) {
    Awaited chunk = awaited;
    if (chunk != null && received >= edge.end(segment, chunk.index)) {
      awaited = null;
      arrived(
          edge.end(segment, chunk.index) - edge.end(segment, chunk.index - 1),
          edge.part(),
          chunk.rendition);
    }
  }

  private void open(long number) {
    Piece piece = Objects.requireNonNull(ladder.get(0).segment(number));
    Library.Segment segment =
        Objects.requireNonNull(
            edge.library().segmentAt(piece.url().replaceFirst(".*(?=/t\\d+/)", "")));
    open = segment;
    received = 0;
    host.load(entryUrl, null, manifest -> {}, host::failed);
    host.fetch(
        piece,
        bytes -> {
          received = bytes;
          playIfHere(segment);
        },
        bytes -> {},
        cause -> {
          open = null;
          if (awaited != null) {
            awaited = null;
            failed(cause);
          }
        });
  }
}
