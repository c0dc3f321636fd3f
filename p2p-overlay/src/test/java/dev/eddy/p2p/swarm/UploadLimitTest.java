package dev.eddy.p2p.swarm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.Tuning;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class UploadLimitTest {
  private final VirtualSite site = new VirtualSite();

  @AfterEach
  void close() {
    site.close();
  }

  private static void limit(TestNode node, double blocksPerSecond) {
    node.overlay.tune(
        new Tuning(
            VirtualSite.THRESHOLD,
            VirtualSite.TUNING.fallback(),
            VirtualSite.TUNING.select(),
            (long) (blocksPerSecond * Block.SIZE * 8)));
  }

  /** The first is a seeder, which stays the owner however little it may upload. */
  private void seederAnd(int peers) {
    site.add(Role.SEEDER, true);
    site.grow(peers);
  }

  private String heldByTheFirst() {
    String url = site.urlRanking(0);
    site.play(site.node(0), url);
    return url;
  }

  @Test
  void aCrowdPassesOnWhatABusyNodeGivesOnce() {
    seederAnd(11);
    limit(site.node(0), 4);
    for (int segment = 1; segment <= 3; segment++) {
      assertThat(site.playAll(site.nodes.subList(1, 12), heldByTheFirst()))
          .allMatch(fetch -> fetch.reason == null && fetch.took.toMillis() < 1000);
      assertThat(site.originFetches).isEqualTo(segment);
      assertThat(site.node(0).status().peers().stream().mapToLong(peer -> peer.sent()).sum())
          .isEqualTo(segment * 4L * Block.SIZE);
      site.pass(3000);
    }
    for (TestNode node : site.nodes.subList(1, 12)) {
      assertThat(node.status().fallbacks()).isZero();
      assertThat(node.session().latency()).isLessThan(Duration.ofMillis(50));
    }
  }

  @Test
  void whenTheDeadlineCannotBeMetOneOfTheCrowdGoesToTheOrigin() {
    seederAnd(11);
    limit(site.node(0), 0.1);
    assertThat(site.playAll(site.nodes.subList(1, 12), heldByTheFirst()))
        .allMatch(fetch -> fetch.took.toMillis() < 2000)
        .filteredOn(fetch -> fetch.reason != null)
        .extracting(fetch -> fetch.reason)
        .containsExactly(OriginReason.DEADLINE);
  }

  @Test
  void theRateIsKeptOwnViewersAreNotHeldUpAndAChangeAppliesAtOnce() {
    site.grow(1);
    TestNode asker = site.add(Role.CONSUMER, false);
    site.pass(1000);
    site.content =
        url -> site.blocks(IntStream.range(0, 40).mapToObj(i -> url + i).toArray(String[]::new));
    limit(site.node(0), 4);
    TestFetch fetch = asker.view(heldByTheFirst(), null);
    site.pass(3100);
    assertThat(fetch.fromSwarm).isBetween(12, 14);
    limit(site.node(0), 1);
    site.pass(300);
    int before = fetch.fromSwarm;
    site.pass(3000);
    assertThat(fetch.fromSwarm - before).isEqualTo(3);
    assertThat(site.play(site.node(0), site.url()).took)
        .isEqualTo(site.firstByte.plus(site.perBlock.multipliedBy(40)));
    limit(site.node(0), 0);
    site.pass(700);
    assertThat(fetch.fromSwarm).isEqualTo(40);
  }

  @Test
  void aPeerThatMayUploadLittleLeavesOwningToOthers() {
    site.grow(6);
    limit(site.node(0), 1);
    site.playAll(site.nodes, site.urlRanking(1));
    site.pass(3000);
    String url = site.urlRanking(0, 1);

    assertThat(site.playAll(site.nodes, url)).filteredOn(fetch -> fetch.reason != null).hasSize(1);
    assertThat(site.node(1).records.get(url).blocks()).hasSize(4);
    assertThat(site.play(site.node(0), site.urlRanking(0, 2)).reason).isNull();
  }

  @Test
  void busyHoldersCostNoWait() {
    site.grow(5);
    String url = heldByTheFirst();
    site.playAll(site.nodes.subList(1, 4), url);
    site.nodes.subList(1, 4).forEach(holder -> limit(holder, 0.01));
    TestFetch fetch = site.play(site.node(4), url);
    assertThat(fetch.reason).isNull();
    assertThat(fetch.took).isLessThan(Duration.ofMillis(50));
    assertThat(site.node(4).sees(site.node(0)).received())
        .as("each of three holders has one block saved up")
        .isEqualTo(Block.SIZE);
  }

  @Test
  void anUnknownDurationIsNoReasonToWaitWithoutEnd() {
    seederAnd(1);
    limit(site.node(0), 0.01);
    site.node(1).segment = null;
    TestFetch fetch = site.play(site.node(1), heldByTheFirst());
    assertThat(fetch.reason).isEqualTo(OriginReason.DEADLINE);
    assertThat(fetch.took).isLessThan(Duration.ofSeconds(2));
  }

  @Test
  void aHolderThatFallsSilentAfterItsPromiseIsLeft() {
    site.grow(3);
    limit(site.node(0), 4);
    String url = heldByTheFirst();
    site.node(1).view(url, null);
    TestFetch fetch = site.node(2).view(url, null);
    site.pass(100);
    site.links(site.node(1), link -> link.silent(true));
    assertThat(site.await(fetch).reason).isNull();
    assertThat(fetch.took).isLessThan(Duration.ofMillis(1500));
  }

  @Property(seed = "1", tries = 20)
  void whateverTheLimitsEverySegmentComesWithinItsDuration(
      @ForAll @Size(8) List<@IntRange(max = 12) Integer> blocksPerSecond) {
    try (VirtualSite own = new VirtualSite().grow(8)) {
      for (int i = 0; i < 8; i++) {
        limit(own.node(i), blocksPerSecond.get(i));
      }
      for (int segment = 0; segment < 2; segment++) {
        assertThat(own.playAll(own.nodes, own.url()))
            .extracting(fetch -> fetch.took.toMillis())
            .allMatch(millis -> millis < 4000);
        own.pass(2000);
      }
      assertThat(own.nodes).allMatch(node -> node.status().fallbacks() == 0);
    }
  }
}
