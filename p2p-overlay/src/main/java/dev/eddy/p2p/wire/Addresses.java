package dev.eddy.p2p.wire;

import dev.eddy.p2p.Multiaddr;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Turns multiaddrs into socket addresses, and bound sockets into what peers are told. */
final class Addresses {
  /** So many of the longest names still fit the 8 KiB that js-libp2p allows identify. */
  static final int MAX_ANNOUNCED = 24;

  private Addresses() {}

  /** Every address of the host, of the family asked for; never none. Blocks for a name. */
  static List<InetSocketAddress> resolve(Multiaddr address) throws UnknownHostException {
    List<InetSocketAddress> found = new ArrayList<>();
    for (InetAddress ip : InetAddress.getAllByName(address.host())) {
      if (address.kind()
          != (ip instanceof Inet4Address ? Multiaddr.Kind.DNS6 : Multiaddr.Kind.DNS4)) {
        found.add(new InetSocketAddress(ip, address.port()));
      }
    }
    if (found.isEmpty()) {
      throw new UnknownHostException(address.host() + " has no address of that IP version");
    }
    return found;
  }

  /** The addresses of the interfaces that are up. Blocks. */
  static List<InetAddress> ofThisMachine() throws SocketException {
    List<InetAddress> all = new ArrayList<>();
    for (NetworkInterface each : Collections.list(NetworkInterface.getNetworkInterfaces())) {
      if (each.isUp()) {
        all.addAll(Collections.list(each.getInetAddresses()));
      }
    }
    return all;
  }

  /** Java's IPv6 wildcard takes IPv4 too, so an IPv4 wildcard on the same port would collide. */
  static boolean isCovered(InetSocketAddress address, List<InetSocketAddress> all) {
    return address.getPort() != 0
        && address.getAddress() instanceof Inet4Address
        && address.getAddress().isAnyLocalAddress()
        && all.stream()
            .anyMatch(
                other ->
                    other.getPort() == address.getPort()
                        && other.getAddress().isAnyLocalAddress()
                        && !(other.getAddress() instanceof Inet4Address));
  }

  /**
   * Where a bound socket can be reached. A wildcard stands for the machine's addresses; loopback is
   * among them only if there is no other, since it would lead a peer to itself.
   */
  static List<Multiaddr> reachable(InetAddress bound, int port, List<InetAddress> machine) {
    List<InetAddress> ips = List.of(bound);
    if (bound.isAnyLocalAddress()) {
      List<InetAddress> usable =
          machine.stream()
              .filter(
                  ip ->
                      ip instanceof Inet4Address
                          || !(bound instanceof Inet4Address || ip.isLinkLocalAddress()))
              .toList();
      List<InetAddress> outward = usable.stream().filter(ip -> !ip.isLoopbackAddress()).toList();
      ips = outward.isEmpty() ? usable : outward;
    }
    return ips.stream().map(ip -> Multiaddr.of(new InetSocketAddress(ip, port))).toList();
  }
}
