package dev.eddy.p2p.discovery;

import dev.eddy.p2p.Multiaddr;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;

/** Looks a name up. It may block. */
public interface Resolver {
  /** The machine's own, behind the JVM's cache. */
  Resolver SYSTEM = InetAddress::getAllByName;

  InetAddress[] lookUp(String name) throws UnknownHostException;

  /** Every address of a {@code /dns*} multiaddr, of its IP version, with no peer ID; never none. */
  default List<Multiaddr> expand(Multiaddr name) throws UnknownHostException {
    List<Multiaddr> found =
        Arrays.stream(lookUp(name.host()))
            .map(ip -> Multiaddr.of(new InetSocketAddress(ip, name.port())))
            .filter(
                address ->
                    name.kind()
                        != (address.kind() == Multiaddr.Kind.IP4
                            ? Multiaddr.Kind.DNS6
                            : Multiaddr.Kind.DNS4))
            .distinct()
            .toList();
    if (found.isEmpty()) {
      throw new UnknownHostException(name.host() + " has no address of that IP version");
    }
    return found;
  }
}
