package dev.eddy.gateway.internal.browser.socket;

import io.vertx.core.json.JsonObject;

/** What one version of the protocol does with a page's messages. On the connection's thread. */
public interface Dialogue {
  /** A message after {@code hello}. Throws {@link IllegalArgumentException} if it is malformed. */
  void hear(String type, JsonObject message);

  /** Called once. */
  void left();
}
