package dev.eddy.gateway.internal.browser.socket;

import dev.eddy.cache.Headers;
import io.vertx.core.json.JsonObject;
import java.util.Objects;

/**
 * A request that a page's player is about to make.
 *
 * @param target a path of this node, or else a URL at the CDN
 * @param headers with any {@code Range}
 * @param credentials whether it would carry cookies to another origin
 * @param maxAge in milliseconds; an older copy may be of an earlier broadcast. 0 on demand.
 */
public record PageWant(
    String target, boolean atCdn, Headers headers, boolean credentials, long maxAge) {
  private static final int MAX_HEADERS = 16;

  /** No page can have the origin asked about one segment more often. */
  private static final long LEAST_MAX_AGE = 4000;

  /** Throws {@link IllegalArgumentException} if the message is malformed. */
  static PageWant of(JsonObject message) {
    Object given = Objects.requireNonNullElseGet(message.getValue("headers"), JsonObject::new);
    if (!(given instanceof JsonObject fields) || fields.size() > MAX_HEADERS) {
      throw new IllegalArgumentException(
          "headers are an object of at most " + MAX_HEADERS + " fields");
    }
    Headers headers =
        new Headers(
            fields.stream()
                .map(field -> new Headers.Field(field.getKey(), String.valueOf(field.getValue())))
                .toList());
    boolean atCdn = message.containsKey("url");
    long maxAge = (long) Math.min(Integer.MAX_VALUE, PageSocket.number(message, "maxAge"));
    return new PageWant(
        String.valueOf(message.getValue(atCdn ? "url" : "path")),
        atCdn,
        message.getValue("range") instanceof String range
            ? headers.with("Range", "bytes=" + range)
            : headers,
        Boolean.TRUE.equals(message.getValue("credentials")),
        maxAge == 0 ? 0 : Math.max(LEAST_MAX_AGE, maxAge));
  }
}
