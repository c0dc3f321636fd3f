package dev.eddy.gateway.pins;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Cid;
import dev.eddy.cache.ObjectKey;
import dev.eddy.hls.internal.listing.Listing;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.manifest.Manifest;
import dev.eddy.hls.playlist.Ladder;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.Cargo;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a title consists of, as far as its playlists are known. Does no I/O.
 *
 * @param lots playlists before the files that they name
 * @param unread the playlists, or the title's one file, that must be read before the plan is whole
 * @param rungs the chosen streams, if the title has a master playlist and not all are chosen
 * @param encrypted whether it names decryption keys, which are never stored
 */
record PinPlan(
    List<Cargo.Lot> lots,
    Set<ObjectKey> unread,
    @Nullable Predicate<Ladder.Rung> rungs,
    boolean encrypted) {
  /** A ten-hour title in ten renditions of two-second segments has 180,000. */
  static final int MAX_OBJECTS = 200_000;

  static final PinPlan NONE = new PinPlan(List.of(), Set.of(), null, false);

  /**
   * An object that has been looked into. Its text is empty unless it has proved a playlist or a
   * manifest.
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Reading(List<Cid> blocks, byte[] text) {}

  /** What the node knows. */
  interface Sources {
    /** Null if the object is not here. */
    @Nullable Reading read(ObjectKey key);

    /** Null if the node does not serve that host. */
    @Nullable ObjectKey keyFor(String url, @Nullable ByteRange range);

    List<ObjectKey> slicesOf(ObjectKey key);
  }

  /** A title that cannot be pinned is an {@link IllegalArgumentException}. */
  static PinPlan of(Pin pin, Sources sources) {
    Walk walk = new Walk(pin, sources);
    walk.visit(ObjectKey.of(pin.url()), null);
    walk.playlists.addAll(walk.media);
    return new PinPlan(walk.playlists, walk.unread, walk.rungs, walk.encrypted);
  }

  Stream<ObjectKey> keys() {
    return lots.stream().flatMap(lot -> lot.keys().stream());
  }

  private static final class Walk {
    final Pin pin;
    final Sources sources;
    final List<Cargo.Lot> playlists = new ArrayList<>();
    final List<Cargo.Lot> media = new ArrayList<>();
    final Set<ObjectKey> unread = new LinkedHashSet<>();
    final Set<ObjectKey> seen = new HashSet<>();
    @Nullable Predicate<Ladder.Rung> rungs;
    boolean encrypted;

    Walk(Pin pin, Sources sources) {
      this.pin = pin;
      this.sources = sources;
    }

    /** {@code master} is the listing that names it; null for the title itself. */
    void visit(ObjectKey key, @Nullable Listing master) {
      if (!add(playlists, List.of(key))) {
        return;
      }
      Reading read = sources.read(key);
      if (read == null) {
        unread.add(key);
      } else if (read.text.length > 0) {
        if (new String(read.text, ISO_8859_1).contains(Manifest.MARK)) {
          add(
              playlists,
              List.of(ObjectKey.of(Urls.folder(Urls.withoutQuery(key.url())) + Manifest.NAME)));
        }
        try {
          visit(
              Listings.read(read.text, key.url(), master == null ? Map.of() : master.variables()),
              master == null);
        } catch (UnreadableException e) {
          throw new IllegalArgumentException("its manifest cannot be read: " + e.getMessage(), e);
        }
      }
    }

    private void visit(Listing listing, boolean root) {
      Presentation title = listing.presentation();
      if (title.extent().isLive()) {
        throw new IllegalArgumentException(
            "a live stream cannot be pinned: its playlist has no end");
      }
      if (root && !pin.renditions().isEmpty()) {
        List<Ladder.Rung> ladder = listing.rungs();
        Predicate<Ladder.Rung> chosen = pin.choice(ladder);
        rungs = chosen;
        title =
            title.only(
                track ->
                    !ladder.contains(Listing.rungOf(track)) || chosen.test(Listing.rungOf(track)));
      }
      Set<String> seenTracks = new HashSet<>();
      for (Track track : title.tracks()) {
        String own = track.listing();
        if (own != null && root) {
          visit(key(own, null), listing);
        } else if (own == null && seenTracks.add(track.id())) {
          // Of the hosts that offer one track, the first is pinned.
          addFiles(track);
        }
      }
      for (PieceRun other : title.others()) {
        encrypted |= other.kind() == Piece.Kind.KEY;
        if (root && other.kind() == Piece.Kind.LISTING && !title.offersRenditions()) {
          LongStream.range(0, other.count())
              .forEach(i -> visit(key(other.piece(i).url(), null), listing));
        }
      }
    }

    private void addFiles(Track track) {
      requireAtMost(track.count());
      Set<ObjectKey> files =
          track
              .pieces()
              .filter(piece -> piece.kind() != Piece.Kind.PART && piece.kind() != Piece.Kind.HINT)
              .map(
                  piece ->
                      key(piece.url(), piece.kind() == Piece.Kind.INDEX ? null : piece.range()))
              .collect(Collectors.toCollection(LinkedHashSet::new));
      // As an I-frame playlist's are, ranges of files that are pinned whole are cut from those.
      add(
          media,
          files.stream()
              .filter(
                  file ->
                      file.range() == null
                          || !(seen.contains(file.withRange(null))
                              || files.contains(file.withRange(null))))
              .toList());
    }

    private static void requireAtMost(long files) {
      if (files > MAX_OBJECTS) {
        throw new IllegalArgumentException(
            "the title has over " + MAX_OBJECTS + " files; pin fewer renditions");
      }
    }

    private ObjectKey key(String url, @Nullable ByteRange range) {
      ObjectKey key = sources.keyFor(url, range);
      if (key == null) {
        throw new IllegalArgumentException(
            "the title has files on a host that this node does not serve; see --allow-host");
      }
      return key;
    }

    /** False if all of them are in the plan already. */
    private boolean add(List<Cargo.Lot> to, List<ObjectKey> keys) {
      if (!seen.addAll(keys)) {
        return false;
      }
      requireAtMost(seen.size());
      to.add(Cargo.Lot.of(keys));
      keys.stream()
          .filter(key -> key.range() == null)
          .forEach(key -> add(media, sources.slicesOf(key)));
      return true;
    }
  }
}
