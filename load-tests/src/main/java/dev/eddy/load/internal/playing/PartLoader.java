package dev.eddy.load.internal.playing;

import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.load.internal.LiveEdge;
import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Player;
import java.util.List;

/**
 * Plays the harness's low-latency HLS as hls.js does: a part is asked for once a blocking reload
 * lists it.
 */
final class PartLoader extends TrackLoader {
  private final LiveEdge edge;
  private final int partsEach;
  private List<Piece> parts = List.of();
  private long first;

  /** The part after the last that has come; -1 at first. */
  private long awaited = -1;

  PartLoader(PlayerHost host, Player player, Choice choice, LiveEdge edge, Runnable onDone) {
    super(host, player, choice, onDone);
    this.edge = edge;
    this.partsEach = edge.library().content().parts();
  }

  @Override
  void reload(Track wanted) {
    String directives =
        awaited < 0 ? "" : "?_HLS_msn=" + awaited / partsEach + "&_HLS_part=" + awaited % partsEach;
    read(
        host,
        wanted.listing() + directives,
        this::failed,
        (url, stream) -> {
          parts =
              stream.tracks().get(0).after(Piece.Kind.PART, 0, Integer.MAX_VALUE).stream()
                  .filter(part -> part.kind() == Piece.Kind.PART)
                  .toList();
          long next = stream.extent().next() * partsEach + stream.extent().parts();
          first = next - parts.size();
          listed(new Library.Listing(first, next - 1, edge.part(), false));
        });
  }

  @Override
  void fetch(long sequence, int rendition) {
    host.fetch(
        parts.get((int) (sequence - first)),
        bytes -> {},
        bytes -> {
          awaited = sequence + 1;
          arrived(bytes, edge.part(), rendition);
        },
        this::failed);
  }
}
