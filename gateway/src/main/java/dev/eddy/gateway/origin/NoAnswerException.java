package dev.eddy.gateway.origin;

import java.io.IOException;

/** An {@link Origin.Failure} as the end of a future. Its message is the cause. */
public final class NoAnswerException extends IOException {
  private static final long serialVersionUID = 1;

  private final int status;

  NoAnswerException(Origin.Failure failure) {
    super(failure.cause());
    this.status = failure.status();
  }

  /** For the viewer. */
  public int status() {
    return status;
  }
}
