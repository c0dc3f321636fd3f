package dev.eddy.gateway.delivery.internal.sharing;

/** What this node's last answers from the origin say of the next segment of their stream. */
public enum Prospect {
  /** None has come yet. */
  UNKNOWN,
  /** The origin lets shared caches keep them. */
  CACHEABLE,
  /** The last was marked private. */
  MARKED,
  /** Several in a row were marked private. */
  ALWAYS_MARKED,
  /** Several in a row were another file than the previous viewer's. */
  PERSONAL
}
