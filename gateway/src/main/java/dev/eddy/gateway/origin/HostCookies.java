package dev.eddy.gateway.origin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.cache.Headers;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps apart the cookies of the hosts behind a node, which to a browser are all one host. The
 * origin's keep their names, since players are configured with them. All others are {@link
 * WrappedCookie}s until they go on the wire, so that no redirect or fetch ahead can take one to the
 * wrong host. No state and no I/O.
 *
 * @param origin its URL
 */
record HostCookies(Routes routes, String origin) {
  /**
   * On a proxy, each {@code Set-Cookie} ends in this, and then in the field as its host sent it, if
   * a proxy's client is to get that.
   */
  private static final String AS_SENT = "; Eddy-As-Sent=";

  static @Nullable String sent(boolean proxyClient, String field) {
    int at = field.lastIndexOf(AS_SENT);
    if (at < 0 || !proxyClient) {
      return at < 0 ? field : field.substring(0, at);
    }
    byte[] original = Base64.getUrlDecoder().decode(field.substring(at + AS_SENT.length()));
    return original.length == 0 ? null : new String(original, ISO_8859_1);
  }

  /** Ties the plain cookies of a request for another host than the origin to that host. */
  Headers wrapped(String url, Headers viewer) {
    if (isOrigins(url) || !viewer.has("Cookie")) {
      return viewer;
    }
    CookieScope host = CookieScope.of(url, "", "/");
    return viewer.with(
        "Cookie",
        viewer.keep("cookie"::equals).fields().stream()
            .flatMap(field -> Stream.of(field.value().split(";", -1)))
            .filter(pair -> !pair.isBlank())
            .map(SetCookie::parse)
            .map(
                cookie ->
                    new WrappedCookie(host, cookie.name(), cookie.value(), url.startsWith("https:"))
                        .wrapped())
            .collect(Collectors.joining("; ")));
  }

  /** With only the cookies that are for this URL, still as the viewer holds them. */
  Headers select(String url, Headers viewer) {
    return filtered(url, viewer, WrappedCookie::wrapped);
  }

  /** With only the cookies that are for this URL, as its host set them. */
  Headers toHost(String url, Headers viewer) {
    return filtered(url, viewer, WrappedCookie::unwrapped);
  }

  private Headers filtered(String url, Headers viewer, Function<WrappedCookie, String> form) {
    if (!viewer.has("Cookie")) {
      return viewer;
    }
    boolean own = isOrigins(url);
    List<String> pairs =
        viewer.keep("cookie"::equals).fields().stream()
            .flatMap(field -> List.of(field.value().split(";", -1)).stream())
            .map(String::strip)
            .filter(pair -> !pair.isEmpty())
            .toList();
    if (own && pairs.stream().noneMatch(WrappedCookie::resembles)) {
      return viewer;
    }
    List<WrappedCookie> wrapped = new ArrayList<>();
    for (String pair : pairs) {
      WrappedCookie cookie = WrappedCookie.parse(pair);
      // The origin gets a domain's cookie by its plain copy.
      if (cookie != null && cookie.goesTo(url) && !(own && cookie.scope().isDomain())) {
        wrapped.add(cookie);
      }
    }
    // Servers take the first of two cookies of one name, which must be that of the longer path.
    wrapped.sort(Comparator.comparingInt(cookie -> -cookie.scope().path().length()));
    List<String> kept = new ArrayList<>(wrapped.stream().map(form).toList());
    pairs.stream().filter(pair -> own && !WrappedCookie.resembles(pair)).forEach(kept::add);
    return kept.isEmpty()
        ? viewer.without("Cookie")
        : viewer.with("Cookie", String.join("; ", kept));
  }

