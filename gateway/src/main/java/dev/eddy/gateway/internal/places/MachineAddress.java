package dev.eddy.gateway.internal.places;

import dev.eddy.gateway.settings.Cidr;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.Multiaddr;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One address at which this machine meets peers.
 *
 * @param subnet the address, with its network's prefix
 * @param isTunnel it is a VPN's, or has no network around it
 */
record MachineAddress(Cidr subnet, boolean isTunnel) {
  /** For an address that no interface names, as those of loopback do not. */
  private static final int USUAL_HOST_BITS = 8;

  /**
   * Those that {@code --p2p-listen} stands for; first the one by which the swarm is reached.
   * Blocks.
   */
  static List<MachineAddress> of(Settings settings) throws IOException {
    List<MachineAddress> machine = new ArrayList<>();
    for (NetworkInterface each : Collections.list(NetworkInterface.getNetworkInterfaces())) {
      for (InterfaceAddress own :
          each.isUp() ? each.getInterfaceAddresses() : List.<InterfaceAddress>of()) {
        int bits = Byte.SIZE * own.getAddress().getAddress().length;
        int prefix = Math.max(0, Math.min(bits, own.getNetworkPrefixLength()));
        if (!own.getAddress().isLinkLocalAddress()) {
          machine.add(
              new MachineAddress(
                  new Cidr(own.getAddress(), prefix), each.isPointToPoint() || prefix == bits));
        }
      }
    }
    List<MachineAddress> outward =
        machine.stream().filter(own -> !own.ip().isLoopbackAddress()).toList();
    List<MachineAddress> listening = new ArrayList<>();
    for (Multiaddr address : settings.get(Flags.P2P_LISTEN)) {
      InetAddress ip = InetAddress.getByName(address.host());
      if (ip.isAnyLocalAddress()) {
        listening.addAll(outward.isEmpty() ? machine : outward);
      } else {
        Cidr usual = new Cidr(ip, Byte.SIZE * ip.getAddress().length - USUAL_HOST_BITS);
        listening.add(
            outward.stream()
                .filter(own -> own.ip().equals(ip))
                .findFirst()
                .orElse(new MachineAddress(usual, false)));
      }
    }
    InetAddress source = listening.size() > 1 ? sourceToward(settings.get(Flags.PEER)) : null;
    listening.sort(
        Comparator.<MachineAddress, Boolean>comparing(own -> !own.ip().equals(source))
            .thenComparing(own -> own.ip().getAddress().length));
    return listening;
  }

  /**
   * By the routing table; nothing is sent. An address for documentation stands for the default
   * route.
   */
  private static @Nullable InetAddress sourceToward(List<Multiaddr> peers) {
    String target =
        peers.stream()
            .filter(peer -> !peer.isName())
            .map(Multiaddr::host)
            .findFirst()
            .orElse("192.0.2.1");
    try (DatagramSocket socket = new DatagramSocket()) {
      socket.connect(new InetSocketAddress(target, 9));
      return socket.getLocalAddress();
    } catch (IOException | UncheckedIOException noRoute) {
      return null;
    }
  }

  InetAddress ip() {
    return subnet.address();
  }
}
