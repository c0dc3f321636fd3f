package dev.eddy.gateway.player;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.QueryFilter;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.origin.HopByHop;
import dev.eddy.gateway.origin.Routes;
import java.util.Set;

/** Puts a viewer's request in the delivery's terms. */
record RequestMapper(Routes routes, QueryFilter queries, boolean ignoreCookies) {
  /**
   * The node answers these itself. A viewer's {@code Cache-Control} is advice (RFC 9111, section
   * 5.2.1), and following it would let one browser's reload cost the site a fetch.
   */
  private static final Set<String> NOT_FORWARDED =
      Set.of(
          "range",
          "if-range",
          "if-match",
          "if-none-match",
          "if-modified-since",
          "if-unmodified-since",
          "accept-encoding",
          "cache-control",
          "pragma",
          "content-length",
          "expect");

  /**
   * Some servers let these replace the request's host, path or method. They are no part of the key,
   * so one viewer could have another file stored under a URL, for everyone.
   */
  private static final Set<String> REROUTING =
      Set.of(
          "forwarded",
          "x-forwarded-host",
          "x-forwarded-port",
          "x-forwarded-prefix",
          "x-forwarded-proto",
          "x-forwarded-scheme",
          "x-host",
          "x-original-url",
          "x-rewrite-url",
          "x-http-method",
          "x-http-method-override",
          "x-method-override");

  Request of(String url, Headers viewer, boolean head) {
    ByteRange range = head ? null : ByteRange.fromHeader(viewer.get("Range"));
    ByteRange cut = range == null || range.isWhole() ? null : range;
    // If-Range may turn out to ask for all of it.
    ObjectKey key =
        ObjectKey.of(queries.keyUrl(url)).withRange(viewer.has("If-Range") ? null : cut);
    Headers forwarded =
        HopByHop.strip(routes.withCookiesFor(url, viewer))
            .keep(
                name ->
                    !NOT_FORWARDED.contains(name)
                        && !REROUTING.contains(name.replace('_', '-'))
                        && !(ignoreCookies && name.equals("cookie")));
    boolean gzip = range == null && takesGzip(viewer);
    return new Request(key, url, forwarded, queries.tokens(url), cut, gzip, 0, false);
  }

  private static boolean takesGzip(Headers viewer) {
    for (String coding : viewer.tokens("Accept-Encoding")) {
      if (coding.equals("gzip")) {
        return true;
      } else if (coding.matches("gzip *;.*")) {
        return !coding.matches(".*q *= *0(\\.0*)?");
      }
    }
    return false;
  }
}
