package dev.eddy.gateway.origin;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A cookie as a viewer holds it for a host behind the node: {@code eddy1~SCOPE~NAME=a~VALUE}, with
 * {@code s~} for one that travels by HTTPS alone. The name holds just what tells cookies apart in a
 * browser, so that a cookie replaces or deletes the same one as it would there.
 */
record WrappedCookie(CookieScope scope, String name, String value, boolean httpsOnly) {
  static final String HOST_PREFIX = "__Host-";

  private static final String SECURE_PREFIX = "__Secure-";
  private static final String MARK = "eddy1~";
  private static final Pattern START = Pattern.compile("[=\\s]*+(?:__Host-|__Secure-)?" + MARK);
  private static final Pattern PAIR =
      Pattern.compile("(?s)(__Host-|__Secure-|)" + MARK + "([\\w-]*+)~([^=]*+)=([as])~(.*)");

  /** Whether a browser could send this pair back as a wrapped cookie, even a malformed one. */
  static boolean resembles(String pair) {
    return START.matcher(pair).lookingAt();
  }

  static @Nullable WrappedCookie parse(String pair) {
    Matcher parts = PAIR.matcher(pair);
    if (!parts.matches() || !parts.group(1).equals(prefixOf(parts.group(3)))) {
      return null;
    }
    CookieScope scope = CookieScope.decode(parts.group(2));
    return scope == null
        ? null
        : new WrappedCookie(scope, parts.group(3), parts.group(5), parts.group(4).equals("s"));
  }

  /** It is repeated in front of a wrapped name, so that browsers still enforce its rules. */
  static String prefixOf(String name) {
    if (name.regionMatches(true, 0, HOST_PREFIX, 0, HOST_PREFIX.length())) {
      return HOST_PREFIX;
    }
    return name.regionMatches(true, 0, SECURE_PREFIX, 0, SECURE_PREFIX.length())
        ? SECURE_PREFIX
        : "";
  }

  boolean goesTo(String url) {
    return scope.covers(url) && (!httpsOnly || url.startsWith("https:"));
  }

  String wrapped() {
    return prefixOf(name)
        + MARK
        + scope.encoded()
        + "~"
        + name
        + (httpsOnly ? "=s~" : "=a~")
        + value;
  }

  String unwrapped() {
    return name.isEmpty() ? value : name + "=" + value;
  }
}
