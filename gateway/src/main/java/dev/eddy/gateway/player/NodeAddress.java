package dev.eddy.gateway.player;

import dev.eddy.gateway.player.internal.proxy.ProxyDoor;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.HostAndPort;

/** The URL by which a player has reached this node. */
final class NodeAddress {
  private NodeAddress() {}

  /**
   * With no slash at its end. A reverse proxy's word counts, since the answer goes to this one
   * request.
   */
  static String of(HttpServerRequest http) {
    String scheme =
        field(http, "X-Forwarded-Proto", "https?", ProxyDoor.isEncrypted(http) ? "https" : "http");
    HostAndPort named = http.authority();
    String own =
        named == null
            ? http.localAddress().toString()
            : named.host() + (named.port() < 0 ? "" : ":" + named.port());
    return scheme
        + "://"
        + field(http, "X-Forwarded-Host", "[\\w.:\\[\\]-]+", own)
        + field(http, "X-Forwarded-Prefix", "(/[\\w.~-]+)+", "");
  }

  private static String field(HttpServerRequest http, String name, String form, String otherwise) {
    String value = http.getHeader(name);
    return value != null && value.matches(form) ? value : otherwise;
  }
}
