package dev.eddy.gateway.admin;

import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.EarlierFigures;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.p2p.OriginReason;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The sums over a site's connected members, each counted from its own start.
 *
 * @param members this node included
 * @param reporting those of them that answered
 * @param counts for Eddy's own use; not public API
 */
public record SiteTotals(
    String name,
    int members,
    int reporting,
    NodeStatus.Bytes bytes,
    Map<String, Long> originFetches,
    Counts counts) {
  /** With no counts but these. */
  public SiteTotals(
      String name,
      int members,
      int reporting,
      NodeStatus.Bytes bytes,
      Map<String, Long> originFetches) {
    this(name, members, reporting, bytes, originFetches, countsOf(bytes, originFetches));
  }

  static Counts countsOf(NodeStatus.Bytes bytes, Map<String, Long> originFetches) {
    Map<String, Long> counts =
        new HashMap<>(
            Map.of(
                Figures.DELIVERED.key(),
                bytes.delivered(),
                Figures.FROM_CACHE.key(),
                bytes.fromCache(),
                Figures.FROM_ORIGIN.key(),
                bytes.fromOrigin(),
                Figures.FROM_SWARM.key(),
                bytes.fromSwarm(),
                Figures.UPLOADED.key(),
                bytes.uploaded()));
    originFetches.forEach((reason, count) -> counts.put(Figures.fetchesKey(reason), count));
    return new Counts(counts).withSources();
  }

  /** What a node tells members of earlier releases. The names are part of their protocol. */
  public static Map<String, Long> figuresOf(NodeStatus status) {
    return EarlierFigures.write(Figures.read(status, Figures.OVER_TIME));
  }

  /** From what {@link #figuresOf} gave at each. A member that did not answer has no figures. */
  public static SiteTotals of(NodeStatus own, List<Map<String, Long>> others) {
    List<Counts> all = new ArrayList<>(List.of(Figures.read(own, Figures.SUMMED)));
    others.stream().filter(one -> !one.isEmpty()).map(EarlierFigures::read).forEach(all::add);
    return of(own.place().site(), others.size() + 1, all);
  }

  /** For Eddy's own use; not public API. */
  public static SiteTotals of(String name, int members, List<Counts> reports) {
    Counts sum = reports.stream().reduce(Counts.NONE, Counts::plus);
    Map<String, Long> fetches = new LinkedHashMap<>();
    for (OriginReason reason : OriginReason.values()) {
      fetches.put(reason.label(), sum.get(Figures.fetchesKey(reason.label())));
    }
    return new SiteTotals(
        name,
        Math.max(members, reports.size()),
        reports.size(),
        new NodeStatus.Bytes(
            sum.get(Figures.DELIVERED),
            sum.get(Figures.FROM_CACHE),
            sum.get(Figures.FROM_ORIGIN),
            sum.get(Figures.FROM_SWARM),
            sum.get(Figures.UPLOADED)),
        fetches,
        sum);
  }
}
