package dev.eddy.load.bench;

import dev.eddy.hls.playlist.Ladder;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Reference;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.load.scenario.Library.Listing;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;

/** Reads from playlists what a player chooses among. */
final class Renditions {
  /** One variant; its bitrate is 0 if no master playlist states it. */
  record Rendition(long bitrate, String url) {}

  private Renditions() {}

  /** By rising bitrate. A media playlist is its own only rendition. */
  static List<Rendition> of(String url, Playlist playlist) {
    if (playlist.type() != Playlist.Type.MASTER) {
      return List.of(new Rendition(0, url));
    }
    return playlist.ladder().rungs().stream()
        .filter(rung -> !rung.iFrames())
        .sorted(Comparator.comparingLong(Ladder.Rung::bandwidth))
        .map(rung -> new Rendition(rung.bandwidth(), Urls.resolve(url, uri(playlist, rung))))
        .toList();
  }

  static List<Reference> segments(Playlist playlist) {
    return playlist.references().stream().filter(r -> r.kind() == Reference.Kind.SEGMENT).toList();
  }

  static Listing listing(Playlist playlist, List<Reference> segments) {
    double nanos =
        segments.stream()
            .mapToLong(r -> Objects.requireNonNullElse(r.duration(), playlist.target()).toNanos())
            .average()
            .orElse((double) playlist.target().toNanos());
    return new Listing(
        playlist.firstSequence(),
        playlist.firstSequence() + segments.size() - 1,
        Duration.ofNanos((long) Math.max(1e8, nanos)),
        playlist.type() == Playlist.Type.FINISHED);
  }

  /** The first playlist that is named only while this variant is kept. */
  private static String uri(Playlist master, Ladder.Rung rung) {
    List<String> others = playlists(master.ladder().keeping(any -> false));
    return playlists(master.ladder().keeping(rung::equals)).stream()
        .filter(uri -> !others.contains(uri))
        .findFirst()
        .orElse(others.isEmpty() ? "" : others.get(0));
  }

  private static List<String> playlists(Playlist master) {
    return master.references().stream()
        .filter(reference -> reference.kind() == Reference.Kind.PLAYLIST)
        .map(Reference::uri)
        .toList();
  }
}
