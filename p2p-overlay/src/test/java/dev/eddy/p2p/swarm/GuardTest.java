package dev.eddy.p2p.swarm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.p2p.Fallback;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.Select;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Tuning;
import dev.eddy.p2p.memory.Link;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class GuardTest {
  /** A block takes about 1.7 s, where the stream leaves it one. */
  private static final double SLOW = 150_000;

  private final VirtualSite site = new VirtualSite().grow(4);
  private final TestNode asker = site.node(3);

  @AfterEach
  void close() {
    site.close();
  }

  @Test
  void aSlowedNodeTurnsInMidSegmentStaysAndReturnsOnceMended() {

    TestFetch fetch = asker.view(site.urlRanking(0, 1), null);
    site.loop.advanceUntil(() -> fetch.fromSwarm == 1, Duration.ofSeconds(1));
    site.links(asker, link -> link.delay(Duration.ofMillis(400)));
    assertThat(site.await(fetch).reason).isEqualTo(OriginReason.LATENCY);
    assertThat(fetch.fromSwarm).as("no late block is waited for").isEqualTo(1);
    staysThenReturns(link -> link.delay(Duration.ofMillis(1)));
  }

  @Test
  void unansweredWantsTripTheGuardBeforeAnyBlockHasCome() {
    String url = site.urlRanking(0, 1);
    site.play(site.node(0), url);
    site.links(asker, link -> link.rate(SLOW));
    TestFetch fetch = site.play(asker, url);
    assertThat(fetch.reason).isEqualTo(OriginReason.LATENCY);
    assertThat(fetch.turnedAfter)
        .isBetween(VirtualSite.THRESHOLD, VirtualSite.THRESHOLD.multipliedBy(2));
  }

  @Test
  void aLinkThatSustainsTheStreamIsNoLatencyHoweverLongABlockTakes() {
    asker.segment = Duration.ofSeconds(10);
    site.links(asker, link -> link.rate(400_000));
    for (int i = 0; i < 3; i++) {
      assertThat(site.play(asker, site.urlRanking(i)).reason).isNull();
    }
    assertThat(asker.session().latency()).isLessThan(Duration.ofMillis(50));
    assertThat(asker.session().fallbacks()).isZero();
  }

  @Test
  void aNodeWhoseLinksGrowLongTurnsAndReturns() {
    site.links(asker, link -> link.delay(Duration.ofMillis(200)));
    assertThat(site.play(asker, site.urlRanking(0, 1)).reason).isEqualTo(OriginReason.LATENCY);
    staysThenReturns(link -> link.delay(Duration.ofMillis(1)));
  }

  @Test
  void aSessionOfSingleBlocksTurnsAtTheSecondLateOne() {
    site.content = url -> site.blocks(url);
    asker.segment = null;
    site.play(asker, site.urlRanking(0));
    site.links(asker, link -> link.rate(200_000));
    site.play(asker, site.urlRanking(1));
    assertThat(asker.session().onOrigin()).as("after one late block").isFalse();
    assertThat(site.play(asker, site.urlRanking(2)).reason).isEqualTo(OriginReason.LATENCY);
    staysThenReturns(link -> link.rate(125e6));
  }

  private void staysThenReturns(Consumer<Link> mend) {
    for (int i = 0; i < 10; i++) {
      site.pass(2000);
      TestFetch next = site.play(asker, site.urlRanking(i % 3));
      assertThat(next.reason).isEqualTo(OriginReason.LATENCY);
      assertThat(next.turnedAfter).isZero();
    }
    site.links(asker, mend);
    site.pass(4000);
    int before = site.originFetches;
    for (int i = 0; i < 3; i++) {
      site.playAll(site.nodes, site.urlRanking(i));
    }
    assertThat(site.originFetches - before).isEqualTo(3);
    assertThat(asker.session().fallbacks()).isEqualTo(1);
    assertThat(asker.session().returns()).isEqualTo(1);
  }

  @Test
  void aSessionReturnsThoughItsOnlyPeerStoodDownMeanwhile() {
    try (VirtualSite pair = new VirtualSite()) {
      pair.grow(2);
      TestNode viewer = pair.node(1);
      String url = pair.urlRanking(0, 1);
      pair.play(pair.node(0), url);
      Link toViewer = pair.network.link(pair.node(0).id, viewer.id).rate(SLOW);
      assertThat(pair.play(viewer, url).reason).isEqualTo(OriginReason.LATENCY);
      // Once the origin has been used, each has its upload measured.
      pair.nodes.forEach(
          node -> node.overlay.liveSharing().originTimed(Duration.ofMillis(20), 4e7));
      pair.pass(10_000);
      assertThat(viewer.session().onOrigin()).isTrue();

      toViewer.rate(125e6);
      pair.pass(30_000);
      assertThat(viewer.session().onOrigin()).isFalse();
    }
  }

  @Test
  void oneSlowPeerDoesNotKeepASessionOnTheOrigin() {
    site.network.link(site.node(0).id, asker.id).rate(SLOW);
    site.play(asker, site.urlRanking(0, 1));
    for (int i = 0; i < 5; i++) {
      site.pass(2000);
      TestFetch fetch = site.play(asker, site.urlRanking(0, 1));
      assertThat(fetch.reason).isNull();
      assertThat(fetch.took).isLessThan(VirtualSite.THRESHOLD);
    }
  }

  @Test
  void aTrickleUnderTheThresholdMeetsTheDeadline() {
    // One segment lets the site measure the origin.
    site.playAll(site.nodes, site.url());
    site.pass(3000);
    // Twelve blocks, each of which is under a threshold late, would take 2.6 s of the 2 s that are
    // allowed.
    site.content =
        url -> site.blocks(IntStream.range(0, 12).mapToObj(i -> url + i).toArray(String[]::new));
    asker.segment = Duration.ofSeconds(4);
    String url = site.urlRanking(0, 1);
    site.links(asker, link -> link.silent(true));
    site.network.link(site.node(0).id, asker.id).silent(false).rate(Block.SIZE / 0.22);
    site.network.link(asker.id, site.node(0).id).silent(false);
    TestFetch fetch = site.play(asker, url);
    assertThat(fetch.reason).isEqualTo(OriginReason.DEADLINE);
    assertThat(fetch.fromSwarm).isPositive();
    assertThat(fetch.took).isLessThan(Duration.ofSeconds(2));
  }

  @Test
  void ifFasterStaysOnASlowSwarmOnlyWhileTheOriginIsSlower() {
    asker.overlay.tune(new Tuning(VirtualSite.THRESHOLD, Fallback.IF_FASTER, Select.FASTEST));
    site.links(asker, link -> link.rate(SLOW));
    asker.overlay.originLatency(new SessionId("live"), Duration.ofSeconds(20));
    assertThat(site.play(asker, site.urlRanking(0, 1)).reason).isNull();
    assertThat(site.play(asker, site.urlRanking(0, 1)).reason).isNull();
    for (int i = 0; i < 30; i++) {
      asker.overlay.originLatency(new SessionId("live"), Duration.ofMillis(10));
    }
    assertThat(site.play(asker, site.urlRanking(0, 1)).reason).isEqualTo(OriginReason.LATENCY);
  }

  @Test
  void aNodeWithNoOriginBearsWithLongLinks() {
    TestNode cutOff = site.add(Role.PEER, false);
    site.pass(1000);
    site.links(cutOff, link -> link.delay(Duration.ofMillis(300)));
    for (int i = 0; i < 3; i++) {
      assertThat(site.play(cutOff, site.url()).reason).isNull();
    }
  }
}
