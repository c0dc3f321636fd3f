package dev.eddy.gateway.internal.viewers;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The pages that use the script, at one moment. Counts run from the node's start, and bytes are as
 * pages report them.
 *
 * @param sharing those that have an open link
 */
public record PageFigures(int present, int sharing, Map<Count, Long> counts) {
  public static final PageFigures NONE = new PageFigures(0, 0, Map.of());

  /** What a count is one of. */
  public enum Group {
    BYTES,
    LINKS,
    FAILED,
    DROPPED,
    REFUSED,
    SEGMENTS
  }

  /** One count, with its name in the status and the metrics. */
  public enum Count {
    FROM_CDN(Group.BYTES, "fromCdn"),
    FROM_NODE(Group.BYTES, "fromNode"),
    FROM_PEERS(Group.BYTES, "fromPeers"),
    RELAYED(Group.BYTES, "relayed"),
    TRIED(Group.LINKS, "tried"),
    OPENED(Group.LINKS, "opened"),
    NO_ADDRESS(Group.FAILED, "no-address"),
    UNREACHABLE(Group.FAILED, "unreachable"),
    ABANDONED(Group.FAILED, "abandoned"),
    WRONG_BLOCK(Group.DROPPED, "wrong-block"),
    BROKE_PROTOCOL(Group.DROPPED, "malformed"),
    SILENT(Group.DROPPED, "silent"),
    FULL(Group.REFUSED, "full"),
    TOO_MANY_MESSAGES(Group.REFUSED, "too-many-messages"),
    TOO_LARGE(Group.REFUSED, "too-large"),
    MALFORMED(Group.REFUSED, "malformed"),
    NOT_READING(Group.REFUSED, "not-reading"),
    LISTED(Group.SEGMENTS, "listed"),
    UNLISTED(Group.SEGMENTS, "unlisted"),
    OTHER_HOST(Group.SEGMENTS, "other-host"),
    MISMATCHED(Group.SEGMENTS, "mismatched");

    public final Group group;
    public final String label;

    Count(Group group, String label) {
      this.group = group;
      this.label = label;
    }

    public static List<Count> of(Group group) {
      return Stream.of(values()).filter(count -> count.group == group).toList();
    }
  }

  public long get(Count count) {
    return counts.getOrDefault(count, 0L);
  }

  public long total(Group group) {
    return Count.of(group).stream().mapToLong(this::get).sum();
  }

  /**
   * Of all that the CDN, the node and a TURN server would have sent to pages, the share that none
   * of them did.
   */
  public double savings() {
    return (double) get(Count.FROM_PEERS) / Math.max(1, total(Group.BYTES));
  }

  /** With the counts that have been added since. */
  public PageFigures since(PageFigures earlier) {
    Map<Count, Long> added = new EnumMap<>(Count.class);
    counts.forEach((count, now) -> added.put(count, now - earlier.get(count)));
    return new PageFigures(present, sharing, added);
  }
}
