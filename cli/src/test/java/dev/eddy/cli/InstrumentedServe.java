package dev.eddy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.eddy.cli.faults.BufferCount;
import dev.eddy.gateway.Node;
import dev.eddy.p2p.Multiaddr;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;

/**
 * {@code eddy serve} with a clock that can be set, dialling only the links that it is given. It
 * obeys {@code skew MILLIS} and {@code count} on standard input, and dies when that ends.
 */
public final class InstrumentedServe {
  private static volatile long skewMillis = Long.getLong("skew", 0);

  private InstrumentedServe() {}

  public static void main(String[] flags) {
    Eddy.shortenDnsCache();
    Thread orders = new Thread(InstrumentedServe::obey, "orders");
    orders.setDaemon(true);
    orders.start();
    Node.Wiring wiring =
        Node.Wiring.DIRECT
            .withClock(() -> Instant.now().plusMillis(skewMillis))
            .withDialVia(InstrumentedServe::via);
    System.exit(ServeCommand.withOptions(Map.of(), wiring).execute(flags));
  }

  /** What {@code eddy delays export} prints for a node's data folder. */
  public static String delays(Path data) {
    return CommandResult.of("delays", "export", "--data-dir", data.toString()).out();
  }

  /** A peer is reached through the link for its ID, whichever port it has now. */
  private static Multiaddr via(Multiaddr address) {
    int port = Integer.getInteger("via." + address.peer(), Integer.getInteger("via.other"));
    Multiaddr link = Multiaddr.parse("/ip4/127.0.0.1/tcp/" + port);
    return address.peer() == null ? link : link.withPeer(address.peer());
  }

  private static void obey() {
    new BufferedReader(new InputStreamReader(System.in, UTF_8))
        .lines()
        .forEach(
            order -> {
              if (order.startsWith("skew ")) {
                skewMillis = Long.parseLong(order.substring("skew ".length()));
              } else {
                System.out.println(order + " " + count());
              }
            });
    Runtime.getRuntime().halt(1);
  }

  private static String count() {
    System.gc();
    var system = (UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
    return ManagementFactory.getThreadMXBean().getThreadCount()
        + " "
        + system.getOpenFileDescriptorCount()
        + " "
        + BufferCount.unreleased()
        + " "
        + ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / 1024
        + " "
        + residentKib();
  }

  /** 0 where the system does not tell. */
  private static String residentKib() {
    try {
      return Files.readString(Path.of("/proc/self/status"))
          .replaceFirst("(?s).*VmRSS:\\s*(\\d+).*", "$1");
    } catch (IOException notLinux) {
      return "0";
    }
  }
}
