package dev.eddy.gateway.settings;

import io.netty.util.NetUtil;
import java.math.BigInteger;
import java.net.InetAddress;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A range of IPv4 or IPv6 addresses (RFC 4632, section 3.1).
 *
 * @param address any address in the range
 * @param prefix how many leading bits all of its addresses share
 */
public record Cidr(InetAddress address, int prefix) {
  private static final Pattern FORM = Pattern.compile("([0-9a-fA-F:.]+)(?:/(\\d{1,3}))?");

  public Cidr {
    if (prefix < 0 || prefix > bits(address)) {
      throw new IllegalArgumentException(
          "give a prefix length of at most 32 for IPv4, or 128 for IPv6");
    }
  }

  /** From {@code ADDRESS/LENGTH}; a bare address is a range of one. */
  public static Cidr parse(String text) {
    Matcher parts = FORM.matcher(text);
    InetAddress address =
        parts.matches() ? NetUtil.createInetAddressFromIpAddressString(parts.group(1)) : null;
    if (address == null) {
      throw new IllegalArgumentException(
          "give an address or a range, such as 10.1.2.3, 10.0.0.0/8 or fd00::/8");
    }
    // Java turns ::ffff:10.0.0.0 into an IPv4 address, whose prefix is shorter by the difference.
    int written = text.contains(":") ? 128 : 32;
    int prefix = parts.group(2) == null ? written : Integer.parseInt(parts.group(2));
    return new Cidr(address, prefix - (written - bits(address)));
  }

  /** The same range, named by its first address. */
  public Cidr first() {
    byte[] bytes = address.getAddress();
    for (int bit = prefix; bit < bits(address); bit++) {
      bytes[bit / Byte.SIZE] &= (byte) ~(0x80 >> (bit % Byte.SIZE));
    }
    return new Cidr(
        Objects.requireNonNull(
            NetUtil.createInetAddressFromIpAddressString(NetUtil.bytesToIpAddress(bytes))),
        prefix);
  }

  public boolean contains(InetAddress other) {
    return bits(other) == bits(address) && network(other).equals(network(address));
  }

  @Override
  public String toString() {
    return NetUtil.toAddressString(address) + "/" + prefix;
  }

  private BigInteger network(InetAddress member) {
    return new BigInteger(1, member.getAddress()).shiftRight(bits(member) - prefix);
  }

  private static int bits(InetAddress address) {
    return address.getAddress().length * Byte.SIZE;
  }
}
