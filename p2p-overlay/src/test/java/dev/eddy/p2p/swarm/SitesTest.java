package dev.eddy.p2p.swarm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.SwarmStatus;
import dev.eddy.p2p.memory.Link;
import dev.eddy.p2p.swarm.internal.resolve.OwnerElection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Near holders first, other sites next, the origin last. */
class SitesTest {
  private final VirtualSite swarm = new VirtualSite();

  @AfterEach
  void close() {
    swarm.close();
  }

  private TestNode add(String site, Role role, boolean originAccess) {
    return swarm.add(
        swarm.nodes.size(),
        role,
        originAccess,
        site,
        VirtualSite.ORIGIN,
        swarm.nodes.isEmpty() ? List.of() : swarm.node(0).host.addresses());
  }

  private List<TestNode> site(String name, int size) {
    return Stream.generate(() -> add(name, Role.PEER, true)).limit(size).toList();
  }

  private void between(List<TestNode> one, List<TestNode> other, Consumer<Link> change) {
    for (TestNode here : one) {
      for (TestNode there : other) {
        change.accept(swarm.network.link(here.id, there.id));
        change.accept(swarm.network.link(there.id, here.id));
      }
    }
  }

  private void apart(List<TestNode> one, List<TestNode> other, int oneWayMillis) {
    between(one, other, link -> link.delay(Duration.ofMillis(oneWayMillis)));
    swarm.pass(15_000);
  }

  private List<String> title(int segments) {
    return Stream.generate(swarm::url).limit(segments).toList();
  }

  private List<TestFetch> play(List<TestNode> viewers, List<String> title) {
    return title.stream().flatMap(url -> swarm.playAll(viewers, url).stream()).toList();
  }

  private static long received(List<TestNode> by, List<TestNode> from) {
    return by.stream()
        .flatMap(node -> from.stream().map(node::sees))
        .mapToLong(SwarmStatus.Peer::received)
        .sum();
  }

  private static long uploaded(List<TestNode> nodes) {
    return nodes.stream().mapToLong(node -> node.status().uploaded()).sum();
  }

  @Test
  void aTitleCrossesOnceToASiteWithinTheThreshold() {
    List<TestNode> first = site("a", 5);
    List<TestNode> second = site("b", 5);
    apart(first, second, 30);
    List<String> title = title(12);
    play(first.subList(1, 2), title);

    play(second, title);

    assertThat(swarm.originFetches).isEqualTo(12);
    assertThat(received(first, second) + received(second, first)).isEqualTo(12L << 20);
  }

  @Test
  void aSiteBeyondTheThresholdTakesOneCopyAndWaitsForNothing() {
    List<TestNode> first = site("a", 3);
    List<TestNode> second = site("b", 4);
    apart(first, second, 200);
    List<String> title = title(12);
    play(first, title);
    long before = uploaded(first);

    assertThat(play(second, title))
        .filteredOn(fetch -> fetch.reason != null)
        .hasSize(12)
        .allMatch(fetch -> fetch.turnedAfter.toMillis() < 5);
    assertThat(swarm.originFetches).isEqualTo(24);
    assertThat(uploaded(first)).isEqualTo(before);
  }

  @Test
  void aThinLinkBetweenSitesCostsAtMostOneCopyAndTripsNoSession() {
    List<TestNode> first = site("a", 3);
    List<TestNode> second = site("b", 3);
    apart(first, second, 10);
    List<String> title = title(12);
    play(first, title);
    between(first, second, link -> link.rate(400_000));

    // Half of a segment, and a threshold.
    assertThat(play(second, title))
        .extracting(fetch -> fetch.took.toMillis())
        .allMatch(millis -> millis < 2250);

    assertThat(swarm.originFetches).isLessThanOrEqualTo(24);
    assertThat(second).allMatch(node -> node.status().fallbacks() == 0);
  }

  @Test
  void nearSitesThatMissTogetherTakeOneCopyAndDoNotWaitOnEachOther() {
    List<TestNode> first = site("a", 1);
    List<TestNode> second = site("b", 1);
    apart(first, second, 20);

    assertThat(play(swarm.nodes, title(8)))
        .filteredOn(fetch -> fetch.reason != null)
        .allMatch(fetch -> fetch.turnedAfter.toMillis() < 130);
    assertThat(swarm.originFetches).isEqualTo(8);
  }

  @Test
  void aNearSiteWithAThinUplinkStallsNobodyHereAndIsThenLeftAlone() {
    List<TestNode> here = site("a", 1);
    List<TestNode> thin = site("b", 1);
    apart(here, thin, 5);
    thin.get(0).originSlowdown = 150;

    assertThat(swarm.play(here.get(0), swarm.urlRanking(1, 0)).took)
        .isLessThan(here.get(0).segment);
    assertThat(swarm.play(here.get(0), swarm.urlRanking(1, 0)).took)
        .isLessThan(VirtualSite.THRESHOLD);
  }

  @Test
  void nobodyFetchesForAFarSite() {
    List<TestNode> first = site("a", 3);
    List<TestNode> second = site("b", 3);
    apart(first, second, 200);

    play(second, title(6));

    assertThat(swarm.originFetches).isEqualTo(6);
    assertThat(first).allMatch(node -> node.records.isEmpty() && node.fetches.isEmpty());
  }

