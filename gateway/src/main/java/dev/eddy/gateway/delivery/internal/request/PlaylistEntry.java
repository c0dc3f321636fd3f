package dev.eddy.gateway.delivery.internal.request;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.SessionId;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What playlists and manifests have said of a URL.
 *
 * @param session its stream: the master playlist or manifest that leads to it, or else its folder
 * @param track what it is compared within, between viewers: its track, or else its folder
 * @param duration how long it plays, if that is known
 * @param place null unless a track lists it
 * @param notBefore bytes fetched before this time, in milliseconds, were another file's of this
 *     name
 * @param growing a live playlist lists ranges of it, so only a closed range is sure not to change
 * @param forAll a playlist for everyone lists it, query and all
 */
public record PlaylistEntry(
    Piece.Kind kind,
    SessionId session,
    SessionId track,
    @Nullable Duration duration,
    @Nullable Placement place,
    long notBefore,
    boolean growing,
    boolean forAll) {
  /** Whether it is a playlist or a manifest. */
  public boolean isPlaylist() {
    return kind == Piece.Kind.LISTING;
  }

  public boolean isKey() {
    return kind == Piece.Kind.KEY;
  }

  /**
   * Whether the answer to a request for this range depends on how far the file has grown. That of a
   * part which is asked for with no end may be the rest of the file, sent as it is made (RFC 8673).
   */
  public boolean changesWithTime(@Nullable ByteRange range) {
    return growing
        && (range == null
            ? kind != Piece.Kind.HINT
            : !range.isClosed() && !(kind.isPart() && range.first() >= 0));
  }

  /** Whether a playlist names it as something to play. */
  public boolean isListedMedia() {
    return kind.isMedia();
  }

  /**
   * For a peer's request: in that peer's session, and as long as the peer says where this node has
   * not seen it listed.
   */
  public PlaylistEntry asIn(Ask ask) {
    boolean stray = ask.session().url().endsWith("/");
    return new PlaylistEntry(
        kind,
        stray ? session : ask.session(),
        track,
        place == null ? ask.duration() : duration,
        place,
        notBefore,
        growing,
        forAll);
  }
}
