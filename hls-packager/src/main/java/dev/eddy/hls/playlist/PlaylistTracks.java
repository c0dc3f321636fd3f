package dev.eddy.hls.playlist;

import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.RunBuilder;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.internal.stream.UrlTemplate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/** Makes tracks of a playlist's references. */
final class PlaylistTracks {
  private final Map<Piece.Kind, RunBuilder> runs = new EnumMap<>(Piece.Kind.class);
  private final List<Track> tracks = new ArrayList<>();

  /**
   * In microseconds: where the segment that is being listed begins, and where its parts have
   * reached.
   */
  private long segmentStart;

  private long partStart;

  private PlaylistTracks() {}

  /** {@code renditions} are by the offset of their URIs. */
  static Presentation of(Playlist playlist, Extent extent, Map<Integer, Track> renditions) {
    PlaylistTracks reader = new PlaylistTracks();
    for (Reference reference : playlist.references()) {
      Track rendition = renditions.get(reference.offset());
      if (rendition == null) {
        reader.add(reference, playlist);
      } else {
        String url = UrlTemplate.literal(reference.uri()).text();
        reader.tracks.add(
            new Track(
                "", rendition.kind(), rendition.bitrate(), rendition.height(), url, List.of()));
      }
    }
    Map<Boolean, List<PieceRun>> byMedia =
        reader.runs.values().stream()
            .flatMap(kind -> kind.build().stream())
            .collect(Collectors.partitioningBy(run -> run.kind().isMedia()));
    List<PieceRun> media = Objects.requireNonNull(byMedia.get(true));
    if (playlist.type() != Playlist.Type.MASTER) {
      boolean preview =
          playlist.mentions("#EXT-X-I-FRAMES-ONLY") || playlist.mentions("#EXT-X-IMAGES-ONLY");
      reader.tracks.clear();
      reader.tracks.add(
          new Track("", preview ? Track.Kind.PREVIEW : Track.Kind.VIDEO, 0, 0, null, media));
    }
    return new Presentation(
        extent,
        List.copyOf(reader.tracks),
        Objects.requireNonNull(byMedia.get(false)),
        true,
        playlist.mentions("#EXT-X-CONTENT-STEERING"));
  }

  private void add(Reference reference, Playlist playlist) {
    Piece.Kind kind =
        switch (reference.kind()) {
          case PLAYLIST -> Piece.Kind.LISTING;
          case SEGMENT -> Piece.Kind.SEGMENT;
          case PART -> Piece.Kind.PART;
          case HINT -> Piece.Kind.HINT;
          case INIT -> Piece.Kind.INIT;
          case KEY -> Piece.Kind.KEY;
          case DATA -> Piece.Kind.DATA;
        };
    Duration stated = kind == Piece.Kind.HINT ? playlist.partTarget() : reference.duration();
    if (kind.isTimed() && stated == null) {
      // An entry with no duration has no place in time, as in a list of channels.
      return;
    }
    long duration = stated == null ? 0 : Math.max(1, stated.toNanos() / 1000);
    long start = kind == Piece.Kind.SEGMENT ? segmentStart : partStart;
    runs.computeIfAbsent(kind, RunBuilder::new)
        .add(reference.uri(), reference.sequence(), start, duration, reference.range());
    if (kind == Piece.Kind.SEGMENT) {
      segmentStart += duration;
      partStart = segmentStart;
    } else if (kind == Piece.Kind.PART) {
      partStart += duration;
    }
  }
}
