package dev.eddy.p2p.select;

import dev.eddy.p2p.Select;
import dev.eddy.p2p.SessionId;
import java.util.List;
import java.util.random.RandomGenerator;

/** Chooses the peer for a block. */
public interface Strategy {
  /** One of the candidates, of which there is at least one. */
  Candidate choose(SessionId session, List<Candidate> candidates);

  static Strategy of(Select select, RandomGenerator random) {
    return switch (select) {
      case FASTEST -> new Fastest(random);
    };
  }
}
