package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.p2p.SwarmStatus;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * Twenty real nodes, each told only of the first, that all miss each segment in the same instant.
 */
class CrowdTest extends PatientSiteFixture {
  private static final int NODES = 20;

  private final List<Integer> alive =
      new CopyOnWriteArrayList<>(IntStream.range(0, NODES).boxed().toList());
  private int next;

  private SwarmStatus swarm(int node) {
    return site.node(node).status().swarm();
  }

  /**
   * Everyone plays one new segment, with something happening halfway. Gives the origin's copies.
   */
  private double play(Runnable halfway) {
    String path = "/live/s" + next++ + ".ts";
    byte[] segment = segment(path);
    CountDownLatch gate = new CountDownLatch(1);
    // A killed node runs on for a moment here, so the origin turns it away once it is cut off.
    origin.on(
        path,
        request -> {
          if (alive.contains(Integer.valueOf(request.header("X-Node")))) {
            return Reply.file(segment).etag("1").pausingAt(2 * Block.SIZE, gate);
          }
          gate.await();
          return Reply.status(503);
        });
    List<CompletableFuture<Response>> viewers =
        IntStream.range(0, NODES)
            .mapToObj(node -> alive.contains(node) ? Response.later(url(node, path)) : null)
            .toList();
    until(() -> origin.sent(path) >= 2 * Block.SIZE);
    halfway.run();
    gate.countDown();
    for (int node : alive) {
      assertThat(Arrays.equals(viewers.get(node).join().body(), segment))
          .as("%s on node %s", path, node)
          .isTrue();
    }
    return (double) origin.sent(path) / SEGMENT;
  }

  private double play(int segments) {
    return IntStream.range(0, segments).mapToDouble(i -> play(() -> {})).average().orElseThrow();
  }

  @Test
  void aSiteTakesOneCopyOutlivesAQuarterOfItsMembersAndHeals() throws Exception {
    start(0, "disk-cache", "0");
    for (int node : alive) {
      site.add(settings -> settings.with("origin-header", "X-Node: " + node));
    }
    site.awaitConnected();
    for (int i = 0; i < 4; i++) {
      assertThat(play(1)).isLessThanOrEqualTo(1.02);
    }
    // Whichever holder has room sends a block, so on a shared CPU one node may send many copies.
    assertThat(alive)
        .as("no node carries half of the site")
        .allMatch(node -> swarm(node).uploaded() < 4L * NODES * SEGMENT / 2);
    long blocks = 4L * (NODES - 1) * Block.countFor(SEGMENT);
    assertThat(alive.stream().mapToLong(node -> swarm(node).duplicateBlocks()).sum())
        .isLessThanOrEqualTo(blocks / 50);

    List<Integer> killed = List.of(0, 4, 8, 12, 16);
    double dying =
        play(
            () -> {
              alive.removeAll(killed);
              killed.forEach(site::cut);
            });
    killed.forEach(site::stop);
    assertThat((dying + 7 * play(7)) / 8).isLessThanOrEqualTo(1.25);

    site.partition(alive.subList(0, 7));
    until(
        () ->
            alive.stream()
                .allMatch(node -> swarm(node).members() == (alive.indexOf(node) < 7 ? 6 : 7)));
    assertThat(play(1)).isEqualTo(2);
    site.partition(List.of());
    site.awaitConnected();
    assertThat(play(3)).isEqualTo(1);
  }
}
