package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.internal.playlist.RewrittenPlaylist;
import dev.eddy.gateway.delivery.internal.request.Audience;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** What a fetch has turned out to bring. */
public sealed interface FetchOutcome {
  /**
   * A body that viewers read while it arrives.
   *
   * @param head for the viewer who started the fetch
   * @param forOthers the head for a viewer who joins, a peer, a page and the disk; null if the
   *     audience is one viewer
   * @param kept whether it is stored and offered to peers
   */
  record Flowing(
      ObjectKey key,
      Head head,
      Audience audience,
      @Nullable Head forOthers,
      Freshness freshness,
      boolean kept)
      implements FetchOutcome {
    public Flowing {
      if ((forOthers != null || kept) && !(audience instanceof Audience.Shared)) {
        throw new IllegalArgumentException("one viewer's response is for no other");
      }
    }

    /**
     * Whether another viewer's request for the same may well bring something that can be shared.
     */
    public boolean isOddAnswer() {
      return audience instanceof Audience.OneViewer one && one.reason().saysNothingOfOthers();
    }
  }

  /** A whole playlist, which is sent once {@code due} completes. */
  record Listed(
      RewrittenPlaylist copy, Audience audience, CompletableFuture<?> due, boolean pinnable)
      implements FetchOutcome {}

  /**
   * A whole playlist that is being read. Followers hear only what that leads to, which comes on the
   * loop.
   */
  record Reading(CompletableFuture<FetchOutcome> result) implements FetchOutcome {}

  /** A whole playlist that is one viewer's, and needs no rewriting. */
  record Unchanged(Head head) implements FetchOutcome {}

  /** A playlist whose variables or session need the player to know where it really is. */
  record Moved(String url) implements FetchOutcome {}

  /** A range of what proved to be a playlist, which must be fetched whole to be rewritten. */
  record PartOfPlaylist() implements FetchOutcome {}

  /** No response. */
  record Failed(int status, String cause) implements FetchOutcome {}
}
