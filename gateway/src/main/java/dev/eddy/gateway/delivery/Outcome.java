package dev.eddy.gateway.delivery;

import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectKey;
import org.jspecify.annotations.Nullable;

/** What a fetch has turned out to bring. */
sealed interface Outcome {
  /**
   * A body that viewers read while it arrives.
   *
   * @param head for the viewer who started the fetch
   * @param forOthers the head for anyone else; null if nobody else may have the response
   * @param kept whether it is stored and offered to peers
   */
  record Flowing(
      ObjectKey key, Head head, @Nullable Head forOthers, Freshness freshness, boolean kept)
      implements Outcome {}

  /** A whole playlist. */
  record Listed(PlaylistCopy copy, boolean shared) implements Outcome {}

  /** A playlist whose variables need the player to know where it really is. */
  record Moved(String url) implements Outcome {}

  /** A range of what proved to be a playlist, which must be fetched whole to be rewritten. */
  record PartOfPlaylist() implements Outcome {}

  /** No response. */
  record Failed(int status, String cause) implements Outcome {}
}
