package dev.eddy.p2p.swarm.internal.resolve;

import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.internal.LruMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.random.RandomGenerator;

/**
 * Introduces an object's askers to each other. One that paces gets a few neighbours, with which it
 * exchanges blocks as they come. Those of revision 0 are arranged into a shallow tree: the first
 * few are served by this node, and each later one is sent to earlier ones, so the waits form no
 * cycle.
 */
final class AskerDirectory {
  private static final int MAX_OBJECTS = 2048;
  private static final int MAX_ASKERS = 256;

  /** So many askers get no holders: the copies that this node uploads itself. */
  private static final int DIRECT = 3;

  private static final int HOLDERS = 2;
  private static final int NEIGHBOURS = 6;
  static final int MOST_NEIGHBOURS = 24;

  /** How often one asker is named: the most copies that it uploads. */
  private static final int LOAD = 4;

  private final LruMap<ObjectKey, Map<PeerId, Integer>> askers = new LruMap<>(MAX_OBJECTS);

  /**
   * Earlier askers at random, for an asker that paces. One that uploads more is named more often,
   * and gets more neighbours itself; one that has been named already, less often.
   *
   * @param relays whether the asker may be named to later ones
   * @param upload an asker's upload rate; 0 if it cannot be named to this one
   */
  List<PeerId> neighbours(
      ObjectKey key,
      PeerId asker,
      boolean relays,
      ToDoubleFunction<PeerId> upload,
      RandomGenerator random) {
    Map<PeerId, Integer> loads = askers.computeIfAbsent(key, unused -> new LinkedHashMap<>());
    // Weighted sampling by exponential draws (Efraimidis and Spirakis, 2006).
    Map<PeerId, Double> draws = new LinkedHashMap<>();
    DoubleSummaryStatistics rates = new DoubleSummaryStatistics();
    loads.forEach(
        (id, named) -> {
          double rate = id.equals(asker) ? 0 : upload.applyAsDouble(id);
          if (rate > 0) {
            rates.accept(rate);
            draws.put(id, random.nextExponential() * Math.pow(1 + named, 2) / rate);
          }
        });
    double share = upload.applyAsDouble(asker) / Math.max(1, rates.getAverage());
    List<PeerId> chosen =
        draws.keySet().stream()
            .sorted(Comparator.comparing(draws::get))
            .limit((long) Math.min(MOST_NEIGHBOURS, NEIGHBOURS * Math.max(1, share)))
            .toList();
    chosen.forEach(id -> loads.merge(id, 1, Integer::sum));
    if (relays && loads.size() < MAX_ASKERS) {
      loads.putIfAbsent(asker, 0);
    }
    return chosen;
  }

  /**
   * The holders for an asker of revision 0.
   *
   * @param relays whether the asker may be named to later ones
   * @param there whether an earlier asker can still be named
   * @param well whether it also answers in time
   * @param limited whether this node has an upload limit, and so serves only the first asker itself
   */
  List<PeerId> join(
      ObjectKey key,
      PeerId asker,
      boolean relays,
      boolean limited,
      Predicate<PeerId> there,
      Predicate<PeerId> well) {
    Map<PeerId, Integer> loads = askers.computeIfAbsent(key, unused -> new LinkedHashMap<>());
    List<PeerId> present =
        loads.keySet().stream().takeWhile(id -> !id.equals(asker)).filter(there).toList();
    List<PeerId> quick = present.stream().filter(well).toList();
    // Where most of a crowd seems slow, the fault lies here, and serving them all would add to it.
    List<PeerId> earlier =
        present.size() >= 2 * DIRECT && quick.size() < present.size() / 2 ? present : quick;
    List<PeerId> holders = new ArrayList<>();
    if (earlier.size() >= (limited ? 1 : DIRECT) || !relays) {
      // Among the earliest that have room, the least used.

      earlier.stream()
          .filter(id -> loads.getOrDefault(id, 0) < LOAD)
          .limit(DIRECT)
          .sorted(Comparator.comparingInt(id -> loads.getOrDefault(id, 0)))
          .limit(HOLDERS)
          .forEach(holders::add);
      holders.forEach(id -> loads.merge(id, 1, Integer::sum));
    }
    if (relays && loads.size() < MAX_ASKERS) {
      loads.putIfAbsent(asker, 0);
    }
    return holders;
  }
}
