package dev.eddy.gateway;

/** A node could not start. The message is one line that names the cause and the cure. */
public final class StartException extends Exception {
  private static final long serialVersionUID = 1L;

  StartException(String message) {
    super(message);
  }

  StartException(String message, Throwable cause) {
    super(message, cause);
  }
}
