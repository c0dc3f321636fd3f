package dev.eddy.gateway.admin;

import dev.eddy.cache.Headers;
import io.netty.util.NetUtil;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Decides who may use the admin port. A browser on the operator's machine can reach it for any
 * page, so being on loopback proves nothing: a page of another site gives itself away by its {@code
 * Origin}, or by its {@code Host} if it has rebound its name.
 */
final class AdminAccess {
  /** Why not. */
  record Refusal(int status, String cause) {}

  private static final Refusal NO_TOKEN =
      new Refusal(401, "send the --admin-token as a Bearer token");
  private static final Refusal BY_NAME =
      new Refusal(403, "use 127.0.0.1 or localhost as the host, or set --admin-token and send it");
  private static final Refusal OTHER_SITE =
      new Refusal(403, "another site's page may not use the admin port");

  private final Optional<String> token;

  /**
   * Lets a page that has shown the token use the player's routes, since a script's import and its
   * socket can send no header.
   */
  private final String pass = UUID.randomUUID().toString();

  AdminAccess(Optional<String> token) {
    this.token = token;
  }

  /** For the API. Null lets the request in. */
  @Nullable Refusal toApi(Headers request) {
    if (token.isPresent()) {
      return bearsToken(request) ? null : NO_TOKEN;
    }
    if (isOfAnotherSite(request, "http://")) {
      return OTHER_SITE;
    }
    return canBeRebound(request) ? BY_NAME : null;
  }

  /** For the player, which also takes the cookie of {@link #passFor}. */
  @Nullable Refusal toPlayer(Headers request) {
    byte[] own = cookie(request).getBytes(StandardCharsets.UTF_8);
    boolean hasPass =
        Arrays.stream(String.valueOf(request.get("Cookie")).split("[;,] *"))
            .anyMatch(
                cookie -> MessageDigest.isEqual(cookie.getBytes(StandardCharsets.UTF_8), own));
    // A proxy before the port may add TLS.
    return token.isPresent() && hasPass && !isOfAnotherSite(request, "https?://")
        ? null
        : toApi(request);
  }

  /** A value for {@code Set-Cookie}. */
  String passFor(Headers request) {
    return cookie(request) + "; Path=/play/; HttpOnly; SameSite=Strict";
  }

  /** Browsers keep one set of cookies for all ports of a host. */
  private String cookie(Headers request) {
    return "eddy-play-"
        + Integer.toHexString(String.valueOf(request.get("Host")).hashCode())
        + "="
        + pass;
  }

  private static boolean isOfAnotherSite(Headers request, String scheme) {
    String origin = request.get("Origin");
    String site = request.get("Sec-Fetch-Site");
    return (origin != null
            && !origin.matches(
                "(?i)" + scheme + Pattern.quote(String.valueOf(request.get("Host")))))
        || (site != null && !site.equals("same-origin") && !site.equals("none"));
  }

  /** For the metrics, which a scraper may read under any name and with no token. */
  @Nullable Refusal toMetrics(Headers request) {
    // No page can stop its browser from sending Accept-Language.
    boolean browser =
        request.has("Accept-Language")
            || String.valueOf(request.get("User-Agent")).startsWith("Mozilla/");
    return browser && canBeRebound(request) && !bearsToken(request) ? BY_NAME : null;
  }

  private boolean bearsToken(Headers request) {
    String[] given = String.valueOf(request.get("Authorization")).split(" +", 2);
    return token.isPresent()
        && given.length == 2
        && given[0].equalsIgnoreCase("Bearer")
        && MessageDigest.isEqual(
            given[1].getBytes(StandardCharsets.UTF_8),
            token.get().getBytes(StandardCharsets.UTF_8));
  }

  private static boolean canBeRebound(Headers request) {
    String host = Objects.requireNonNullElse(request.get("Host"), "localhost");
    String name = host.replaceFirst(":\\d*$", "");
    return !name.equalsIgnoreCase("localhost")
        && !NetUtil.isValidIpV4Address(name)
        && !(name.startsWith("[") && NetUtil.isValidIpV6Address(name));
  }
}
