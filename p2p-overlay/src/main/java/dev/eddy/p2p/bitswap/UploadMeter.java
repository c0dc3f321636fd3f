package dev.eddy.p2p.bitswap;

import dev.eddy.cache.Block;
import dev.eddy.p2p.PeerId;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;

/**
 * Estimates how fast this node can upload, from its receivers' receipts. A receiver's own link may
 * hold a block up, so every sample is a lower bound, and the best of late counts, as in BBR. No
 * I/O; times are nanoseconds, and rates bytes a second.
 */
final class UploadMeter {
  /** A sample counts for so long, or until so many have followed it. */
  private static final long MEMORY = Duration.ofSeconds(6).toNanos();

  private static final int LEAST_SAMPLES = 3;

  /** So many of the last blocks may have shared the link. */
  private static final int MAX_FLIGHTS = 32;

  /** A smaller block says little about a rate. */
  private static final int RATE_BYTES = 64 * 1024;

  /**
   * A shaper lets about so much pass at once after a pause. Set by low-latency HLS behind {@code tc
   * tbf}.
   */
  private static final int BURST_BYTES = 40 * 1024;

  /**
   * Over 125 Mbit/s, the best sample counts for at most {@link #MOST_GAIN} times the second best.
   */
  private static final double PLAUSIBLE = 125e6 / 8;

  private static final int MOST_GAIN = 2;

  private static final long SHORTEST = 100_000;

  private record Flight(long start, long end, int bytes) {}

  private record Sample(double rate, long at) {}

  /** The latest start first. */
  private final List<Flight> flights = new ArrayList<>();

  private final Deque<Sample> samples = new ArrayDeque<>();
  private final Map<PeerId, Sample> unfinished = new HashMap<>();
  private final BooleanSupplier steady;
  private double rate;

  /** The most that a steady link has ever been seen to carry twice. */
  private double proven;

  /**
   * A {@code steady} link does not slow all at once, so blocks that trickle are its receivers'
   * doing.
   */
  UploadMeter(BooleanSupplier steady) {
    this.steady = steady;
  }

  /** A whole block took so long, from {@code start}. */
  void whole(PeerId receiver, int bytes, long start, long took) {
    unfinished.remove(receiver);
    Flight flight = new Flight(start, start + Math.max(SHORTEST, took), bytes);
    flights.add(flight);
    flights.sort((one, other) -> Long.signum(other.start - one.start));
    if (flights.size() > MAX_FLIGHTS) {
      flights.remove(MAX_FLIGHTS);
    }
    if (bytes < RATE_BYTES) {
      return;
    }
    double best = sustained(bytes) * 1e9 / (flight.end - start);
    long total = 0;
    long end = flight.end;
    for (Flight each : flights) {
      total += each.bytes;
      end = Math.max(end, each.end);
      if (each.start - start <= 0) {
        best = Math.max(best, sustained(total) * 1e9 / (end - each.start));
      }
    }
    if (best >= rate / 2) {
      unfinished.clear();
    }
    add(new Sample(best, flight.end));
  }

  /** Less the burst, as far as that flatters so few bytes more than it does a whole block. */
  private static double sustained(long bytes) {
    return bytes - BURST_BYTES * Math.max(0, 1 - (double) bytes / Block.SIZE);
  }

  private void add(Sample sample) {
    samples.addLast(sample);
    while (samples.size() > LEAST_SAMPLES && sample.at - samples.getFirst().at > MEMORY) {
      samples.removeFirst();
    }
    double[] rates = samples.stream().mapToDouble(Sample::rate).sorted().toArray();
    double best = rates[rates.length - 1];
    double second = rates.length > 1 ? rates[rates.length - 2] : 0;
    // A block that was read in one burst seems to have taken no time, so a lone high sample is not
    // believed.
    rate = Math.min(best, Math.max(PLAUSIBLE, MOST_GAIN * second));
    if (steady.getAsBoolean()) {
      proven = Math.max(proven, second);
      rate = Math.max(rate, proven);
    }
  }

  /**
   * So much of a block has come so far. One slow receiver may be at fault itself; several at once
   * point to this node's link.
   */
  void partial(PeerId receiver, int bytes, long took, long now, int underWay) {
    unfinished.values().removeIf(other -> now - other.at > 4 * took);
    unfinished.put(receiver, new Sample(Math.max(1, bytes) * 1e9 / Math.max(SHORTEST, took), now));
    double sum = unfinished.values().stream().mapToDouble(Sample::rate).sum();
    if (samples.isEmpty()
        || (unfinished.size() >= Math.max(3, underWay)
            && sum < rate / 4
            && !steady.getAsBoolean())) {
      samples.clear();
      add(new Sample(sum, now));
    }
  }

  /** 0 if unknown. */
  double rate() {
    return rate;
  }
}
