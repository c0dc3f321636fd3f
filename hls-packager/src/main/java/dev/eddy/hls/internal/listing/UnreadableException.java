package dev.eddy.hls.internal.listing;

/** A listing cannot be read. The message names the cause, and holds none of its text. */
public final class UnreadableException extends Exception {
  private static final long serialVersionUID = 1;

  public UnreadableException(String cause) {
    super(cause);
  }
}
