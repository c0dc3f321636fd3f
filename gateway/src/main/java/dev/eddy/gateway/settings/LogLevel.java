package dev.eddy.gateway.settings;

/** The least that a message must weigh to be logged. */
public enum LogLevel {
  ERROR,
  WARN,
  INFO,
  DEBUG
}
