package dev.eddy.gateway.delivery.internal.streams;

import dev.eddy.hls.internal.stream.Presentation;
import org.jspecify.annotations.Nullable;

/**
 * One reload of a listing with its URLs as they are listed, for fetching ahead. On the node's loop.
 */
public final class Edition {
  private final Presentation presentation;
  private final ListingRead.@Nullable Reader reader;
  long usedAt;

  Edition(Presentation presentation, ListingRead.@Nullable Reader reader, long now) {
    this.presentation = presentation;
    this.reader = reader;
    this.usedAt = now;
  }

  public Presentation presentation() {
    return presentation;
  }

  /** Null if it is the same for all viewers. */
  public ListingRead.@Nullable Reader reader() {
    return reader;
  }

  /** It is kept for a while longer. */
  public void use(long now) {
    usedAt = now;
  }
}
