package dev.eddy.gateway.pins;

import org.jspecify.annotations.Nullable;

/**
 * How far a pin has come.
 *
 * @param path on this node
 * @param bytes the title's size: an estimate until it is complete, and 0 while it is unknown
 * @param problem why it is waiting or has failed, or what a complete pin lacks
 */
public record PinStatus(
    String path,
    Pin pin,
    State state,
    int objects,
    int objectsHeld,
    long bytes,
    long bytesHeld,
    @Nullable String problem) {
  /** Where a pin stands. */
  public enum State {
    FETCHING,
    /** Nobody in reach has the rest. It goes on by itself. */
    WAITING,
    COMPLETE,
    /** It cannot go on until the title or the settings change. */
    FAILED
  }
}
