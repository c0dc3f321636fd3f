package dev.eddy.gateway.player;

import io.netty.util.NetUtil;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Tells a request that is meant for the node from one that names another host, whose credentials
 * the origin must not see. No I/O; thread-safe.
 */
final class Addressees {
  private static final Pattern AUTHORITY =
      Pattern.compile("(\\[[0-9a-f:.]+\\]|[^\\[\\]:@/\\s]+?)\\.?(?::0*(\\d{1,5})?)?");
  private static final Pattern ABSOLUTE = Pattern.compile("(?s)([A-Za-z][\\w+.-]*)://([^/?#]*).*");
  private static final HostNames LOCAL = new HostNames(List.of());
  private static final int UNSTATED = -1;

  /** Whom a request names. */
  enum Addressee {
    NODE,
    /**
     * A name under a wildcard of {@code --allow-host}, on a node that has not been told its own.
     */
    PRESUMABLY_NODE,
    ALLOWED_HOST,
    STRANGER
  }

  private record Authority(String name, int port) {
    static @Nullable Authority parse(String text, int usualPort) {
      Matcher parts = AUTHORITY.matcher(text.strip().toLowerCase(Locale.ROOT));
      return parts.matches()
          ? new Authority(
              parts.group(1), parts.group(2) == null ? usualPort : Integer.parseInt(parts.group(2)))
          : null;
    }

    static @Nullable Authority ofUrl(String url) {
      Matcher parts = ABSOLUTE.matcher(url);
      return parts.matches()
          ? parse(parts.group(2), parts.group(1).equalsIgnoreCase("https") ? 443 : 80)
          : null;
    }

    /** A proxy in front may have ended TLS, so either usual port matches an unstated one. */
    boolean hasPortOf(Authority other) {
      return port == other.port
          || (hasUsualPort() && other.hasUsualPort() && Math.min(port, other.port) == UNSTATED);
    }

    boolean hasUsualPort() {
      return port == UNSTATED || port == 80 || port == 443;
    }
  }

  private final List<Authority> origins;
  private final List<Authority> allowed;
  private final List<String> serverNames;

  /** The origins are URLs; the others are as their flags take them. */
  Addressees(List<String> origins, List<String> allowedHosts, List<String> serverNames) {
    this.origins = origins.stream().map(Authority::ofUrl).filter(Objects::nonNull).toList();
    this.allowed =
        allowedHosts.stream()
            .map(host -> Authority.parse(host, UNSTATED))
            .filter(Objects::nonNull)
            .toList();
    // A lone star lets any name in, and so does not say which of them is the node's.
    this.serverNames = serverNames.stream().filter(name -> !name.equals("*")).toList();
  }

  /** For {@code Host} or {@code :authority}, on a connection to this address and port. */
  Addressee ofHost(String host, String localAddress, int localPort) {
    Authority asked = allowed.isEmpty() ? null : Authority.parse(host, UNSTATED);
    Addressee known = asked == null ? null : known(asked, localAddress, localPort);
    // Load balancers and port mappings give a node names and ports that it cannot know.
    return known == null ? Addressee.NODE : known;
  }

  /**
   * For a request line's target. Players send a whole URL only to what they take for a proxy, so
   * there an unknown name is not presumed to be the node's.
   */
  Addressee ofTarget(String target, String localAddress, int localPort) {
    if (!target.contains("://") || target.startsWith("/")) {
      return Addressee.NODE;
    }
    Authority asked = Authority.ofUrl(target);
    if (asked == null) {
      return Addressee.STRANGER;
    }
    Addressee known = known(asked, localAddress, localPort);
    if (known != null) {
      return known == Addressee.PRESUMABLY_NODE ? Addressee.ALLOWED_HOST : known;
    }
    boolean local =
        asked.port == localPort && addressOf(asked.name) == null && LOCAL.includes(asked.name);
    return local ? Addressee.NODE : Addressee.STRANGER;
  }

  private @Nullable Addressee known(Authority asked, String localAddress, int localPort) {
    byte[] address = addressOf(asked.name);
    boolean dialled =
        asked.port == localPort
            && address != null
            && Arrays.equals(address, addressOf(localAddress));
    if (dialled || namesAnOrigin(asked, localPort)) {
      return Addressee.NODE;
    }
    int asNode = closest(serverNames, asked.name);
    int asAllowed =
        closest(
            allowed.stream().filter(asked::hasPortOf).map(Authority::name).toList(), asked.name);
    if (asAllowed == 0) {
      return asNode > 0 ? Addressee.NODE : null;
    }
    // An allowed host that shares the node's name is told from it by its port.
    boolean otherPort = !asked.hasUsualPort() && asked.port != localPort;
    if (asAllowed == Integer.MAX_VALUE) {
      return asNode == asAllowed && !otherPort ? Addressee.NODE : Addressee.ALLOWED_HOST;
    }
    if (serverNames.isEmpty()) {
      return Addressee.PRESUMABLY_NODE;
    }
    return asNode >= asAllowed ? Addressee.NODE : Addressee.ALLOWED_HOST;
  }

  private boolean namesAnOrigin(Authority asked, int localPort) {
    return origins.stream()
        .anyMatch(
            origin ->
                origin.name.equals(asked.name)
                    && (asked.port == origin.port
                        || asked.port == localPort
                        || asked.hasUsualPort()));
  }

  /** How closely the best pattern fits: 0 for not at all, and the most for the name itself. */
  private static int closest(List<String> patterns, String name) {
    int best = 0;
    for (String pattern : patterns) {
      if (pattern.equals(name)) {
        return Integer.MAX_VALUE;
      } else if (pattern.startsWith("*.") && name.endsWith(pattern.substring(1))) {
        best = Math.max(best, pattern.length());
      }
    }
    return best;
  }

  private static byte @Nullable [] addressOf(String name) {
    return NetUtil.createByteArrayFromIpAddressString(name);
  }
}
