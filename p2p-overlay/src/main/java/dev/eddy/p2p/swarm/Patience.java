package dev.eddy.p2p.swarm;

import dev.eddy.p2p.select.PeerMeter;
import java.time.Duration;

/**
 * How long a want waits at one peer, in nanoseconds. A node that can turn to the origin gives a
 * holder one threshold. One that cannot has only the source to turn to, and a crowd that did so
 * whenever the source was slow would make it slower still.
 */
final class Patience {
  private static final long USUAL = Duration.ofSeconds(2).toNanos();

  /** Not even a node with nowhere else to go waits longer for one block. */
  private static final long LONGEST = Duration.ofSeconds(30).toNanos();

  private Patience() {}

  static long withSource(Node node) {
    return Math.max(LONGEST, node.threshold());
  }

  static long withHolder(Node node, Want want) {
    return isStuck(node)
        ? Math.max(node.threshold(), Math.min(LONGEST, USUAL + 2 * want.sourceLatency()))
        : node.threshold();
  }

  /** With a holder that says that it is itself waiting for the block. */
  static long withPromise(Node node, Want want) {
    return isStuck(node) ? withHolder(node, want) : want.limited() ? USUAL : 0;
  }

  /** Whether a holder that is over the threshold is still a better bet than the source. */
  static boolean bearsWith(Node node, Want want, PeerMeter holder) {
    return isStuck(node) && !holder.silent() && holder.latency() < withHolder(node, want);
  }

  private static boolean isStuck(Node node) {
    return node.guard.tolerates(node.threshold());
  }
}