  /**
   * A response's fields, with its cookies as the viewer is to hold them.
   *
   * @param from the URL that answered, after any redirects
   * @param originName the operator's {@code Host} for the origin, by which browsers know it
   */
  Headers toViewer(String requested, String from, @Nullable String originName, Headers response) {
    if (!response.has("Set-Cookie")) {
      return response;
    }
    List<Headers.Field> fields = new ArrayList<>();
    for (Headers.Field field : response.fields()) {
      if (field.name().equalsIgnoreCase("Set-Cookie")) {
        // A browser would take another host's cookie for that of the one which it asked.
        String asSent =
            Routes.site(routes.canonical(from)).equals(Routes.site(requested)) ? field.value() : "";
        for (String copy :
            copies(SetCookie.parse(field.value()), requested, routes.canonical(from), originName)) {
          String mark =
              routes.isProxy()
                  ? AS_SENT
                      + Base64.getUrlEncoder()
                          .withoutPadding()
                          .encodeToString(asSent.getBytes(ISO_8859_1))
                  : "";
          fields.add(new Headers.Field(field.name(), copy + mark));
          asSent = "";
        }
      } else {
        fields.add(field);
      }
    }
    return new Headers(fields);
  }

  /** At least one, since a response that sets a cookie must still be seen to. */
  private List<String> copies(
      SetCookie cookie, String requested, String from, @Nullable String originName) {
    boolean own = isOrigins(from);
    String known = originName == null ? origin : renamed(origin, originName);
    CookieScope scope = scopeOf(cookie, from);
    if (own && originName != null) {
      CookieScope byName = scopeOf(cookie, renamed(from, originName));
      scope = byName.isDomain() ? byName : scope;
    }
    boolean httpsOnly = cookie.isSecure() && from.startsWith("https:");
    // Or a host could write the cookies of any other.
    boolean mayBePlain =
        !WrappedCookie.resembles(cookie.pair())
            && (!httpsOnly || origin.startsWith("https:") || routes.isOwn(from));
    List<String> copies = new ArrayList<>();
    if (mayBePlain && own) {
      String base = isOrigins(requested) ? requested : from;
      String path = cookie.path().startsWith("/") ? routes.cookiePath(base, cookie.path()) : null;
      copies.add(cookie.rewritten(cookie.pair(), path));
    } else if (mayBePlain && reachesOrigin(scope, known)) {
      copies.add(cookie.rewritten(cookie.pair(), routes.cookiePath(origin + "/", scope.path())));
    }
    if (!own || !mayBePlain || routes.scope().hosts().stream().anyMatch(scope::overlaps)) {
      // The root holds under any prefix of a reverse proxy, and __Host- demands it.
      WrappedCookie wrapped = new WrappedCookie(scope, cookie.name(), cookie.value(), httpsOnly);
      copies.add(cookie.rewritten(wrapped.wrapped(), "/"));
    }
    return copies;
  }

  private static CookieScope scopeOf(SetCookie cookie, String from) {
    // The browser sees neither the real Domain nor the real Path, so it cannot refuse these itself.
    boolean refused =
        WrappedCookie.prefixOf(cookie.name()).equals(WrappedCookie.HOST_PREFIX)
            && (!cookie.domain().isEmpty() || !cookie.path().equals("/"));
    return refused
        ? new CookieScope("", "/")
        : CookieScope.of(from, cookie.domain(), cookie.path());
  }

  private boolean reachesOrigin(CookieScope scope, String known) {
    String root = known + "/";
    return scope.isDomain()
        && scope.coversHostOf(root)
        && (scope.covers(root) || (Routes.site(root) + scope.path()).startsWith(root));
  }

  /** An origin given by HTTP is still itself by HTTPS; the other way round would bare secrets. */
  private boolean isOrigins(String url) {
    return routes.isOwn(url)
        || (url.startsWith("https:")
            && CookieScope.authorityOf(url).equals(CookieScope.authorityOf(origin)));
  }

  private static String renamed(String url, String authority) {
    return url.substring(0, url.indexOf("//") + 2)
        + authority
        + url.substring(Routes.site(url).length());
  }
}
