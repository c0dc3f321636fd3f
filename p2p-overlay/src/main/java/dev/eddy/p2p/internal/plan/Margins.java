package dev.eddy.p2p.internal.plan;

import java.time.Duration;

/** The planner's constants, each with the scenario or source that sets it. */
public final class Margins {
  /**
   * Of a segment's duration, the share that a player may wait for the best rendition. hls.js and
   * ExoPlayer keep a rendition that needs 0.7 of the rate that they measure.
   */
  static final double WAIT_SHARE = 0.5;

  /**
   * Of a segment's duration, the share that is left in a buffer at the deadline. Set by
   * thin-uplink.
   */
  static final double BUFFER_RESERVE = 0.5;

  /** The origin is counted on to take so many times its usual time. Set by crowded-air. */
  static final double ORIGIN_CAUTION = 1.5;

  /** A peer is counted on to take so many times its usual time. Set by the sweep. */
  static final double PEER_CAUTION = 1.2;

  /** Stands in for an unknown duration, so that no peer is waited for without end. */
  static final long USUAL_SEGMENT = Duration.ofSeconds(4).toNanos();

  /** A shorter segment is what an encoder had left at the end, and says nothing of a buffer. */
  static final long REMAINDER = Duration.ofMillis(150).toNanos();

  /**
   * An origin that nobody has measured answers in this time, at so many times the stream's rate.
   */
  public static final long UNMEASURED_ORIGIN_DELAY = Duration.ofMillis(100).toNanos();

  public static final double UNMEASURED_ORIGIN_SPEED = 3;

  /**
   * Of the time that is left, the share for which a peer may be silent: an owner, its backup, the
   * origin.
   */
  static final double SILENCE_SHARE = 0.25;

  /**
   * So many times slower than another is slow: for a peer, and for the origin. Set by few-strong.
   */
  public static final int SLOWER = 3;

  /** A peer so many times faster than this node's link fills it. Set by the sweep. */
  static final int FAST_PEER = 2;

  /**
   * An uplink that carries so many copies of the stream has room for fallbacks. Set by thin-uplink.
   */
  public static final int AMPLE_COPIES = 5;

  /**
   * With a thin uplink, a block that is late for everyone is waited for this long. Set by
   * thin-uplink.
   */
  static final long LAST_RESORT = Duration.ofSeconds(10).toNanos();

  /**
   * The share that is taken from the origin first follows the share that was late, with this gain,
   * until about {@link #LATE_PER_EARLY} as much is late as early. Uploads stay busy only while some
   * is. All four are set by the sweep.
   */
  static final double GAIN = 0.5;

  static final double LATE_PER_EARLY = 0.5;

  /** A segment counts as at most this late, so that one mishap costs little. */
  static final double MOST_LATE = 0.5;

  /** Peers are left this much more of each segment than of the last, so that a recovery shows. */
  static final double OPTIMISM = 0.01;

  /**
   * A link is crowded when a segment takes this share of its duration, from the origin too, and
   * comes at less than {@link #CROWDED_USE} of its senders' rate; until the origin needs less than
   * {@link #UNCROWDED_TIME}. Set by crowded-air, wifi and shaped-site.sh.
   */
  static final double CROWDED_TIME = 0.6;

  static final double CROWDED_USE = 0.5;
  static final double UNCROWDED_TIME = 0.35;

  /**
   * What has come of a growing object is passed on at most once in this time, since each block
   * costs several messages.
   */
  public static final Duration CHUNK_PERIOD = Duration.ofMillis(100);

  /**
   * What is left in a buffer at the live edge's deadline: a browser stalls before it is empty. Set
   * by MediaMTX in hls.js.
   */
  static final long EDGE_RESERVE = Duration.ofMillis(150).toNanos();

  /**
   * At the live edge, a node may run late by so many times what a peer may. Set by eight nodes on
   * two busy cores.
   */
  static final int LAG_TOLERANCE = 2;

  /** The threshold is for segments of about this duration, and a part has its share of it. */
  static final long THRESHOLD_SEGMENT = Duration.ofSeconds(2).toNanos();

  /** The weight of the latest sample in every moving average. */
  static final double WEIGHT = 0.3;

  /** What is late is looked at so many times in a threshold, and a peer shows life as often. */
  public static final int LOOKS = 5;

  private Margins() {}
}
