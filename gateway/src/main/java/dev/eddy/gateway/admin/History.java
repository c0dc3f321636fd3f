package dev.eddy.gateway.admin;

import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A node's last 900 samples, for plots. One thread at a time. */
public final class History {
  private static final int MAX_SAMPLES = 900;

  /**
   * Counts run from the node's start.
   *
   * @param at in milliseconds since 1970
   * @param latency the worst session's, if any has been measured
   * @param counts for Eddy's own use; not public API
   */
  public record Sample(
      long at,
      NodeStatus.Bytes bytes,
      @Nullable Duration latency,
      Duration threshold,
      long fallbacks,
      Counts counts) {
    /** With no counts but the bytes. */
    public Sample(
        long at,
        NodeStatus.Bytes bytes,
        @Nullable Duration latency,
        Duration threshold,
        long fallbacks) {
      this(at, bytes, latency, threshold, fallbacks, SiteTotals.countsOf(bytes, Map.of()));
    }
  }

  private final Deque<Sample> samples = new ArrayDeque<>();

  public void add(long at, NodeStatus status) {
    // Plots need times that rise, and the clock may have been set back.
    while (!samples.isEmpty() && samples.getLast().at >= at) {
      samples.removeLast();
    }
    samples.addLast(
        new Sample(
            at,
            status.bytes(),
            status.worstLatency(),
            status.threshold(),
            status.fallbacks(),
            Figures.read(status, Figures.OVER_TIME)));
    if (samples.size() > MAX_SAMPLES) {
      samples.removeFirst();
    }
  }

  public List<Sample> after(long time) {
    return samples.stream().filter(sample -> sample.at > time).toList();
  }
}
