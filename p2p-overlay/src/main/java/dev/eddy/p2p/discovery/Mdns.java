package dev.eddy.p2p.discovery;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.SwarmKey;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.MulticastSocket;
import java.net.NetworkInterface;
import java.net.SocketTimeoutException;
import java.net.StandardSocketOptions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Asks for and answers the swarm's peers on each IPv4 network, on a thread of its own. */
public final class Mdns implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Mdns.class);
  private static final InetSocketAddress GROUP = new InetSocketAddress("224.0.0.251", 5353);

  /** RFC 6762: between two answers (section 6), and before the second query (section 5.2). */
  private static final long SECOND = TimeUnit.SECONDS.toNanos(1);

  private static final long LONGEST_PAUSE = 60 * SECOND;
  private static final int POLL_MILLIS = 200;

  private final MulticastSocket socket;
  private final MdnsPackets packets;
  private final byte[] response;
  private final Consumer<List<Multiaddr>> found;
  private final Set<String> warned = new HashSet<>();
  private List<NetworkInterface> joined = List.of();

  private Mdns(SwarmKey key, List<Multiaddr> own, Consumer<List<Multiaddr>> found)
      throws IOException {
    this.packets = MdnsPackets.of(key);
    this.response = packets.response(UUID.randomUUID().toString().replace("-", ""), own);
    this.found = found;
    this.socket = new MulticastSocket(null);
  }

  /**
   * Does not block. Later faults are logged, once each, and it keeps trying.
   *
   * @param own this node's addresses, each with its peer ID
   * @param found hears, on the mDNS thread, the addresses in each answer, this node's included
   */
  public static Mdns start(SwarmKey key, List<Multiaddr> own, Consumer<List<Multiaddr>> found)
      throws IOException {
    Mdns mdns = new Mdns(key, own, found);
    try {
      mdns.socket.setTimeToLive(255);
      mdns.socket.setSoTimeout(POLL_MILLIS);
      // macOS shares the port with its own responder only on these terms.
      if (mdns.socket.supportedOptions().contains(StandardSocketOptions.SO_REUSEPORT)) {
        mdns.socket.setOption(StandardSocketOptions.SO_REUSEPORT, true);
      }
      mdns.socket.bind(new InetSocketAddress(GROUP.getPort()));
    } catch (IOException e) {
      mdns.close();
      throw e;
    }
    Thread thread = new Thread(mdns::run, "eddy-mdns");
    thread.setDaemon(true);
    thread.start();
    return mdns;
  }

  @Override
  public void close() {
    socket.close();
  }

  private void run() {
    byte[] buffer = new byte[MdnsPackets.MAX_BYTES];
    long pause = SECOND;
    long nextQuery = System.nanoTime();
    long nextAnswer = nextQuery;
    boolean asked = false;
    while (!socket.isClosed()) {
      long now = System.nanoTime();
      if (now - nextQuery >= 0) {
        pause = joinNetworks() ? SECOND : Math.min(LONGEST_PAUSE, 2 * pause);
        nextQuery = now + pause;
        send(packets.query());
        asked = true;
      }
      if (asked && now - nextAnswer >= 0) {
        send(response);
        asked = false;
        nextAnswer = now + SECOND;
      }
      MdnsPackets.Heard heard = receive(buffer);
      asked |= heard.asks();
      if (!heard.addresses().isEmpty()) {
        found.accept(heard.addresses());
      }
    }
  }

  private MdnsPackets.Heard receive(byte[] buffer) {
    DatagramPacket packet = new DatagramPacket(buffer, buffer.length);
    try {
      socket.receive(packet);
      return packets.read(buffer, packet.getLength());
    } catch (SocketTimeoutException quiet) {
      return MdnsPackets.Heard.NOTHING;
    } catch (IOException e) {
      warn("cannot receive: " + e.getMessage());
      return MdnsPackets.Heard.NOTHING;
    }
  }

  /** Whether a network has come or gone, as they do on a laptop. */
  private boolean joinNetworks() {
    List<NetworkInterface> networks = new ArrayList<>();
    try {
      for (NetworkInterface each : Collections.list(NetworkInterface.getNetworkInterfaces())) {
        if (each.isUp()
            && each.supportsMulticast()
            && !each.isLoopback()
            && each.inetAddresses().anyMatch(Inet4Address.class::isInstance)) {
          networks.add(each);
        }
      }
    } catch (IOException e) {
      warn("cannot list the networks: " + e.getMessage());
    }
    if (networks.isEmpty()) {
      warn("finds no IPv4 network with multicast");
    }
    if (networks.equals(joined)) {
      return false;
    }
    onEach("cannot leave", network -> socket.leaveGroup(GROUP, network));
    joined = networks;
    onEach("cannot listen on", network -> socket.joinGroup(GROUP, network));
    return true;
  }

  private void send(byte[] message) {
    onEach(
        "cannot send on",
        network -> {
          socket.setNetworkInterface(network);
          socket.send(new DatagramPacket(message, message.length, GROUP));
        });
  }

  private void onEach(String fault, Step step) {
    for (NetworkInterface network : joined) {
      try {
        step.take(network);
      } catch (IOException e) {
        warn(fault + " " + network.getName() + ": " + e.getMessage());
      }
    }
  }

  private void warn(String fault) {
    if (!socket.isClosed() && warned.add(fault)) {
      LOG.warn("--mdns {}; still trying", fault);
    }
  }

  /** Something done on one network. */
  private interface Step {
    void take(NetworkInterface network) throws IOException;
  }
}
