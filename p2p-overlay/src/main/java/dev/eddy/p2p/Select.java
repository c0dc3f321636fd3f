package dev.eddy.p2p;

import java.util.Locale;

/** The rule that chooses the peer for a block. */
public enum Select {
  /** At random, weighted by the blocks that each peer has served in the session. */
  SERVED,
  /** At random, weighted by round trip. */
  LATENCY,
  /** As {@link #SERVED}; mostly the closest peer while the session is strained. */
  SERVED_CLOSEST,
  /** As {@link #LATENCY}; mostly the closest peer while the session is strained. */
  LATENCY_CLOSEST,
  /** In turn among the three closest peers. */
  SHORTLIST,
  /** The peer that is expected to finish first. */
  FASTEST;

  private final String label = name().toLowerCase(Locale.ROOT).replace('_', '-');

  /** As in {@code --select} and the delay log. */
  public String label() {
    return label;
  }
}
