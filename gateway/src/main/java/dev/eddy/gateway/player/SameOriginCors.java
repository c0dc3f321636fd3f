package dev.eddy.gateway.player;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Body;
import dev.eddy.gateway.delivery.Source;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * CORS for a page that the origin itself serves. Going direct it needs no grant, so the origin
 * gives none; a node is another host to the browser, and has to grant what the page could always
 * do.
 */
final class SameOriginCors {
  private static final String NODES_FIELDS =
      "Accept-Ranges, Age, Cache-Status, Content-Range, Date";
  private static final String PREFLIGHT_SECONDS = "600";

  private SameOriginCors() {}

  static Answer granted(String page, Answer answer) {
    // A wildcard would expose nothing to a request with credentials.
    Stream<String> names = answer.head().headers().fields().stream().map(Headers.Field::name);
    String exposed =
        Stream.concat(Stream.of(NODES_FIELDS), names).distinct().collect(Collectors.joining(", "));
    Headers grant = grant(page).with("Access-Control-Expose-Headers", exposed);
    return answer.withHead(Cors.granted(answer.head(), grant));
  }

  static Answer preflight(String page, Headers viewer) {
    String asked = Objects.requireNonNullElse(viewer.get("Access-Control-Request-Headers"), "");
    String method = viewer.get("Access-Control-Request-Method");
    String methods =
        method == null || List.of(PlayerHandler.METHODS.split(", ")).contains(method)
            ? PlayerHandler.METHODS
            : PlayerHandler.METHODS + ", " + method;
    Headers grant =
        grant(page)
            .with("Access-Control-Allow-Methods", methods)
            .with("Access-Control-Allow-Headers", asked)
            .with("Access-Control-Max-Age", PREFLIGHT_SECONDS);
    return new Answer(new Head(204, grant), 0, Body.of(new byte[0]), Source.NODE);
  }

  private static Headers grant(String page) {
    return Headers.of(
        "Access-Control-Allow-Origin", page, "Access-Control-Allow-Credentials", "true");
  }
}
