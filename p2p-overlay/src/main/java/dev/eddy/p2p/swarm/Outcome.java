package dev.eddy.p2p.swarm;

import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Holdings;

/** How asking one peer for an object ended. */
sealed interface Outcome {
  /** Every block has been given, and the record is good. */
  record Whole(ObjectRecord record) implements Outcome {}

  record Refused(Holdings.Refusal refusal) implements Outcome {}

  /** This node has the lease. */
  record Granted() implements Outcome {}

  record Referred(Leases.Lease lease) implements Outcome {}

  /** Something went wrong. */
  enum Fault implements Outcome {
    /** The peer closed, fell silent or was too slow, or nobody could give a block. */
    LOST,
    /** The peer lives, but nothing is reaching it. */
    STALLED,
    /** Its record is unsealed, a stranger's, or not that of the object. */
    UNTRUSTED,
    /** The receiver turned its offer down. */
    REJECTED
  }
}
