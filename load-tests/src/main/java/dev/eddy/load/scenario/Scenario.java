package dev.eddy.load.scenario;

import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.p2p.memory.Nat;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A scenario file, read and checked. {@code docs/load-tests.md} describes each key.
 *
 * @param duration the longest that a run lasts
 * @param siteSize more nodes than this are split evenly into sites, each with all the groups
 * @param settings flags of {@code eddy serve} for every node, by name
 */
public record Scenario(
    String name,
    String about,
    Duration duration,
    int nodes,
    int siteSize,
    Origin origin,
    Content content,
    Geography geography,
    List<Group> groups,
    Map<String, String> settings,
    Habits viewers,
    @Nullable Churn churn,
    @Nullable Trouble trouble,
    @Nullable Contacts contacts) {

  public static final int MOST_NODES = 100_000;
  public static final Duration LONGEST = Duration.ofHours(24);

  /** What is watched: a stream, titles that are played, or a title that is downloaded. */
  public enum Kind {
    LIVE,
    VOD,
    FILE
  }

  /**
   * The way to the origin.
   *
   * @param uplink in bits a second, shared by all nodes of a site
   * @param delay one way
   */
  public record Origin(long uplink, Duration delay) {}

  /**
   * The titles.
   *
   * @param renditions in bits a second, rising
   * @param length of a title that is played
   * @param size of a title that is downloaded, in bytes
   * @param zipf the exponent of the titles' popularity
   * @param audio the rate of a separate audio track, in bits a second; 0 for none
   * @param part about how long a part or a chunk is, in a low-latency format
   */
  public record Content(
      Kind kind,
      List<Long> renditions,
      Duration segment,
      int titles,
      Duration length,
      long size,
      double zipf,
      Format format,
      long audio,
      Duration part) {
    /** In HLS, with no separate audio. */
    public Content(
        Kind kind,
        List<Long> renditions,
        Duration segment,
        int titles,
        Duration length,
        long size,
        double zipf) {
      this(kind, renditions, segment, titles, length, size, zipf, Format.HLS, 0, segment);
    }

    /** In bits a second. Separate audio is the track after the last rendition. */
    public long rateOf(int track) {
      return track < renditions.size() ? renditions.get(track) : audio;
    }

    /** How many parts or chunks a segment has. */
    public int parts() {
      return format.isLowLatency()
          ? (int) Math.round((double) segment.toNanos() / part.toNanos())
          : 1;
    }

    public int tracks() {
      return renditions.size() + (audio > 0 ? 1 : 0);
    }
  }

  /** How the titles are listed. */
  public enum Format {
    HLS,
    LL_HLS,
    DASH,
    LL_DASH;

    public boolean isDash() {
      return this == DASH || this == LL_DASH;
    }

    public boolean isLowLatency() {
      return this == LL_HLS || this == LL_DASH;
    }
  }

  /**
   * Nodes that are alike.
   *
   * @param count in each site; 0 if it is given as a share, or is the rest
   * @param share of a site, from 0 to 1; 0 if it is given as a count, or is the rest
   * @param places given to its nodes in turn
   * @param role as {@code --role} spells it
   * @param uplink whether the origin can be reached at all, in any mode
   * @param originAccess false for {@code --origin-access never} in the swarm
   * @param holds whether it has every title before the run starts
   * @param pins whether it pins the title, which its viewers then play once it is complete
   * @param viewers at each node
   * @param airtime the rate of each of its access points, in bits a second, which its nodes'
   *     traffic shares in both directions; 0 for none
   * @param perAccessPoint how many of its nodes use one
   * @param nat each of its nodes is behind its own
   */
  public record Group(
      String name,
      int count,
      double share,
      List<String> places,
      String role,
      boolean uplink,
      boolean originAccess,
      boolean holds,
      boolean pins,
      int viewers,
      Access access,
      long airtime,
      int perAccessPoint,
      Nat nat) {
    /** Behind no NAT. */
    public Group(
        String name,
        int count,
        double share,
        List<String> places,
        String role,
        boolean uplink,
        boolean originAccess,
        boolean holds,
        boolean pins,
        int viewers,
        Access access,
        long airtime,
        int perAccessPoint) {
      this(
          name,
          count,
          share,
          places,
          role,
          uplink,
          originAccess,
          holds,
          pins,
          viewers,
          access,
          airtime,
          perAccessPoint,
          Nat.NONE);
    }

    /** With no access points. */
    public Group(
        String name,
        int count,
        double share,
        List<String> places,
        String role,
        boolean uplink,
        boolean originAccess,
        boolean holds,
        boolean pins,
        int viewers,
        Access access) {
      this(
          name,
          count,
          share,
          places,
          role,
          uplink,
          originAccess,
          holds,
          pins,
          viewers,
          access,
          0,
          1);
    }

    boolean isRest() {
      return count == 0 && share == 0;
    }
  }

  /**
   * How viewers behave. Times between events are means.
   *
   * @param buffer the most that a player fetches ahead
   * @param tokens whether each has a token of its own in every URL, without which the origin
   *     refuses it
   * @param cookies whether each has a cookie of its own, without which the origin refuses it
   * @param watch how long one stays before the next takes its seat; null for the whole run
   */
  public record Habits(
      Duration joinWithin,
      Duration buffer,
      @Nullable Duration watch,
      @Nullable Duration seekEvery,
      boolean tokens,
      boolean cookies) {
    /** With no cookies. */
    public Habits(
        Duration joinWithin,
        Duration buffer,
        @Nullable Duration watch,
        @Nullable Duration seekEvery,
        boolean tokens) {
      this(joinWithin, buffer, watch, seekEvery, tokens, false);
    }

    /** With no tokens. */
    public Habits(
        Duration joinWithin,
        Duration buffer,
        @Nullable Duration watch,
        @Nullable Duration seekEvery) {
      this(joinWithin, buffer, watch, seekEvery, false);
    }
  }

  /** In each site a node dies so often, and is back after a while. A share joins late. */
  public record Churn(Duration every, Duration downFor, double late) {}

  /**
   * Every so often a new share of the nodes gets a bad link to its peers: in turn slow (bits a
   * second), far (added delay, one way), or stalling (silent for that long, then well as long).
   *
   * @param origin whether it strikes the node's way to the origin too
   */
  public record Trouble(
      double share, Duration every, long slow, Duration far, Duration stall, boolean origin) {
    /** On the way to peers alone. */
    public Trouble(double share, Duration every, long slow, Duration far, Duration stall) {
      this(share, every, slow, far, stall, false);
    }
  }

  /** Nodes reach each other only in contacts: those of the trace, or if it is empty, drawn ones. */
  public record Contacts(Duration every, Duration length, List<Contact> trace) {}

  /** Two nodes, by number, are in reach of each other for a time. */
  public record Contact(Duration start, Duration end, int a, int b) {}

  public Scenario {
    if (nodes < 1 || nodes > MOST_NODES) {
      throw new SettingsException("give from 1 to " + MOST_NODES + " nodes");
    }
    if (duration.compareTo(LONGEST) > 0) {
      throw new SettingsException("give a duration of at most " + LONGEST.toHours() + "h");
    }
  }

  /** With these in place of the file's own values; null keeps one. */
  public Scenario resized(
      @Nullable Integer newNodes, @Nullable Duration newDuration, @Nullable Long newSize) {
    if (newSize != null && content.kind() != Kind.FILE) {
      throw new SettingsException("--size is for scenarios that download a file; use --duration");
    }
    return new Scenario(
        name,
        about,
        newDuration == null ? duration : newDuration,
        newNodes == null ? nodes : newNodes,
        siteSize,
        origin,
        new Content(
            content.kind(),
            content.renditions(),
            content.segment(),
            content.titles(),
            content.length(),
            newSize == null ? content.size() : newSize,
            content.zipf(),
            content.format(),
            content.audio(),
            content.part()),
        geography,
        groups,
        settings,
        viewers,
        churn,
        trouble,
        contacts);
  }

  /** A node's way to the origin, while its link to its peers is this. */
  public Access originAccess(Group group, Access toPeers) {
    return trouble != null && trouble.origin() ? toPeers : group.access();
  }

  /** The settings of a site's shared cache, which is as large as so many nodes' caches together. */
  public Settings sharedCacheSettings(String originUrl, int replacedNodes) {
    Settings one = nodeSettings(originUrl);
    return one.with("memory-cache", Long.toString(one.get(Flags.MEMORY_CACHE) * replacedNodes))
        .with("disk-cache", Long.toString(one.get(Flags.DISK_CACHE) * replacedNodes));
  }

  /** Every node's settings, with the defaults filled in. */
  public Settings nodeSettings(String originUrl) {
    Settings all = Settings.of("origin", originUrl);
    for (Map.Entry<String, String> setting : settings.entrySet()) {
      all = all.with(setting.getKey(), setting.getValue());
    }
    return all;
  }
}
