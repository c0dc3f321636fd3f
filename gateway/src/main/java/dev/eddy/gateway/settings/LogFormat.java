package dev.eddy.gateway.settings;

/** How a line of the log is written. */
public enum LogFormat {
  TEXT,
  JSON
}
