package dev.eddy.gateway.delivery;

import dev.eddy.hls.playlist.Reference;
import dev.eddy.p2p.SessionId;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What playlists have said of a URL.
 *
 * @param sequence its media sequence number, or -1
 * @param notBefore bytes fetched before this time, in milliseconds, were another file's of this
 *     name
 * @param growing a live playlist lists ranges of it, so only a closed range is sure not to change
 */
record Listing(
    Reference.Kind kind,
    SessionId session,
    @Nullable Duration duration,
    long sequence,
    long notBefore,
    boolean growing) {

  boolean isPlaylist() {
    return kind == Reference.Kind.PLAYLIST;
  }

  boolean isKey() {
    return kind == Reference.Kind.KEY;
  }
}
