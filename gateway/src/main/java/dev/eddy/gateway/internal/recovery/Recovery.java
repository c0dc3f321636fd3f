package dev.eddy.gateway.internal.recovery;

import java.util.Locale;

/** The kinds of trouble that a node gets over by itself. See docs/http.md. */
public enum Recovery {
  ADDRESS_CHANGED,
  ADDRESS_DEAD,
  NAME_UNRESOLVED,
  CONNECTION_SILENT,
  CONNECTION_CLOSED,
  TOLD_TO_WAIT,
  DISK_FULL,
  DELAY_LOG_RESUMED,
  NETWORK_CHANGED;

  /** As the status and the metrics name it. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
