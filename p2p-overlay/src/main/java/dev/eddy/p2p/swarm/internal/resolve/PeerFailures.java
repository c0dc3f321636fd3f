package dev.eddy.p2p.swarm.internal.resolve;

import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.swarm.internal.members.Peer;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.Set;

/** What has gone wrong so far in one download, which decides whom it asks next. */
final class PeerFailures {
  /** The owner and its backup. */
  private static final int OWNERS = 2;

  /** How many lessees may fail before this node stops waiting in line. */
  private static final int MAX_LESSEES = 16;

  private final Set<Peer> owners = new HashSet<>();
  private final Set<ResolveOutcome.Fault> faults = EnumSet.noneOf(ResolveOutcome.Fault.class);
  private int lessees;

  void ownerFailed(Peer owner, ResolveOutcome outcome) {
    owners.add(owner);
    if (outcome instanceof ResolveOutcome.Fault fault) {
      faults.add(fault);
    }
  }

  void lesseeFailed(ResolveOutcome outcome) {
    lessees++;
    if (outcome == ResolveOutcome.Fault.STALLED) {
      faults.add(ResolveOutcome.Fault.STALLED);
    }
  }

  /** Those that failed; clearing it gives them another chance. */
  Set<Peer> owners() {
    return owners;
  }

  /**
   * Where the origin is thin, a whole site that gave up together would flood it, so more are tried.
   * An owner that has left says nothing of those that remain.
   */
  boolean tooMany(boolean thinOrigin) {
    long present = owners.stream().filter(Peer::connected).count();
    return present >= (thinOrigin ? 2 * OWNERS : OWNERS) || tooManyLessees();
  }

  boolean tooManyLessees() {
    return lessees >= MAX_LESSEES;
  }

  boolean stalled() {
    return faults.contains(ResolveOutcome.Fault.STALLED);
  }

  OriginReason reasonOr(OriginReason otherwise) {
    return faults.contains(ResolveOutcome.Fault.UNTRUSTED) ? OriginReason.UNTRUSTED : otherwise;
  }
}
