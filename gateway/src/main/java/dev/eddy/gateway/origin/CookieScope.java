package dev.eddy.gateway.origin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.hls.playlist.Urls;
import io.netty.util.NetUtil;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/**
 * Where a browser would send a cookie (RFC 6265, section 5.4).
 *
 * @param hosts one host with any port, or a dot and a domain; empty for none. Unlike a browser, a
 *     node keeps the ports of a host apart, as {@code --allow-host} does.
 */
record CookieScope(String hosts, String path) {
  /** For a cookie with these attributes, each empty if absent, in a response from this URL. */
  static CookieScope of(String url, String domain, String path) {
    String host = hostOf(url);
    // A domain that the host is not in, or a top-level one, must not widen the scope.
    boolean wide =
        domain.contains(".") && !NetUtil.isValidIpV4Address(host) && isWithin(host, domain);
    String folder = Urls.folder(pathOf(url));
    String usual = folder.length() <= 1 ? "/" : folder.substring(0, folder.length() - 1);
    return new CookieScope(
        wide ? "." + domain : authorityOf(url), path.startsWith("/") ? path : usual);
  }

  /** Null if the text is not one that {@link #encoded} gives. */
  static @Nullable CookieScope decode(String text) {
    try {
      String plain = new String(Base64.getUrlDecoder().decode(text), ISO_8859_1);
      int slash = plain.indexOf('/');
      return slash < 0 ? null : new CookieScope(plain.substring(0, slash), plain.substring(slash));
    } catch (IllegalArgumentException malformed) {
      return null;
    }
  }

  /** In characters that a cookie's name may hold. */
  String encoded() {
    return Base64.getUrlEncoder()
        .withoutPadding()
        .encodeToString((hosts + path).getBytes(ISO_8859_1));
  }

  boolean isDomain() {
    return hosts.startsWith(".");
  }

  boolean covers(String url) {
    String asked = pathOf(url);
    return coversHostOf(url)
        && asked.startsWith(path)
        && (asked.equals(path) || path.endsWith("/") || asked.charAt(path.length()) == '/');
  }

  boolean coversHostOf(String url) {
    return isDomain() ? isWithin(hostOf(url), hosts.substring(1)) : hosts.equals(authorityOf(url));
  }

  /** Whether it is a domain that shares a host with this value of {@code --allow-host}. */
  boolean overlaps(String allowed) {
    String name = withoutPort(allowed);
    return isDomain()
        && (isWithin(name, hosts.substring(1))
            || (name.startsWith("*.") && hosts.endsWith(name.substring(1))));
  }

  static String authorityOf(String url) {
    return Routes.site(url).substring(url.indexOf("//") + 2);
  }

  private static String hostOf(String url) {
    return withoutPort(authorityOf(url));
  }

  private static String withoutPort(String authority) {
    int colon = authority.lastIndexOf(':');
    return colon < 0 || authority.endsWith("]") ? authority : authority.substring(0, colon);
  }

  private static String pathOf(String url) {
    return Urls.withoutQuery(url).substring(Routes.site(Urls.withoutQuery(url)).length());
  }

  private static boolean isWithin(String host, String domain) {
    return host.equals(domain) || host.endsWith("." + domain);
  }
}
