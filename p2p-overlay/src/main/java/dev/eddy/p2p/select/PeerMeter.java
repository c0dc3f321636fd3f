package dev.eddy.p2p.select;

import dev.eddy.cache.Block;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;

/**
 * What has been measured of one peer. A peer that was silent or over the threshold is
 * <em>shunned</em> until it passes three probes in a row.
 */
public final class PeerMeter {
  private static final int PROBES = 3;
  private static final double GOOD_SHARE = 0.8;
  private static final int LATE_PINGS = 3;

  /** Pings and signs of life alone stay under this from one look to the next. */
  private static final int CHATTER_BYTES = 512;

  /** A smaller block says little about a rate. */
  private static final int RATE_BYTES = 32 * 1024;

  private static final long LONG_PATIENCE = Duration.ofSeconds(2).toNanos();

  private final LatencyAverage latency = new LatencyAverage();
  private long roundTrip;
  private final long[] latestPings = new long[3];
  private int nextPing;
  private double nanosPerByte;
  private long bytesSeen;
  private long heardAt = Long.MIN_VALUE;
  private boolean shunned;
  private boolean silent;
  private int goodProbes;
  private int latePings;

  /** A block came. A queued one followed another, so its latency holds no round trip. */
  public void block(int size, long took, boolean queued) {
    block(size, took, queued, took);
  }

  /** The same, where the guard counts only {@code late} of that time. */
  public void block(int size, long took, boolean queued, long late) {
    latency.add(late);
    if (size >= RATE_BYTES) {
      double sample =
          Math.max(1, queued ? took : Math.max(took / 4, took - roundTrip)) / (double) size;
      nanosPerByte = nanosPerByte == 0 ? sample : 0.7 * nanosPerByte + 0.3 * sample;
    }
  }

  public void ping(long took, long threshold) {
    roundTrip = roundTrip == 0 ? took : (roundTrip + took) / 2;
    latestPings[nextPing] = took;
    nextPing = (nextPing + 1) % latestPings.length;
    silent = false;
    latePings = took > threshold ? latePings + 1 : 0;
    if (latePings >= LATE_PINGS) {
      shun(took);
    }
  }

  /** Whether this probe completes a row of good ones, which ends any shunning. */
  public boolean probe(long took, long threshold) {
    return probe(took, took, threshold);
  }

  /** The same, where the guard counts only {@code late} of that time. */
  public boolean probe(long took, long late, long threshold) {
    block(Block.SIZE, took, false, late);
    return judgeProbe(late, threshold);
  }

  /** As {@link #probe}, where a ping stood in for the block. */
  public boolean probeByPing(long took, long threshold) {
    latency.add(took);
    return judgeProbe(took, threshold);
  }

  private boolean judgeProbe(long late, long threshold) {
    silent = false;
    if (late >= GOOD_SHARE * threshold) {
      goodProbes = 0;
      judge(threshold, List.of());
      return false;
    }
    if (++goodProbes < PROBES) {
      return false;
    }
    goodProbes = 0;
    shunned = false;
    latency.reset(late);
    return true;
  }

  /** Shuns the peer if it is over the threshold, given the ages of its unanswered wants. */
  public void judge(long threshold, List<Long> ages) {
    if (!shunned && latency.over(threshold, ages)) {
      shun(latency.meanWith(ages));
    }
  }

  /** The peer has kept this node waiting for so long. */
  public void shun(long waited) {
    shunned = true;
    goodProbes = 0;
    latency.reset(Math.max(latency.mean(), waited));
  }

  /** As {@link #shun}, and nothing came meanwhile. */
  public void fellSilent(long waited) {
    shun(waited);
    silent = true;
  }

  /** Nothing has come for a while that cost no viewer anything. It lasts until the next ping. */
  public void wentQuiet() {
    silent = true;
  }

  /** Takes the connection's count of bytes; says when more than chatter last came, or since. */
  public long heardAt(long bytesReceived, long since, long now) {
    if (Math.abs(bytesReceived - bytesSeen) >= CHATTER_BYTES) {
      heardAt = now;
    }
    bytesSeen = bytesReceived;
    return Math.max(heardAt, since);
  }

  /** How long a silence may last. A peer that is used though known to be slow is given longer. */
  public long patience(long threshold) {
    return shunned ? Math.max(LONG_PATIENCE, Math.max(4 * threshold, 2 * roundTrip)) : threshold;
  }

  public boolean shunned() {
    return shunned;
  }

  public boolean silent() {
    return silent;
  }

  public int goodProbes() {
    return goodProbes;
  }

  public long latency() {
    return latency.mean();
  }

  /** 0 if unmeasured. */
  public long roundTrip() {
    return roundTrip;
  }

  /** The shortest of the last few, which leaves queues out; 0 if unmeasured. */
  public long leastRoundTrip() {
    return Arrays.stream(latestPings).filter(took -> took > 0).min().orElse(0);
  }

  /** 0 if unmeasured. */
  public double bytesPerSecond() {
    return nanosPerByte == 0 ? 0 : 1e9 / nanosPerByte;
  }
}
