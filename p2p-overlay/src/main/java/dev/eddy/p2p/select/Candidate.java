package dev.eddy.p2p.select;

import dev.eddy.p2p.PeerId;
import java.util.Comparator;
import java.util.List;

/**
 * A peer that could be asked for a block.
 *
 * @param roundTrip in nanoseconds; 0 if unmeasured
 * @param bytesPerSecond 0 if unmeasured
 * @param outstanding bytes wanted there that have not come yet
 */
public record Candidate(PeerId peer, long roundTrip, double bytesPerSecond, long outstanding) {
  /** The round trip, an unmeasured one counting as the longest. */
  long distance() {
    return roundTrip == 0 ? Long.MAX_VALUE : roundTrip;
  }

  /** So many of the closest, the closest first. */
  static List<Candidate> closest(List<Candidate> candidates, int most) {
    return candidates.stream()
        .sorted(Comparator.comparingLong(Candidate::distance))
        .limit(most)
        .toList();
  }
}
