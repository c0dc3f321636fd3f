package dev.eddy.gateway.settings;

/**
 * A line of a file that a person wrote.
 *
 * @param line counted from 1
 */
public record Place(String file, int line) {
  /** The complaint, led by {@code FILE:LINE}. */
  public SettingsException wrong(String causeAndCure) {
    return new SettingsException(file + ":" + line + ": " + causeAndCure);
  }
}
