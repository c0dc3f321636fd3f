package dev.eddy.gateway.settings;

/** Where the delay log is kept. */
public enum DelayLogTarget {
  SQLITE,
  OFF
}
