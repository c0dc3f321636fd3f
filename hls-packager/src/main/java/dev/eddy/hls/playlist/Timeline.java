package dev.eddy.hls.playlist;

import dev.eddy.hls.internal.stream.Continuity;
import org.jspecify.annotations.Nullable;

/**
 * Follows one media playlist from reload to reload, and tells a server that lags from an encoder
 * that has begun again. Times are in milliseconds. Not thread-safe.
 *
 * @deprecated Nodes no longer use it. It applies their rule to a {@link Playlist}.
 */
@Deprecated
public final class Timeline {

  /** How a reload stands to those before it. */
  public enum Step {
    /** The first, or the first in so long that anything may have happened in between. */
    FIRST,
    /** The same stream, as far on or further. */
    ONWARD,
    /** The same stream, less far on. */
    BEHIND,
    /** Another stream: its names may hold other bytes than before. */
    RESTART
  }

  private @Nullable Playlist furthest;
  private final Continuity continuity = new Continuity();

  /** Takes in a playlist that was asked of the origin at this time. */
  public Step observe(Playlist next, long at) {
    Step step = Step.valueOf(continuity.observe(next.presentation(), at).name());
    furthest = step == Step.BEHIND ? furthest : next;
    return step;
  }

  /** The playlist that has reached furthest in the present stream. */
  public @Nullable Playlist furthest() {
    return furthest;
  }

  /** When the origin last gave a playlist that was not behind. */
  public long confirmedAt() {
    return continuity.confirmedAt();
  }

  /** When the present stream was first seen in place of another; 0 if it never was. */
  public long restartedAt() {
    return continuity.restartedAt();
  }
}
