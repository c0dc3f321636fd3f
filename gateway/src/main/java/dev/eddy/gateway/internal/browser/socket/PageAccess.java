package dev.eddy.gateway.internal.browser.socket;

import dev.eddy.gateway.delivery.internal.store.BlockList;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongToIntFunction;

/** Decides what one page may have, as its HTTP requests would be decided. */
public interface PageAccess {
  /** What a page is told of a segment. */
  sealed interface Verdict {}

  /** It may take the segment from other pages. */
  record Listed(BlockList list) implements Verdict {}

  /** It plays from a host that the node does not stand for. */
  record OtherHost(String host) implements Verdict {}

  /** It may not have the segment, or not from other pages. */
  record Unlisted() implements Verdict {}

  /**
   * {@code blockSize} gives the size of a block for the segment's length. It completes on any
   * thread.
   */
  CompletableFuture<Verdict> blocksOf(PageWant want, LongToIntFunction blockSize);
}
