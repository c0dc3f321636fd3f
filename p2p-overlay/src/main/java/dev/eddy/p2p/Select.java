package dev.eddy.p2p;

import java.util.Locale;

/** The rule that chooses the peer for a block. */
public enum Select {
  /** The peer that is expected to finish first. */
  FASTEST;

  private final String label = name().toLowerCase(Locale.ROOT).replace('_', '-');

  /** As in {@code --select} and the delay log. */
  public String label() {
    return label;
  }
}
