package dev.eddy.p2p;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** What an operator tells one node, for it to tell the others. */
public sealed interface Order {
  /** For the whole swarm: drop what nodes before this origin serve under this path. */
  record Purge(String origin, String prefix) implements Order {}

  /** For one site: take these settings, by name. */
  record Settings(String site, Map<String, String> values) implements Order {
    public Settings {
      values = Map.copyOf(values);
    }
  }

  /**
   * For the members of some sites: play a stream unseen.
   *
   * @param url at the origin; empty for a made-up stream
   * @param bitrate in bits a second: the made-up stream's, or the most that is played of another,
   *     with 0 for its highest rendition
   * @param sites empty for all
   * @param orderedAt the member at which the order was given
   * @param cancelled it calls off the rehearsal of this ID
   */
  record Rehearsal(
      String id,
      String url,
      long bitrate,
      List<String> sites,
      Instant start,
      Duration duration,
      PeerId orderedAt,
      boolean cancelled)
      implements Order {
    public static final Duration LONGEST = Duration.ofHours(1);
    public static final long MAX_BITRATE = 100_000_000;

    public Rehearsal {
      sites = List.copyOf(sites);
      if (!id.matches("[a-z0-9]{1,32}")) {
        throw new IllegalArgumentException("a rehearsal's ID has 1 to 32 small letters and digits");
      }
      if (duration.compareTo(Duration.ofSeconds(1)) < 0 || duration.compareTo(LONGEST) > 0) {
        throw new IllegalArgumentException("a rehearsal lasts from 1s to 1h");
      }
      if (bitrate < (url.isEmpty() ? 10_000 : 0) || bitrate > MAX_BITRATE) {
        throw new IllegalArgumentException("give a bitrate from 10kbit to 100Mbit");
      }
      if (url.length() + String.join("  ", sites).length() > 4000) {
        throw new IllegalArgumentException(
            "the URL and the sites' names may take 4,000 characters");
      }
    }

    public Instant end() {
      return start.plus(duration);
    }

    public boolean includes(String site) {
      return sites.isEmpty() || sites.contains(site);
    }

    public Rehearsal cancel() {
      return new Rehearsal(id, url, bitrate, sites, start, duration, orderedAt, true);
    }
  }
}
