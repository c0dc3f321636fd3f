package dev.eddy.p2p.swarm.internal.members;

import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmStatus;
import dev.eddy.p2p.internal.BlockLatency;
import dev.eddy.p2p.internal.plan.Estimate;
import dev.eddy.p2p.internal.plan.Margins;
import dev.eddy.p2p.select.ClockOffset;
import dev.eddy.p2p.select.PeerMeter;
import dev.eddy.p2p.wire.Connection;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Another member, past or present, and all that this node knows of it. */
public final class Peer {
  public final PeerId id;
  public final PeerMeter meter = new PeerMeter();
  public final ClockOffset clock = new ClockOffset();
  public final Ban ban;
  public Member member;
  public LinkStatus status = LinkStatus.UNKNOWN;

  /** The one connection that is in use. */
  public @Nullable Connection connection;

  /** Whether that connection was made to an address that an operator gave. */
  public boolean configured;

  /**
   * When the blocks that are being sent to it should have left, by the {@link Ticker}. A question
   * queues behind them, so until then no answer is late.
   */
  public long clearAt = Long.MIN_VALUE;

  /** Why it is not connected, if that is known; else empty. */
  public String unreached = "";

  public long sent;
  public long received;

  Peer(Member member, Ban ban) {
    this.ban = ban;
    this.id = member.id();
    this.member = member;
  }

  public boolean connected() {
    return connection != null && connection.isOpen() && !member.gone();
  }

  /** Whether this node reaches it by its own {@code --peer}. */
  public boolean isOwnBootstrap() {
    return configured && connection != null && connection.dialled();
  }

  public boolean banned() {
    return ban.inForce();
  }

  /** Whether asking it for something may bring an answer, however slowly. */
  public boolean reachable() {
    return connected() && !banned() && !meter.silent();
  }

  /**
   * As a source of blocks. One that stands down unmeasured is in a site of many slow members, and
   * is taken for one.
   */
  public Estimate estimate() {
    boolean doubtful = status.uploadRate() == 0 && status.standsDown();
    return new Estimate(
        meter.leastRoundTrip(),
        doubtful ? BlockLatency.USUAL_RATE / Margins.SLOWER : status.uploadRate());
  }

  public SwarmStatus.Peer report() {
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
        clock.known(),
        connected() ? "" : unreached);
  }
}
