package dev.eddy.p2p.internal.plan;

import java.util.List;

/**
 * Chooses the cheapest source that is in time: peers, and the origin at the last moment at which it
 * still would be.
 *
 * @param threshold the operator's latency threshold
 * @param origin what is expected of the origin, this node's own lack of CPU included
 */
public record Planner(long threshold, OriginUse use, Estimate origin) {
  /**
   * What the origin is good for. It follows from {@code --origin-access} and {@code --fallback}.
   */
  public enum OriginUse {
    /** It keeps viewers as well off as going direct. */
    AMPLE,
    /**
     * The site's uplink is too thin for that, and this node's own link to its peers is at fault: it
     * prevents a stall.
     */
    SCARCE,
    /**
     * The uplink is too thin, and what is late here is late for the whole site, which would flood
     * it.
     */
    LAST_RESORT,
    /** There is none, or none that would be faster. */
    NONE
  }

  /** {@code overThreshold} is the latency guard's verdict on the session. */
  public Plan plan(long now, Need need, Progress progress, boolean overThreshold) {
    if (overThreshold && need.waits()) {
      return new Plan.Leave();
    } else if (use == OriginUse.NONE
        || (isThin() && !need.waits())
        || progress.missing().isEmpty()) {
      return new Plan.Stay();
    }
    List<Progress.Missing> hopeless =
        progress.missing().stream().filter(block -> block.age() == Progress.NEVER).toList();
    // Where the origin is scarce, the wait tells the player to choose a rendition that peers can
    // bring.
    if (need.waits() && !hopeless.isEmpty() && !isThin()) {
      return new Plan.Split(hopeless.stream().map(Progress.Missing::index).toList());
    }
    long missing = bytes(progress.missing());
    // The first of a crowd leaves time to pass the blocks on, so that the others need not turn too.
    long lead = progress.leads() ? lateness(need) : 0;
    long spare = spare(now + lead, need, missing + progress.atOrigin());
    long inTime = inTime(now, need, missing + progress.atOrigin());
    // Once the deadline of a piece at the live edge has passed, a block is expected to need as long
    // again as it has had.
    boolean overdue = need.edge() != null && left(now, need) < 0;
    if (spare > 0 || (!overdue && progress.rate() * inTime / 1e9 >= missing)) {
      return new Plan.Stay();
    }
    long grace = use == OriginUse.LAST_RESORT ? Margins.LAST_RESORT : lateness(need);
    List<Progress.Missing> late =
        progress.missing().stream()
            .filter(block -> block.age() >= grace)
            .filter(
                block ->
                    Math.max(block.expectedIn(), overdue ? block.age() : 0) - lateness(need)
                        > inTime)
            .toList();
    return late.isEmpty() || spare(now + lead, need, bytes(late) + progress.atOrigin()) > 0
        ? new Plan.Stay()
        : new Plan.Split(late.stream().map(Progress.Missing::index).toList());
  }

  /**
   * The share of an object to take from the origin at once. What peers cannot bring in time comes
   * from the origin anyway, and only if it comes early can it be passed on.
   */
  public double originFirst(TrackRecord record) {
    return use == OriginUse.AMPLE && Rule.ORIGIN_FIRST.isOn() ? record.originFirst() : 0;
  }

  /**
   * Whether this node's link is crowded, as Wi-Fi is when each byte from a neighbour crosses it
   * twice: a segment is slow although its senders could send faster, and the origin is slow too.
   *
   * @param used the rate at which blocks come, as a share of what their senders can upload
   */
  public boolean isCrowded(long bytes, long duration, long spent, double used) {
    return origin.time(bytes) > Margins.CROWDED_TIME * duration
        && spent > Margins.CROWDED_TIME * duration
        && used < Margins.CROWDED_USE
        && Rule.CROWDED_LINK.isOn();
  }

  /**
   * Whether a player that already fills this node's link does best to go direct. Only a peer that
   * is much faster than the link fills it as the origin does. Both rates are 0 if unknown.
   */
  public static boolean isLinkFull(double link, double bestUpload) {
    return bestUpload > 0 && bestUpload < Margins.FAST_PEER * link && Rule.FULL_LINK.isOn();
  }

  /** Whether the origin is so quick that this node's link cannot be crowded. */
  public boolean isOriginQuick(long bytes, long duration) {
    return origin.time(bytes) < Margins.UNCROWDED_TIME * duration;
  }

  /**
   * Whether a node whose loop runs so late would make a piece at the live edge late by asking peers
   * at all.
   */
  public boolean isShortOfCpu(Need need, long lag) {
    return use == OriginUse.AMPLE
        && need.edge() != null
        && lag > Margins.LAG_TOLERANCE * lateness(need);
  }

  /** Whether to try the swarm again later, when it is of no use now for an object of this size. */
  public boolean mayDefer(long now, Need need, long bytes) {
    return need.waits()
        ? isThin() && spare(now, need, bytes) > 0
        : isThin() || spare(now, need, bytes) > 0;
  }

  /**
   * How long peers may take over so many bytes: until the deadline, or as long as the origin would.
   */
  public long inTime(long now, Need need, long bytes) {
    return use == OriginUse.NONE
        ? Progress.NEVER
        : Math.max(Math.max(lateness(need), left(now, need)), origin.time(bytes));
  }

  /**
   * How long a peer may be silent before another is asked. In a fetch that began ahead, a threshold
   * each way is no fault.
   */
  public long silence(long now, Need need, boolean beganAhead) {
    return !beganAhead
        ? threshold
        : Math.max(2 * threshold, (long) (left(now, need) * Margins.SILENCE_SHARE));
  }

  /**
   * Whether to take a block from a peer that would need {@code time} for it. A slow one would hold
   * the segment up, so it is asked once the segment has taken, or usually takes, that long anyway.
   *
   * @param best what the fastest holder would need
   */
  public static boolean isWorthAsking(long time, long best, long takenAnyway, long inTime) {
    return isInTime(time, inTime)
        && (time <= Math.max(Margins.SLOWER * best, takenAnyway) || !Rule.SLOW_PEERS_LAST.isOn());
  }

  /** Whether a peer that should need {@code time} for a block can be counted on. */
  public static boolean isInTime(long time, long inTime) {
    return Margins.PEER_CAUTION * time <= inTime;
  }

  /** The time until the last moment at which the origin would bring so many bytes in time. */
  public long spare(long now, Need need, long bytes) {
    // The next look must not be too late.
    return left(now, need)
        - Math.min(threshold / Margins.LOOKS, lateness(need) / 2)
        - (long) (Margins.ORIGIN_CAUTION * origin.time(bytes));
  }

  /** How late a peer may be. */
  private long lateness(Need need) {
    Edge edge = need.edge();
    return edge == null
        ? threshold
        : (long) (threshold * Math.min(1, (double) edge.step() / Margins.THRESHOLD_SEGMENT));
  }

  private long left(long now, Need need) {
    return (isThin() ? need.neededBy() : need.wantedBy()) - now;
  }

  private boolean isThin() {
    return use == OriginUse.SCARCE || use == OriginUse.LAST_RESORT;
  }

  private static long bytes(List<Progress.Missing> blocks) {
    return blocks.stream().mapToLong(Progress.Missing::bytes).sum();
  }
}
