package dev.eddy.p2p;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.CodedOutputStream;
import io.netty.util.NetUtil;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A TCP address, {@code /ip4|ip6|dns|dns4|dns6/HOST/tcp/PORT}, perhaps with {@code /p2p/ID}. */
public final class Multiaddr {
  private static final Pattern TEXT =
      Pattern.compile("/(ip[46]|dns[46]?)/([^/]+)/tcp/(\\d{1,5})(?:/(?:p2p|ipfs)/([^/]+))?/?");
  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9_.-]{1,254}");
  private static final int TCP = 6;
  private static final int P2P = 421;

  /** How the host is given. */
  public enum Kind {
    IP4(4),
    IP6(41),
    DNS(53),
    DNS4(54),
    DNS6(55);

    private final int code;

    Kind(int code) {
      this.code = code;
    }

    private String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  private final Kind kind;
  private final String host;
  private final int port;
  private final @Nullable PeerId peer;

  private Multiaddr(Kind kind, String host, int port, @Nullable PeerId peer) {
    this.kind = kind;
    this.host = host;
    this.port = port;
    this.peer = peer;
  }

  /** Reads the text form, or throws {@link IllegalArgumentException} naming the fault. */
  public static Multiaddr parse(String text) {
    Matcher parts = TEXT.matcher(text);
    try {
      require(parts.matches(), "write it like /ip4/192.0.2.1/tcp/4001 or /dns4/NAME/tcp/4001");
      Kind kind = kind(each -> each.label().equals(parts.group(1)));
      int port = Integer.parseInt(parts.group(3));
      require(port <= 0xffff, "the port is over 65535");
      PeerId peer = parts.group(4) == null ? null : PeerId.parse(parts.group(4));
      return new Multiaddr(kind, canonical(kind, parts.group(2)), port, peer);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("'" + text + "' is not a multiaddr: " + e.getMessage(), e);
    }
  }

  /** Reads the binary form; throws {@link IllegalArgumentException} for other transports too. */
  public static Multiaddr fromBytes(byte[] bytes) {
    CodedInputStream in = CodedInputStream.newInstance(bytes);
    try {
      int code = in.readUInt32();
      Kind kind = kind(each -> each.code == code);
      String host =
          switch (kind) {
            case IP4 -> NetUtil.bytesToIpAddress(in.readRawBytes(4));
            case IP6 -> NetUtil.bytesToIpAddress(in.readRawBytes(16));
            case DNS, DNS4, DNS6 -> canonical(kind, new String(in.readByteArray(), US_ASCII));
          };
      require(in.readUInt32() == TCP, "the multiaddr is not for TCP");
      int port = ByteBuffer.wrap(in.readRawBytes(2)).getChar();
      PeerId peer = null;
      if (!in.isAtEnd()) {
        require(in.readUInt32() == P2P, "the multiaddr is not for plain TCP");
        peer = PeerId.fromBytes(in.readByteArray());
      }
      require(in.isAtEnd(), "the multiaddr goes on after its peer ID");
      return new Multiaddr(kind, host, port, peer);
    } catch (IOException e) {
      throw new IllegalArgumentException("the multiaddr is cut short", e);
    }
  }

  public static Multiaddr of(InetSocketAddress address) {
    if (address.isUnresolved()) {
      return parse("/dns/" + address.getHostString() + "/tcp/" + address.getPort());
    }
    byte[] ip = address.getAddress().getAddress();
    Kind kind = ip.length == 4 ? Kind.IP4 : Kind.IP6;
    return new Multiaddr(kind, NetUtil.bytesToIpAddress(ip), address.getPort(), null);
  }

  public Kind kind() {
    return kind;
  }

  /** An IP address, with no brackets, or a DNS name. */
  public String host() {
    return host;
  }

  public int port() {
    return port;
  }

  public boolean isName() {
    return kind != Kind.IP4 && kind != Kind.IP6;
  }

  public @Nullable PeerId peer() {
    return peer;
  }

  public Multiaddr withPeer(PeerId id) {
    return new Multiaddr(kind, host, port, id);
  }

  public Multiaddr withoutPeer() {
    return new Multiaddr(kind, host, port, null);
  }

  public byte[] toBytes() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    CodedOutputStream out = CodedOutputStream.newInstance(bytes, 64);
    try {
      out.writeUInt32NoTag(kind.code);
      if (isName()) {
        out.writeStringNoTag(host);
      } else {
        out.writeRawBytes(NetUtil.createByteArrayFromIpAddressString(host));
      }
      out.writeUInt32NoTag(TCP);
      out.writeRawByte(port >> 8);
      out.writeRawByte(port);
      if (peer != null) {
        out.writeUInt32NoTag(P2P);
        out.writeByteArrayNoTag(peer.toBytes());
      }
      out.flush();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Multiaddr that
        && kind == that.kind
        && host.equals(that.host)
        && port == that.port
        && Objects.equals(peer, that.peer);
  }

  @Override
  public int hashCode() {
    return Objects.hash(kind.code, host, port, peer);
  }

  @Override
  public String toString() {
    return "/" + kind.label() + "/" + host + "/tcp/" + port + (peer == null ? "" : "/p2p/" + peer);
  }

  private static Kind kind(Predicate<Kind> test) {
    return Arrays.stream(Kind.values())
        .filter(test)
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("the multiaddr has no IP or DNS host"));
  }

  private static String canonical(Kind kind, String host) {
    if (kind == Kind.IP4) {
      require(NetUtil.isValidIpV4Address(host), "the host is no IPv4 address; a name needs /dns4");
    } else if (kind == Kind.IP6) {
      require(
          NetUtil.isValidIpV6Address(host) && !host.contains("%"),
          "the host is no IPv6 address without a zone; a name needs /dns6");
    } else {
      require(NAME.matcher(host).matches(), "the host is no DNS name");
      return host;
    }
    return NetUtil.bytesToIpAddress(NetUtil.createByteArrayFromIpAddressString(host));
  }

  private static void require(boolean condition, String fault) {
    if (!condition) {
      throw new IllegalArgumentException(fault);
    }
  }
}
