package dev.eddy.gateway.origin;

import dev.eddy.cache.Headers;
import java.util.List;
import java.util.Set;

/** The fields that speak of one connection or one host, and stop at a node (RFC 9110, 7.6.1). */
public final class HopByHop {
  private static final Set<String> NAMES =
      Set.of(
          "connection",
          "keep-alive",
          "te",
          "trailer",
          "transfer-encoding",
          "upgrade",
          "http2-settings",
          "host",
          "alt-svc",
          "strict-transport-security");

  private HopByHop() {}

  /** Also drops the {@code Eddy-} fields, which only nodes may set. */
  public static Headers strip(Headers headers) {
    List<String> listed = headers.tokens("Connection");
    return headers.keep(
        name ->
            !NAMES.contains(name)
                && !listed.contains(name)
                && !name.startsWith("proxy-")
                && !name.startsWith("eddy-"));
  }
}
