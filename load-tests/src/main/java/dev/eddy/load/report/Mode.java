package dev.eddy.load.report;

import java.util.Locale;

/** The ways in which the same work is run. */
public enum Mode {
  DIRECT,
  CACHE_ONLY,
  SWARM;

  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
