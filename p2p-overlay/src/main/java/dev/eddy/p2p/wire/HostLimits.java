package dev.eddy.p2p.wire;

import java.time.Duration;

/**
 * What a host allows its peers.
 *
 * @param inboundConnections at once, those still in their handshake included
 * @param inboundHandshakes at once: room for a whole site that starts in the same second
 * @param handshake for the TCP connect, and again from there to a usable connection
 * @param silence how long a peer may send nothing although pinged, or leave ping or identify
 *     unanswered
 */
record HostLimits(
    int inboundConnections, int inboundHandshakes, Duration handshake, Duration silence) {
  static final HostLimits DEFAULT =
      new HostLimits(8192, 512, Duration.ofSeconds(10), Duration.ofSeconds(20));
}
