package dev.eddy.gateway.admin;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/**
 * The sums over a site's connected members, each counted from its own start.
 *
 * @param members this node included
 * @param reporting those of them that answered
 */
public record SiteTotals(
    String name,
    int members,
    int reporting,
    NodeStatus.Bytes bytes,
    Map<String, Long> originFetches) {
  private static final String FETCHES = "originFetches.";

  /** Over 1 PiB; a member's word is kept below it, so that sums cannot overflow. */
  private static final long GREATEST = 1L << 51;

  /** What a node tells others. The names are part of the protocol. */
  public static Map<String, Long> figuresOf(NodeStatus status) {
    Map<String, Long> figures = new HashMap<>();
    figures.put("delivered", status.bytes().delivered());
    figures.put("fromCache", status.bytes().fromCache());
    figures.put("fromOrigin", status.bytes().fromOrigin());
    figures.put("fromSwarm", status.bytes().fromSwarm());
    figures.put("uploaded", status.bytes().uploaded());
    status.originFetches().forEach((reason, count) -> figures.put(FETCHES + reason, count));
    return figures;
  }

  /** A member that did not answer has no figures. */
  public static SiteTotals of(NodeStatus own, List<Map<String, Long>> others) {
    List<Map<String, Long>> all = new ArrayList<>(others);
    all.removeIf(Map::isEmpty);
    all.add(figuresOf(own));
    ToLongFunction<String> sum =
        name ->
            all.stream()
                .mapToLong(one -> Math.max(0, Math.min(GREATEST, one.getOrDefault(name, 0L))))
                .sum();
    Map<String, Long> fetches = new LinkedHashMap<>();
    for (String reason : own.originFetches().keySet()) {
      fetches.put(reason, sum.applyAsLong(FETCHES + reason));
    }
    return new SiteTotals(
        own.place().site(),
        others.size() + 1,
        all.size(),
        new NodeStatus.Bytes(
            sum.applyAsLong("delivered"),
            sum.applyAsLong("fromCache"),
            sum.applyAsLong("fromOrigin"),
            sum.applyAsLong("fromSwarm"),
            sum.applyAsLong("uploaded")),
        fetches);
  }
}
