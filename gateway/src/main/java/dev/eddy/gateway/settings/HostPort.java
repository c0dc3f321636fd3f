package dev.eddy.gateway.settings;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An address to listen on.
 *
 * @param host a name or an IP address, with no brackets
 * @param port 0 for any free one
 */
public record HostPort(String host, int port) {
  private static final Pattern FORM =
      Pattern.compile("(?:([a-z0-9._-]+)|\\[([0-9a-f:.]+)\\]):(\\d{1,9})");

  public HostPort {
    if (port < 0 || port > 65_535) {
      throw new IllegalArgumentException("give a port from 0 to 65535");
    }
  }

  /** From {@code HOST:PORT} or {@code [IPV6]:PORT}. */
  public static HostPort parse(String text) {
    Matcher parts = FORM.matcher(text.toLowerCase(Locale.ROOT));
    if (!parts.matches()
        || (parts.group(2) != null && !NetUtil.isValidIpV6Address(parts.group(2)))) {
      throw new IllegalArgumentException(
          "give HOST:PORT, such as 127.0.0.1:8080, 0.0.0.0:8080 or [::1]:8080");
    }
    String host = parts.group(1) == null ? parts.group(2) : parts.group(1);
    return new HostPort(host, Integer.parseInt(parts.group(3)));
  }

  /** Whether only this machine can reach it. No name but {@code localhost} is taken on trust. */
  public boolean isLoopback() {
    InetAddress address = NetUtil.createInetAddressFromIpAddressString(host);
    return address == null ? host.equals("localhost") : address.isLoopbackAddress();
  }

  /** As it stands in a URL. */
  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
