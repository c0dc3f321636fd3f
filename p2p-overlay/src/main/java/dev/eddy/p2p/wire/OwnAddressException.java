package dev.eddy.p2p.wire;

import java.io.IOException;

/** An address leads back to the host that dialled it. For Eddy's own use; not public API. */
public final class OwnAddressException extends IOException {
  private static final long serialVersionUID = 1;

  OwnAddressException() {
    super("it is this node itself, or has a copy of its identity");
  }
}
