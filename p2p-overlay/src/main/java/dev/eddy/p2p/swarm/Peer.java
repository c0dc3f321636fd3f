package dev.eddy.p2p.swarm;

import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmStatus;
import dev.eddy.p2p.select.ClockOffset;
import dev.eddy.p2p.select.PeerMeter;
import dev.eddy.p2p.wire.Connection;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Another member, past or present, and all that this node knows of it. */
final class Peer {
  final PeerId id;
  final PeerMeter meter = new PeerMeter();
  final ClockOffset clock = new ClockOffset();
  final Ban ban;
  Member member;

  /** The one connection that is in use. */
  @Nullable Connection connection;

  /** Whether that connection was made to an address that an operator gave. */
  boolean configured;

  long sent;
  long received;

  Peer(Member member, Ban ban) {
    this.ban = ban;
    this.id = member.id();
    this.member = member;
  }

  boolean connected() {
    return connection != null && connection.isOpen() && !member.gone();
  }

  boolean banned() {
    return ban.inForce();
  }

  /** Whether asking it for something may bring an answer, however slowly. */
  boolean reachable() {
    return connected() && !banned() && !meter.silent();
  }

  SwarmStatus.Peer status() {
    Duration roundTrip = clock.known() ? Duration.ofNanos(meter.roundTrip()) : null;
    return new SwarmStatus.Peer(
        id,
        member.site(),
        member.role(),
        connected(),
        roundTrip,
        meter.bytesPerSecond(),
        sent,
        received,
        banned(),
        clock.known());
  }
}
