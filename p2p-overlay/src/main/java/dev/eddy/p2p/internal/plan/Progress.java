package dev.eddy.p2p.internal.plan;

import java.util.List;

/**
 * How one object's transfer stands.
 *
 * @param missing the blocks that are named, and are left to peers
 * @param atOrigin the bytes that the origin has been asked for, and has not yet sent
 * @param rate at which peers have brought the object so far; 0 while none is sending
 * @param leads others wait for the same blocks behind this node, so what it takes from the origin
 *     feeds them
 */
public record Progress(List<Missing> missing, long atOrigin, double rate, boolean leads) {
  /** For a block that nobody is sending. */
  public static final long NEVER = Long.MAX_VALUE;

  /** In place of an index: all that the source has yet to name, while its replies are held up. */
  public static final int UNNAMED = -1;

  /**
   * One block.
   *
   * @param bytes those that have yet to come
   * @param age the time since it was named; {@link #NEVER} if no peer could bring it in time
   * @param expectedIn when its last byte should come
   */
  public record Missing(int index, int bytes, long age, long expectedIn) {}
}
