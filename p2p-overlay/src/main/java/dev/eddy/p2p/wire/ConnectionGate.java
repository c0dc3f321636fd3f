package dev.eddy.p2p.wire;

import io.netty.channel.Channel;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Admits inbound sockets within the {@link HostLimits}, and reports those that fail. Lives on the
 * socket thread.
 */
final class ConnectionGate {
  private static final Logger LOG = LoggerFactory.getLogger(ConnectionGate.class);
  private static final long WARNING_INTERVAL_NANOS = TimeUnit.MINUTES.toNanos(1);

  private enum FailureCount {
    FULL,
    WRONG_KEY
  }

  private final HostContext node;
  private final Consumer<TcpConnection> admitted;
  private final Map<FailureCount, Long> warnedAt = new EnumMap<>(FailureCount.class);
  private int connections;
  private int handshakes;

  ConnectionGate(HostContext node, Consumer<TcpConnection> admitted) {
    this.node = node;
    this.admitted = admitted;
  }

  void knock(Channel channel) {
    if (connections >= node.limits().inboundConnections()
        || handshakes >= node.limits().inboundHandshakes()) {
      warn(
          FailureCount.FULL,
          "already at "
              + connections
              + " inbound connections, "
              + handshakes
              + " of them in their handshake");
      channel.close();
      return;
    }
    connections++;
    handshakes++;
    channel.closeFuture().addListener(closed -> connections--);
    new Handshake(node, false, null)
        .begin(channel)
        .whenComplete(
            (connection, failure) -> {
              handshakes--;
              if (failure == null) {
                admitted.accept(connection);
              } else if (failure instanceof WrongSwarmKeyException) {
                warn(FailureCount.WRONG_KEY, String.valueOf(failure.getMessage()));
              } else {
                LOG.debug("refused a peer: {}", failure.getMessage());
              }
            });
  }

  private void warn(FailureCount trouble, String message) {
    long now = System.nanoTime();
    Long last = warnedAt.get(trouble);
    if (last == null || now - last >= WARNING_INTERVAL_NANOS) {
      warnedAt.put(trouble, now);
      LOG.warn("refused a peer: {}", message);
    }
  }
}
