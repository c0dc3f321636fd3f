package dev.eddy.p2p.swarm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.memory.Link;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SharingTest {
  private static final long SEGMENT = 4L * Block.SIZE;

  private final VirtualSite site = new VirtualSite();

  @AfterEach
  void close() {
    site.close();
  }

  @Test
  void aCrowdTakesOneCopyAndNobodyUploadsMoreThanFive() {
    site.grow(20);
    for (int i = 1; i <= 4; i++) {
      List<Long> before = site.nodes.stream().map(node -> node.status().uploaded()).toList();
      site.playAll(site.nodes, site.url());
      assertThat(site.originFetches).isEqualTo(i);
      for (int n = 0; n < 20; n++) {
        assertThat(site.node(n).status().uploaded() - before.get(n))
            .isLessThanOrEqualTo(5 * SEGMENT);
      }
    }
    assertThat(site.nodes).allMatch(node -> node.status().duplicateBlocks() == 0);
  }

  @Test
  void aSlowOriginCausesNoStampedeAndIsNoLatency() {
    site.grow(8);
    site.firstByte = Duration.ofMillis(1500);
    site.perBlock = Duration.ofMillis(900);
    site.playAll(site.nodes, site.url());
    assertThat(site.originFetches).isEqualTo(1);
    assertThat(site.nodes).allMatch(node -> node.status().fallbacks() == 0);
  }

  @Test
  void aPauseOfTheWholeMachineCausesNoStampede() {
    site.grow(6);
    String url = site.url();
    List<TestFetch> fetches = site.nodes.stream().map(node -> node.view(url, null)).toList();
    for (int i = 0; i < 10; i++) {
      site.loop.freeze(Duration.ofMillis(600));
      site.pass(1);
    }
    fetches.forEach(site::await);
    assertThat(fetches)
        .filteredOn(fetch -> fetch.reason != null)
        .extracting(fetch -> fetch.reason)
        .containsExactly(OriginReason.OWNER);
  }

  @Test
  void aBlockIsWantedOnceHoweverOftenItOccursAndNeverWhenHeld() {
    TestNode asker = site.grow(2).node(1);
    site.content = url -> site.blocks("a", "b", "a", "a");
    TestFetch first = asker.view(site.urlRanking(0), null);
    site.play(asker, site.urlRanking(0));
    site.await(first);
    assertThat(site.play(asker, site.urlRanking(0)).reason).isNull();
    assertThat(asker.status().received()).isEqualTo(2L * Block.SIZE);
  }

  @Test
  void objectsOfUnknownLengthAndOfNoLengthArePassed() {
    site.grow(2).declaresLength = false;
    assertThat(site.play(site.node(1), site.urlRanking(0)).reason).isNull();
    site.content = url -> List.of();
    assertThat(site.play(site.node(1), site.urlRanking(0)).reason).isNull();
  }

  @Test
  void whatMayNotBeSharedSendsTheAskerToTheOriginWithNoBackupTried() {
    site.grow(3).refusal = Holdings.Refusal.PRIVATE;
    assertThat(site.play(site.node(2), site.urlRanking(0, 1)).reason)
        .isEqualTo(OriginReason.PRIVATE);
    site.refusal = Holdings.Refusal.PLAYLIST;
    assertThat(site.play(site.node(2), site.urlRanking(0, 1)).reason)
        .isEqualTo(OriginReason.PLAYLIST);
    assertThat(site.originFetches).isEqualTo(4);
  }

  @Test
  void anExpiredTokenCostsOneMoreFetchAndTheLesseeIsRemembered() {
    String url = site.grow(6).urlRanking(0);
    TestFetch denied = site.node(1).view(url, "expired");
    site.pass(5);
    List<TestFetch> others =
        List.of(
            site.node(2).view(url, "b"), site.node(3).view(url, "c"), site.node(4).view(url, "d"));
    assertThat(site.await(denied).refusal).isEqualTo(Holdings.Refusal.DENIED);
    others.forEach(fetch -> assertThat(site.await(fetch).refusal).isNull());
    assertThat(site.await(site.node(5).view(url, "e")).reason).isNull();
    assertThat(site.await(site.node(0).view(url, "f")).reason).isNull();
    assertThat(site.originFetches).isEqualTo(2);
  }

  @Test
  void whenTheOwnersOwnTokenIsDeniedTheNextInLineGetsTheLease() {
    String url = site.grow(3).urlRanking(0);
    site.node(0).view(url, "expired");
    List.of(site.node(1).view(url, "a"), site.node(2).view(url, "b"))
        .forEach(fetch -> assertThat(site.await(fetch).refusal).isNull());
    assertThat(site.originFetches).isEqualTo(2);
  }

  @Test
  void aNodeWithNoOriginSaysAtOnceThatNobodyIsInReach() {
    TestNode cutOff = site.add(Role.PEER, false);
    TestFetch alone = site.play(cutOff, site.url());
    assertThat(alone.reason).isEqualTo(OriginReason.NO_PEERS);
    assertThat(alone.took).isLessThan(VirtualSite.THRESHOLD);
    site.add(Role.PEER, true);
    site.pass(1000);
    assertThat(site.play(cutOff, site.url()).reason).isNull();
  }

  @Test
  void aDelayAddedOneWayShowsInItsOwnColumn() {
    TestNode asker = site.grow(2).node(1);
    Link there = site.network.link(asker.id, site.node(0).id);
    Link back = site.network.link(site.node(0).id, asker.id);
    site.content = url -> site.blocks(url);
    there.delay(Duration.ofMillis(80));
    site.pass(600_000);
    site.play(asker, site.urlRanking(0));
    there.delay(Duration.ofMillis(1));
    back.delay(Duration.ofMillis(80));
    site.pass(600_000);
    site.play(asker, site.urlRanking(0));
    assertThat(asker.delays)
        .extracting(row -> row.requestDelay().toMillis() / 10)
        .containsExactly(8L, 0L);
    assertThat(asker.delays)
        .extracting(row -> row.sendDelay().toMillis() / 10)
        .containsExactly(0L, 8L);
  }

  @Test
  void membersThatHaveLeftInGoodOrderDoNotMakeTheRestThinkThemselvesCutOff() {
    site.grow(9);
    site.playAll(site.nodes, site.url());
    site.nodes.subList(3, 9).forEach(node -> node.overlay.close());
    site.pass(1000);
    List<TestNode> rest = site.nodes.subList(0, 3);
    rest.forEach(node -> node.segment = null);
    for (int i = 0; i < 10; i++) {
      assertThat(site.playAll(rest, site.url()))
          .allMatch(fetch -> fetch.took.compareTo(VirtualSite.THRESHOLD) < 0);
    }
    assertThat(site.originFetches).isEqualTo(11);
  }
}
