package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.gateway.origin.Origin;

/**
 * The origin's answer to a viewer's request, of which only the start has been read. On the node's
 * loop.
 */
public interface OpenResponse {
  /** The listener hears all of it, as if it had sent the request. */
  Origin.Call resume(Origin.Listener listener);

  /** Nobody will read it. */
  void drop();
}
