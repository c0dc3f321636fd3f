package dev.eddy.p2p;

import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The URLs that a node may fetch. Members tell each other theirs, so that an owner is one that may.
 *
 * @param origins URLs with no slash at the end; everything under them is covered
 * @param hosts {@code HOST}, {@code HOST:PORT} or {@code *.DOMAIN[:PORT]}, in lower case; with no
 *     port, only the scheme's own is covered
 */
public record OriginScope(List<String> origins, List<String> hosts) {
  /** Only URLs in the form that keys have: no user, no fragment, nothing but visible characters. */
  private static final Pattern URL =
      Pattern.compile(
          "(https?)://([a-z0-9._-]+|\\[[0-9a-f:.]+\\])(?::(\\d{1,5}))?"
              + "(/[^?#\\x00-\\x20\\x7f]*)(?:\\?[^#\\x00-\\x20\\x7f]*)?");

  /** A {@code ..} segment, in any spelling that some server reads as one. */
  private static final Pattern CLIMB =
      Pattern.compile("(?:[/\\\\]|%2f|%5c)(?:\\.|%2e){2}(?:[/\\\\;]|%2f|%5c|%3b|%00|$)");

  public OriginScope {
    origins = List.copyOf(origins);
    hosts = List.copyOf(hosts);
  }

  public boolean covers(String url) {
    Matcher parts = URL.matcher(url);
    if (!parts.matches() || CLIMB.matcher(parts.group(4).toLowerCase(Locale.ROOT)).find()) {
      return false;
    }
    for (String origin : origins) {
      if (url.startsWith(origin) && url.startsWith("/", origin.length())) {
        return true;
      }
    }
    String usualPort = parts.group(1).equals("https") ? "443" : "80";
    String port = parts.group(3) == null ? usualPort : parts.group(3);
    for (String allowed : hosts) {
      if (matches(allowed, parts.group(2) + ":" + port)
          || (port.equals(usualPort) && matches(allowed, parts.group(2)))) {
        return true;
      }
    }
    return false;
  }

  private static boolean matches(String pattern, String host) {
    return pattern.startsWith("*.") ? host.endsWith(pattern.substring(1)) : host.equals(pattern);
  }
}
