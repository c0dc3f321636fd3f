package dev.eddy.gateway.delivery.internal.request;

import dev.eddy.cache.Headers;

/** Who sends a request, as far as the node can tell. Any thread may call. */
public interface Asker {
  /** For a caller that says nothing. */
  Asker UNKNOWN = () -> "";

  /** Stands for the viewer's address and player. */
  String client();

  /** The URL by which the viewer reaches this node; empty if that is not known. */
  default String node() {
    return "";
  }

  /** Whether the viewer asks for the origin's own URLs, with the node as its proxy. */
  default boolean isProxied() {
    return false;
  }

  /** Hears the origin's informational responses. */
  default void interim(int status, Headers headers) {}

  /** Whether it is a rehearsal's player, and no real viewer. */
  default boolean isUnseen() {
    return false;
  }
}
