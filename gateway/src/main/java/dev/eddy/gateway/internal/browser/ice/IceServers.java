package dev.eddy.gateway.internal.browser.ice;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.util.NetUtil;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * The STUN and TURN servers that a page is told of.
 *
 * @param servers as {@code --ice-server} takes them
 * @param secret shared with the TURN servers that have no password in their URL
 * @param stun where this node answers STUN
 */
public record IceServers(
    List<String> servers, @Nullable String secret, @Nullable InetSocketAddress stun) {
  private static final Pattern LOGIN = Pattern.compile("(\\w+:)([^:@]*):(.*)@([^@]*)");

  /** A password is renewed this often, and works for as long again. */
  private static final long TURN_SECONDS = Duration.ofHours(1).toSeconds();

  public boolean isEmpty() {
    return servers.isEmpty() && stun == null;
  }

  /** The list for a page changes only when this does. */
  public long period(Instant now) {
    return secret == null ? 0 : now.getEpochSecond() / TURN_SECONDS;
  }

  /**
   * As {@code RTCPeerConnection} takes them.
   *
   * @param host the name by which the page knows this node
   * @param reached the address of this machine that the page's socket came to
   */
  public JsonArray forPage(int page, String host, String reached, long period) {
    JsonArray list = new JsonArray();
    if (stun != null) {
      // The name also leads here through a balancer, or a cloud's NAT.
      InetAddress own = stun.getAddress();
      boolean isNamed =
          own.isAnyLocalAddress()
              || own.equals(NetUtil.createInetAddressFromIpAddressString(reached));
      list.add(
          JsonObject.of(
              "urls",
              "stun:"
                  + (isNamed
                      ? host + ":" + stun.getPort()
                      : NetUtil.toSocketAddressString(
                          NetUtil.toAddressString(own), stun.getPort()))));
    }
    for (String server : servers) {
      Matcher login = LOGIN.matcher(server);
      if (login.matches()) {
        list.add(withLogin(login.group(1) + login.group(4), login.group(2), login.group(3)));
      } else if (secret != null && server.startsWith("turn")) {
        String user = (period + 2) * TURN_SECONDS + ":page" + page;
        list.add(withLogin(server, user, password(secret, user)));
      } else {
        list.add(JsonObject.of("urls", server));
      }
    }
    return list;
  }

  private static JsonObject withLogin(String server, String user, String password) {
    return JsonObject.of("urls", server, "username", user, "credential", password);
  }

  /** The scheme of draft-uberti-behave-turn-rest, which coturn calls {@code use-auth-secret}. */
  private static String password(String secret, String user) {
    try {
      Mac mac = Mac.getInstance("HmacSHA1");
      mac.init(new SecretKeySpec(secret.getBytes(UTF_8), "HmacSHA1"));
      return Base64.getEncoder().encodeToString(mac.doFinal(user.getBytes(UTF_8)));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has HmacSHA1", e);
    }
  }

  /** Never a password. */
  @Override
  public String toString() {
    return servers.size() + " ICE servers";
  }
}
