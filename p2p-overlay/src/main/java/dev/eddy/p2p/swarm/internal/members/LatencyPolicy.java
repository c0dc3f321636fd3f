package dev.eddy.p2p.swarm.internal.members;

import dev.eddy.p2p.Fallback;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.Tuning;
import dev.eddy.p2p.internal.plan.Estimate;
import dev.eddy.p2p.internal.plan.Planner;
import dev.eddy.p2p.internal.plan.Rule;
import dev.eddy.p2p.select.LatencyGuard;
import dev.eddy.p2p.select.Strategy;
import java.time.Duration;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The operator's tuning as it stands, and what follows from it: the planner, the guard, the
 * strategy, and which peers may be asked.
 */
public final class LatencyPolicy {
  /**
   * Passing over a peer that is merely far costs another copy, for which a thin origin has no room.
   */
  private static final long THIN_ORIGIN_THRESHOLD = Duration.ofMillis(700).toNanos();

  private final RandomGenerator random;
  private final PeerTable peerTable;
  private final LatencyGuard guard;
  public final OriginCapacity origin;
  public final Ticker ticker;
  private Tuning tuning;
  private Strategy strategy;

  public LatencyPolicy(
      SwarmSettings settings, Loop loop, RandomGenerator random, PeerTable peerTable) {
    this.peerTable = peerTable;
    this.origin = new OriginCapacity(peerTable, loop::nanos);
    this.ticker = new Ticker(loop, this::threshold);
    this.random = random;
    this.tuning = settings.tuning();
    this.guard =
        new LatencyGuard(loop::nanos, this::tuning, settings.originAccess(), this::sparesOrigin);
    this.strategy = Strategy.of(tuning.select(), random, guard::strained);
  }

  public void tune(Tuning other) {
    if (other.select() != tuning.select()) {
      strategy = Strategy.of(other.select(), random, guard::strained);
    }
    tuning = other;
  }

  public Tuning tuning() {
    return tuning;
  }

  public LatencyGuard guard() {
    return guard;
  }

  public Strategy strategy() {
    return strategy;
  }

  /** As things stand now. */
  public Planner planner() {
    Estimate expected = origin.estimate();
    return new Planner(
        threshold(), originUse(), new Estimate(expected.delay() + ticker.lag(), expected.rate()));
  }

  private Planner.OriginUse originUse() {
    if (!sparesOrigin()) {
      return hasNoOrigin() ? Planner.OriginUse.NONE : Planner.OriginUse.AMPLE;
    }
    return peerTable.downlink.isNarrow() ? Planner.OriginUse.SCARCE : Planner.OriginUse.LAST_RESORT;
  }

  /** Whether the origin is to be used only for what would otherwise stall a viewer. */
  public boolean sparesOrigin() {
    return tuning.fallback() == Fallback.ADAPTIVE && origin.isThin() && Rule.SCARCE_ORIGIN.isOn();
  }

  /** Whether there is no origin to turn to, or none that would be faster. */
  public boolean hasNoOrigin() {
    return guard.tolerates(threshold()) && !sparesOrigin();
  }

  /** How late a peer may be before it is passed over, in nanoseconds. */
  public long threshold() {
    return Math.max(tuning.threshold().toNanos(), sparesOrigin() ? THIN_ORIGIN_THRESHOLD : 0);
  }

  /** How long a peer may be silent, where the planner {@code allows} so long. In nanoseconds. */
  public long silence(Peer peer, long allows) {
    // With nowhere else to go, distance is no silence.
    return peer.meter.patience(allows + (hasNoOrigin() ? peer.meter.roundTrip() : 0));
  }

  /**
   * A peer has been silent for so long. It counts as latency if it has kept a session's viewer
   * {@code waiting}.
   */
  public void fellSilent(Peer peer, long quiet, @Nullable SessionId waiting) {
    if (waiting == null) {
      peer.meter.wentQuiet();
    } else {
      peer.meter.fellSilent(quiet);
      guard.gaveUp(waiting, peer.id, quiet);
    }
  }

  /** Whether the peer may be asked as an owner or a lessee. */
  public boolean usable(Peer peer) {
    return peer.reachable() && (!peer.meter.shunned() || guard.tolerates(peer.meter.latency()));
  }
}
