package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;

/** One way for a fetch's bytes to come. */
interface Transfer {
  void start();

  /** It adds nothing more to the fetch. */
  void cancel();

  default void needChanged() {}

  default void setPaused(boolean paused) {}

  /** A block has been cut from the bytes that it wrote. Borrowed. */
  default void cut(Block block) {}
}
