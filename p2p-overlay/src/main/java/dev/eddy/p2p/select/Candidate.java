package dev.eddy.p2p.select;

import dev.eddy.p2p.PeerId;

/**
 * A peer that could be asked for a block.
 *
 * @param roundTrip in nanoseconds; 0 if unmeasured
 * @param bytesPerSecond 0 if unmeasured
 * @param outstanding bytes wanted there that have not come yet
 */
public record Candidate(PeerId peer, long roundTrip, double bytesPerSecond, long outstanding) {}
