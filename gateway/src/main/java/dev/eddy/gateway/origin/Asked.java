package dev.eddy.gateway.origin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.cache.Cid;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.internal.credentials.Queries;
import dev.eddy.hls.playlist.Urls;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A request, as a host may refuse it. Any header or parameter may be a credential, so all of them
 * tell one caller from another, except those that a player changes with each request.
 */
record Asked(String method, String url, Headers headers) {
  private static final Set<String> CHANGING =
      Set.of(
          "range",
          "if-range",
          "if-none-match",
          "if-modified-since",
          "accept-encoding",
          "priority",
          "traceparent",
          "tracestate",
          "x-request-id");

  String site() {
    return Routes.site(url);
  }

  /** A SHA-256 of what is asked for. */
  Cid file() {
    return digest(Urls.withoutQuery(url));
  }

  /** A SHA-256 of who asks, and by which method. */
  Cid caller() {
    String query =
        Queries.parameters(url).stream()
            .filter(pair -> !pair.startsWith("_HLS_") && !pair.startsWith("CMCD="))
            .collect(Collectors.joining("&"));
    String fields =
        headers
            .keep(name -> !CHANGING.contains(name) && !name.startsWith("cmcd-"))
            .fields()
            .stream()
            .map(field -> field.name().toLowerCase(Locale.ROOT) + ":" + field.value())
            .sorted()
            .collect(Collectors.joining("\n"));
    return digest(method + "\n" + query + "\n" + fields);
  }

  private static Cid digest(String text) {
    return Cid.of(ByteBuffer.wrap(text.getBytes(UTF_8)));
  }

  /** Never the credentials. */
  @Override
  public String toString() {
    return method + " " + site();
  }
}
