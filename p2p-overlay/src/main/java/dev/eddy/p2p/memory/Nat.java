package dev.eddy.p2p.memory;

/** What a host of a {@link MemoryNetwork} is behind. Nobody can dial through either kind. */
public enum Nat {
  NONE,
  /** It keeps a socket's outside port, so two of them can punch a hole. */
  CONE,
  /** It takes a new port for each peer, so no hole can be punched. */
  SYMMETRIC
}
