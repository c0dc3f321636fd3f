package dev.eddy.cli.faults;

import dev.eddy.testkit.Response;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Makes the viewers' requests, and holds each answer against the invariants. On any thread. */
final class InvariantChecker {
  /** Beyond the longest fault and the node's own timeouts. */
  private static final long HANG_SECONDS = 60;

  private final ProcessSite site;
  private final FaultyOrigin origin;
  private final FaultyNetwork network;
  private final Queue<String> breaches = new ConcurrentLinkedQueue<>();
  private final Map<String, Set<Integer>> servedBy = new ConcurrentHashMap<>();
  private final Map<String, Integer> tally = new ConcurrentSkipListMap<>();
  private volatile long startedAt = System.nanoTime();

  /** The network is null where the origin is reached by its address. */
  InvariantChecker(ProcessSite site, FaultyOrigin origin, FaultyNetwork network) {
    this.network = network;
    this.site = site;
    this.origin = origin;
  }

  /** Breaches are timed from now, as the schedule is. */
  void startClock() {
    startedAt = System.nanoTime();
  }

  Optional<Response> get(int node, String path) throws InterruptedException {
    return get(node, path, 0);
  }

  /** The object from this offset on. Empty unless the node is up and its answer is right. */
  Optional<Response> get(int node, String path, int from) throws InterruptedException {
    NodeProcess.Life life = site.node(node).life();
    if (life == null) {
      return Optional.empty();
    }
    String what = "node " + node + ", " + path + " from byte " + from;
    String[] range = from == 0 ? new String[0] : new String[] {"Range", "bytes=" + from + "-"};
    long askedAt = System.nanoTime();
    String failure;
    boolean couldBeAChange = true;
    try {
      Response got =
          Response.later(life.players() + path, range).get(HANG_SECONDS, TimeUnit.SECONDS);
      if (got.status() == 200 || got.status() == 206) {
        return check(got, node, path, got.status() == 206 ? from : 0, what);
      }
      failure = got.status() + " " + got.text().strip() + " (" + got.cacheStatus() + ")";
      couldBeAChange = got.text().contains("changed");
    } catch (ExecutionException e) {
      failure = String.valueOf(e.getCause());
    } catch (TimeoutException e) {
      breach("a request hangs: " + what);
      return Optional.empty();
    }
    if (!life.equals(site.node(node).life())) {
      count("failed: node ended");
    } else if (!origin.wellSince(askedAt)) {
      count("failed: origin ill");
    } else if (network != null && network.hidesOrigin(life.readyAt(), askedAt)) {
      count("failed: started with no DNS");
    } else if (couldBeAChange && origin.hasChanged(path)) {
      count("failed: content changed");
    } else {
      breach("a request failed while the origin was well: " + what + ": " + failure);
    }
    return Optional.empty();
  }

  private Optional<Response> check(Response got, int node, String path, int from, String what) {
    byte[] body = got.body();
    if (origin
        .versions(path)
        .noneMatch(sent -> Arrays.equals(sent, from, sent.length, body, 0, body.length))) {
      breach("wrong bytes: " + what + ": " + body.length + " bytes, " + got.cacheStatus());
      return Optional.empty();
    }
    servedBy.computeIfAbsent(path, first -> ConcurrentHashMap.newKeySet()).add(node);
    count("right: " + got.cacheStatus().replaceAll(".*(detail=|; )", ""));
    return Optional.of(got);
  }

  boolean servedByAll(String path) {
    return servedBy.getOrDefault(path, Set.of()).size() == ProcessSite.NODES;
  }

  void breach(String what) {
    double at = (System.nanoTime() - startedAt) / 1e9;
    breaches.add(String.format(Locale.ROOT, "%.1f s: %s", at, what));
  }

  List<String> breaches() {
    return List.copyOf(breaches);
  }

  void count(String outcome) {
    tally.merge(outcome, 1, Integer::sum);
  }

  Map<String, Integer> tally() {
    return tally;
  }
}
