package dev.eddy.p2p.internal.plan;

/**
 * The rules that a node could do without. The benchmarks take each out of a simulation, to show
 * what it is worth.
 */
public enum Rule {
  /** The next segment is fetched before its viewer asks. */
  FETCH_AHEAD,
  /** A live playlist shows a new entry once its segment is here. */
  HOLD_BACK,
  /** What peers could not bring lately is taken from the origin first, and passed on. */
  ORIGIN_FIRST,
  /** A link on which even the origin is late carries less from peers. */
  CROWDED_LINK,
  /** A player that already fills its link goes direct. */
  FULL_LINK,
  /** A seeder that can carry the whole site is asked before its neighbours. */
  SEEDER_FIRST,
  /** A slow peer is asked only when faster ones have not been enough. */
  SLOW_PEERS_LAST,
  /** A node whose own link holds blocks up asks for one at a time. */
  NARROW_DOWNLINK,
  /** An origin that is much slower than the peers is used only to prevent a stall. */
  SCARCE_ORIGIN,
  /** A node with a poor link leaves owning to others. */
  STAND_DOWN,
  /** A block's receivers get a head start in passing it on. */
  HEAD_START;

  /** The system property that names the rule to leave out. */
  public static final String WITHOUT = "eddy.plan.without";

  private final boolean on = !name().equals(System.getProperty(WITHOUT));

  public boolean isOn() {
    return on;
  }
}
