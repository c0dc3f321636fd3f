package dev.eddy.p2p.swarm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.p2p.OriginReason;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class WantsTest {
  private final VirtualSite site = new VirtualSite();

  @AfterEach
  void close() {
    site.close();
  }

  private void objectsOf(int blocks) {
    site.content =
        url ->
            site.blocks(IntStream.range(0, blocks).mapToObj(i -> url + i).toArray(String[]::new));
  }

  @Test
  void wantsAreSpreadOverTheHolders() {
    site.grow(5);
    objectsOf(16);
    String url = site.urlRanking(0);
    site.playAll(site.nodes.subList(1, 4), url);
    site.play(site.node(4), url);
    assertThat(site.node(4).status().peers())
        .filteredOn(peer -> peer.received() > 0)
        .hasSizeGreaterThan(1)
        .allMatch(peer -> peer.received() >= 4L * Block.SIZE && !peer.id().equals(site.node(0).id));
  }

  @Test
  void aTrickleIsLeftInTimeItsBlocksAreKeptAndTheOtherWantsCancelled() {
    site.grow(2);
    objectsOf(16);
    site.network.link(site.node(0).id, site.node(1).id).rate(Block.SIZE / 0.22);
    String url = site.urlRanking(0);
    site.play(site.node(0), url);
    TestFetch fetch = site.play(site.node(1), url);
    assertThat(fetch.reason).isEqualTo(OriginReason.DEADLINE);
    assertThat(fetch.took).isLessThan(Duration.ofSeconds(2));
    assertThat(fetch.fromSwarm).isPositive();
    site.pass(5000);
    assertThat(site.node(0).sees(site.node(1)).sent())
        .isLessThanOrEqualTo((fetch.fromSwarm + 2L) * Block.SIZE);
  }

  @Test
  void aSilentHolderIsWaitedForOnlyOnce() {
    site.grow(5);
    site.network.link(site.node(1).id, site.node(4).id).silent(true);
    List<Long> took = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      String url = site.urlRanking(0);
      site.playAll(site.nodes.subList(1, 4), url);
      took.add(site.play(site.node(4), url).took.dividedBy(VirtualSite.THRESHOLD));
    }
    assertThat(took).containsExactly(1L, 0L, 0L);
    assertThat(site.originFetches).isEqualTo(3);
  }

  @Test
  void aStaleLeaseMakesNoCircleOfWaits() {
    site.grow(3);
    TestNode lessee = site.node(2);
    String url = site.urlRanking(0, 1);
    site.await(lessee.view(url, "token"));
    lessee.records.clear();
    // The lessee now asks the backup, which the owner refers to the lessee.
    site.network.cut(lessee.id, site.node(0).id);
    site.pass(10);
    assertThat(site.play(lessee, url).took).isLessThan(VirtualSite.THRESHOLD.multipliedBy(2));
    assertThat(site.originFetches).isEqualTo(2);
  }
}
