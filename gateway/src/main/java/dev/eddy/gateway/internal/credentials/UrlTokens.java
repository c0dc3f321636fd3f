package dev.eddy.gateway.internal.credentials;

import dev.eddy.hls.playlist.Urls;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * Finds the tokens of known schemes in a URL. What is left is its <em>place</em>, which is the same
 * for all viewers. Thread-safe.
 */
public final class UrlTokens {
  /** Query parameters, in lower case, by scheme. */
  private static final Pattern PARAMETER =
      Pattern.compile(
          String.join(
              "|",
              "hdnts|hdntl|hdnea|__token__|__gda__", // Akamai
              "policy|signature|key-pair-id|expires", // CloudFront
              "x-amz-.*|awsaccesskeyid|x-goog-.*|googleaccessid|keyname|urlprefix", // S3, Google
              // Cloud
              "sig|s[eiprtv]|sip|spr|sk(oid|tid|[tesv])", // Azure
              "wowza.*",
              "md5", // Wowza, nginx
              "token|jwt|session|auth_key"));

  /** Akamai's folder, Wowza's session number and token in a file's name. */
  private static final Pattern IN_PATH =
      Pattern.compile(
          "/[^/]*(?:~|%7[eE])hmac(?:=|%3[dD])[^/]*(?=/)|(?<=/(?:media|chunklist)[a-z0-9-]{0,16})_w\\d+|_tk[A-Za-z0-9+=-]{16,}");

  /** A value this long is taken for a token, whatever its name. */
  private static final int RANDOM_LENGTH = 16;

  private static final Pattern RANDOM_FOLDER =
      Pattern.compile("(?:^|/)(?=[^/]*\\d)[A-Za-z0-9_=-]{24,}/");

  private volatile List<Pattern> ignoredPaths = List.of();

  /** The operator's patterns for further tokens in a path. */
  public void ignorePaths(List<Pattern> patterns) {
    ignoredPaths = List.copyOf(patterns);
  }

  /** Whether a query parameter of this name belongs to a known scheme. */
  public static boolean isKnown(String name) {
    return PARAMETER.matcher(name.toLowerCase(Locale.ROOT)).matches();
  }

  /** The same string if it has no token. */
  public String place(String url) {
    String bare = Queries.without(url, UrlTokens::isKnown);
    List<Pattern> ignored = ignoredPaths;
    if (ignored.isEmpty()
        && !bare.contains("hmac")
        && !bare.contains("_w")
        && !bare.contains("_tk")) {
      return bare;
    }
    int end = Urls.withoutQuery(bare).length();
    int start = bare.startsWith("/") ? 0 : bare.indexOf('/', bare.indexOf("//") + 2);
    if (start < 0 || start > end) {
      return bare;
    }
    String path = bare.substring(start, end);
    String rest = IN_PATH.matcher(path).replaceAll("");
    for (Pattern pattern : ignored) {
      rest = pattern.matcher(rest).replaceAll("");
    }
    return rest.equals(path)
        ? bare
        : bare.substring(0, start) + ("/" + rest).replaceAll("/{2,}", "/") + bare.substring(end);
  }

  /** Whether a playlist's URI may have been made for one viewer. */
  public boolean seemsPersonal(String url) {
    return !place(url).equals(url)
        || Queries.parameters(url).stream()
            .anyMatch(pair -> pair.length() - Queries.name(pair).length() > RANDOM_LENGTH);
  }

  /**
   * Whether a master playlist's URI, as written, may name a session that was opened for its viewer.
   */
  public static boolean mayNameSession(String uri) {
    return uri.contains("?")
        || IN_PATH.matcher("/" + uri).find()
        || RANDOM_FOLDER.matcher(uri).find();
  }
}
