package dev.eddy.gateway.internal.figures;

import dev.eddy.p2p.OriginReason;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Counts under the names of {@code /eddy/figures/1.0.0}, which members of earlier releases speak.
 */
public final class EarlierFigures {
  private static final String FETCHES = "originFetches.";

  /** Before the counts of the last whole minute, which keep the history's names. */
  private static final String MINUTE = "minute.";

  private static final List<DeclaredFigure> BYTES =
      List.of(
          Figures.DELIVERED,
          Figures.FROM_CACHE,
          Figures.FROM_ORIGIN,
          Figures.FROM_SWARM,
          Figures.UPLOADED);

  private EarlierFigures() {}

  public static Map<String, Long> write(Counts totals) {
    Map<String, Long> figures = new HashMap<>();
    BYTES.forEach(figure -> figures.put(figure.key(), totals.get(figure)));
    for (OriginReason reason : OriginReason.values()) {
      figures.put(FETCHES + reason.label(), totals.get(Figures.fetchesKey(reason.label())));
    }
    return figures;
  }

  public static Counts read(Map<String, Long> figures) {
    Map<String, Long> totals = new HashMap<>();
    BYTES.forEach(figure -> totals.put(figure.key(), figures.getOrDefault(figure.key(), 0L)));
    new Counts(figures)
        .under(FETCHES)
        .values()
        .forEach((reason, count) -> totals.put(Figures.fetchesKey(reason), count));
    return Counts.NONE.plus(new Counts(totals)).withSources();
  }

  public static Map<String, Long> writeMinute(Counts minute) {
    Map<String, Long> figures = new HashMap<>();
    minute.values().forEach((name, count) -> figures.put(MINUTE + name, count));
    return figures;
  }

  public static Counts readMinute(Map<String, Long> figures) {
    return Counts.NONE.plus(new Counts(figures).under(MINUTE)).withSources();
  }
}
