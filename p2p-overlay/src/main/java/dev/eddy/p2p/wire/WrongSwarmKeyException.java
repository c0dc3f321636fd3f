package dev.eddy.p2p.wire;

import java.io.IOException;

/** The other side has, or seems to have, another swarm key. The message is one whole log line. */
final class WrongSwarmKeyException extends IOException {
  private static final long serialVersionUID = 1L;

  WrongSwarmKeyException(String message) {
    super(message);
  }
}
