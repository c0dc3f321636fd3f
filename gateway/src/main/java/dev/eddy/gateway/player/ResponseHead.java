package dev.eddy.gateway.player;

import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Links;
import dev.eddy.gateway.delivery.Source;
import dev.eddy.gateway.origin.Routes;
import io.netty.handler.codec.DateFormatter;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import java.time.Instant;
import java.util.Date;
import java.util.Locale;
import java.util.Optional;

/**
 * Makes a response's head: the origin's, with the node's own fields. Its links are led home, except
 * for a proxy's client.
 */
record ResponseHead(Routes routes, boolean proxied) {
  MultiMap fields(String url, Answer answer, ResponseSelection selection) {
    MultiMap out = HttpHeaders.headers();
    String upstream = "";
    for (Headers.Field field : answer.head().headers().fields()) {
      String name = field.name().toLowerCase(Locale.ROOT);
      switch (name) {
        case "age", "content-length", "accept-ranges" -> {}
        case "cache-status" -> upstream += field.value() + ", ";
        case "set-cookie" ->
            Optional.ofNullable(routes.cookieFor(proxied, field.value()))
                .ifPresent(cookie -> out.add(field.name(), cookie));
        case "location" ->
            out.add(
                field.name(),
                proxied
                    ? field.value()
                    : new Links(answer.source().isFirstHand() ? routes : routes.fixed(), url, url)
                        .rewrite(field.value()));
        default -> {
          boolean ofBody = name.startsWith("content-") && !name.equals("content-location");
          boolean caching = name.equals("cache-control") || name.equals("expires");
          if (!selection.dropsBody() || !(ofBody || (caching && selection.status() != 304))) {
            out.add(field.name(), field.value());
          }
        }
      }
    }
    if (selection.contentRange() != null) {
      out.set("Content-Range", selection.contentRange());
    }
    if (selection.count() >= 0 && selection.status() != 304 && selection.status() != 204) {
      out.add("Content-Length", Long.toString(selection.count()));
    }
    if (answer.head().hasContent()) {
      out.add("Accept-Ranges", "bytes");
      out.add("Age", Long.toString(answer.age() / 1000));
    }
    // RFC 9110, section 6.6.1. It is not stored, so that freshness never compares two clocks.
    if (!out.contains("Date")) {
      out.add("Date", DateFormatter.format(Date.from(Instant.now().minusMillis(answer.age()))));
    }
    // RFC 9211, section 2: not on what the node says by itself.
    if (answer.source().kind() != Source.Kind.NODE) {
      out.add("Cache-Status", upstream + answer.source().cacheStatus());
    }
    return out;
  }
}