  @Test
  void aSiteThatFallsSilentCostsAThresholdAndThenNothing() {
    List<TestNode> first = site("a", 1);
    List<TestNode> second = site("b", 1);
    apart(first, second, 10);
    between(first, second, link -> link.silent(true));

    assertThat(swarm.play(second.get(0), swarm.url()).turnedAfter)
        .isBetween(VirtualSite.THRESHOLD, VirtualSite.THRESHOLD.plusMillis(25));
    swarm.pass(4000);
    assertThat(swarm.play(second.get(0), swarm.url()).turnedAfter).isZero();
  }

  @Test
  void whatOneNodeFetchedAloneReachesLaterMembersOfEverySite() {
    List<String> title = title(6);
    play(site("a", 1), title);
    List<TestNode> later = new ArrayList<>();
    for (String name : List.of("a", "b", "c")) {
      later.addAll(site(name, 10));
    }
    swarm.pass(5000);

    play(later, title);

    assertThat(swarm.originFetches).isEqualTo(6);
    swarm.pass(40_000);
    long across =
        later.stream()
            .flatMap(
                node ->
                    node.status().peers().stream()
                        .filter(peer -> !peer.site().equals(node.settings.site())))
            .filter(SwarmStatus.Peer::connected)
            .count();
    assertThat(across).isLessThanOrEqualTo(2L * 2 * swarm.nodes.size());
  }

  @Test
  void aHolderThatNoRankPointsToIsFoundByItsProviderRecord() {
    List<TestNode> first = site("a", 8);
    List<TestNode> second = site("b", 1);
    apart(first, second, 5);
    String url = swarm.urlRanking(0, 1, 2);
    swarm.play(first.get(7), url);
    first.get(0).records.clear();
    swarm.pass(15_000);

    assertThat(swarm.play(second.get(0), url).reason).isNull();
    assertThat(swarm.originFetches).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLaterSiteIsToldOfAnObjectUnlessItWasEvicted(boolean evicted) {
    List<TestNode> first = site("a", 8);
    swarm.pass(15_000);
    String url = swarm.urlRanking(0, 1, 2);
    swarm.play(first.get(7), url);
    first.get(0).records.clear();
    if (evicted) {
      first.get(7).overlay.removed(ObjectKey.of(url));
    }
    List<TestNode> second = site("b", 1);
    apart(first, second, 5);
    swarm.play(second.get(0), url);

    assertThat(swarm.originFetches).isEqualTo(evicted ? 2 : 1);
  }

  @Test
  void anOwnerThatLostAnObjectTakesItFromItsSite() {
    swarm.grow(4);
    String url = swarm.urlRanking(0);
    swarm.play(swarm.node(2), url);
    swarm.node(0).records.clear();
    swarm.node(0).blocks.values().forEach(Block::release);
    swarm.node(0).blocks.clear();

    assertThat(swarm.play(swarm.node(3), url).reason).isNull();
    assertThat(swarm.originFetches).isEqualTo(1);
  }

  @Test
  void atALiveEdgeFewMissesWaitForAnyone() {
    swarm.grow(3);
    List<String> title = Stream.generate(() -> swarm.urlRanking(0)).limit(100).toList();

    assertThat(play(List.of(swarm.node(0)), title))
        .allMatch(fetch -> fetch.reason == OriginReason.OWNER)
        .filteredOn(fetch -> !fetch.turnedAfter.isZero())
        .hasSizeLessThan(10);
  }

  @Test
  void aSiteWithNoOriginAccessIsFedByAnother() {
    List<TestNode> first = site("a", 2);
    List<TestNode> second = List.of(add("b", Role.PEER, false));
    apart(first, second, 10);
    List<String> title = title(4);
    play(first, title);

    assertThat(play(second, title)).allMatch(fetch -> fetch.reason == null);
  }

  @Test
  void aSeederOwnsForItsSiteAndNearOnesAndAConsumerNeverUploads() {
    TestNode consumer = add("a", Role.CONSUMER, true);
    List<String> own = title(3);
    play(List.of(consumer), own);
    TestNode seeder = add("a", Role.SEEDER, true);
    List<TestNode> peers = site("a", 3);
    List<TestNode> second = site("b", 2);
    swarm.pass(5000);

    assertThat(play(peers, own)).allMatch(fetch -> fetch.reason == null);
    assertThat(seeder.records).containsOnlyKeys(own);
    List<String> theirs = title(3);
    play(second, theirs);
    assertThat(seeder.records).hasSize(6).containsKeys(theirs.toArray(String[]::new));
    play(swarm.nodes.subList(0, 5), title(3));
    assertThat(swarm.originFetches).isEqualTo(12);
    assertThat(consumer.status().uploaded()).isZero();
  }

  @Test
  void theProviderKeyIsAsSpecified() {
    assertThat(
            HexFormat.of().formatHex(OwnerElection.name(ObjectKey.of("http://a/b.ts")).toBytes()))
        .isEqualTo("01551220" + "6f64f570359c2005e785d548a8bbf5f4b736cc456af375be00f7f5a35f500d76");
  }
}
