package dev.eddy.p2p.wire.internal.upnp;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a port of the router forwarded to this machine, on a thread of its own. */
public final class PortMapping {
  private static final Logger LOG = LoggerFactory.getLogger(PortMapping.class);

  /** A node that dies leaves the port open for no longer. It is renewed at half time. */
  private static final Duration LEASE = Duration.ofMinutes(20);

  private final CountDownLatch closed = new CountDownLatch(1);

  private PortMapping() {}

  /** The listener hears the outside address after each attempt, or null, on that thread. */
  public static PortMapping keep(int port, Consumer<@Nullable InetSocketAddress> listener) {
    return keep(InternetGateway.SSDP, port, listener);
  }

  static PortMapping keep(
      InetSocketAddress search, int port, Consumer<@Nullable InetSocketAddress> listener) {
    PortMapping mapping = new PortMapping();
    new DefaultThreadFactory("eddy-upnp", true)
        .newThread(() -> mapping.run(search, port, listener))
        .start();
    return mapping;
  }

  private void run(
      InetSocketAddress search, int port, Consumer<@Nullable InetSocketAddress> listener) {
    // Several nodes may share a router.
    int outsidePort = new Random().nextInt(20_000, 60_000);
    InternetGateway router = null;
    try {
      do {
        InetAddress outside = null;
        try {
          router = InternetGateway.find(search);
          InetAddress given = router == null ? null : router.outsideAddress();
          // Behind a second NAT, a mapping opens nothing.
          if (router != null
              && given != null
              && !given.isSiteLocalAddress()
              && !given.isAnyLocalAddress()) {
            router.forward(outsidePort, port, LEASE);
            outside = given;
          }
        } catch (IOException e) {
          LOG.debug("the router forwards no port: {}", e.toString());
        }
        listener.accept(outside == null ? null : new InetSocketAddress(outside, outsidePort));
      } while (!closed.await(LEASE.toSeconds() / 2, TimeUnit.SECONDS));
      if (router != null) {
        router.withdraw(outsidePort);
      }
    } catch (IOException | RejectedExecutionException e) {
      LOG.debug("the router's port is left to expire: {}", e.toString());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  public void close() {
    closed.countDown();
  }
}
