package dev.eddy.gateway.internal.rehearsal;

import dev.eddy.gateway.delivery.Traffic;
import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.OriginReason;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * This node's part in one rehearsal: its player, and the traffic that is the rehearsal's and not
 * viewers'.
 */
final class Performance {
  final Order.Rehearsal order;
  String standIn = "";
  private final Stage stage;
  private final Supplier<Counts> swarm;
  private final Traffic.Intake intake = new Traffic.Intake();
  private Playing played = Playing.NONE;
  private Counts withPeers = Counts.NONE;
  private @Nullable UnseenPlayer player;

  /** The swarm's counts when this began to count them as its own; null while it does not. */
  private @Nullable Counts countingFrom;

  private long gaveWayMillis;
  private long steppedAt;
  private String problem = "";

  /** {@code swarm} gives the node's counts of its traffic with peers. */
  Performance(Order.Rehearsal order, Stage stage, Supplier<Counts> swarm) {
    this.order = order;
    this.stage = stage;
    this.swarm = swarm;
    this.steppedAt = stage.loop().nanos();
  }

  /**
   * Until its end. One that has not begun, or may not play, still fetches for the others, which is
   * counted.
   */
  void step(boolean givingWay, boolean chosen) {
    boolean begun = chosen && !stage.loop().instant().isBefore(order.start());
    long now = stage.loop().nanos();
    gaveWayMillis += givingWay && begun ? (now - steppedAt) / 1_000_000 : 0;
    steppedAt = now;
    count(!givingWay);
    String path =
        order.url().isEmpty() ? MadeUpStream.pathOf(order) : stage.routes().typedPath(order.url());
    String objection =
        path == null
            ? "its --origin and --allow-host do not allow that URL"
            : stage.objection().get();
    if (givingWay || !objection.isEmpty()) {
      stopPlaying();
      problem = objection.isEmpty() ? problem : objection;
    } else if (player == null && path != null && begun) {
      player = new UnseenPlayer(stage, order, path);
    }
  }

  void stopPlaying() {
    if (player != null) {
      played = played.plus(player.figures());
      problem = player.problem();
      player.stop();
      player = null;
    }
  }

  /** Whether the node's traffic is the rehearsal's from now on. */
  void count(boolean on) {
    if (on) {
      stage.traffic().countFetchesIn(intake);
      countingFrom = countingFrom == null ? swarm.get() : countingFrom;
    } else if (countingFrom != null) {
      stage.traffic().countFetchesIn(null);
      withPeers = withPeers();
      countingFrom = null;
    }
  }

  Counts withPeers() {
    return countingFrom == null ? withPeers : withPeers.plus(swarm.get().minus(countingFrom));
  }

  long fromOrigin() {
    return intake.bytes();
  }

  Account account() {
    Map<String, Long> taken = new HashMap<>(Map.of(Figures.FROM_ORIGIN.key(), intake.bytes()));
    for (OriginReason reason : OriginReason.values()) {
      taken.put(Figures.fetchesKey(reason.label()), intake.fetches(reason));
    }
    return new Account(
        player == null ? played : played.plus(player.figures()),
        withPeers().plus(new Counts(taken)),
        intake.timed(),
        Math.round(intake.secondsPerByte() * 1e12),
        gaveWayMillis,
        player == null ? problem : player.problem(),
        standIn);
  }
}
