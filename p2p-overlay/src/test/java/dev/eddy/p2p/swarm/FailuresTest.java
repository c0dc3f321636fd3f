package dev.eddy.p2p.swarm;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.eddy.cache.Block;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Role;
import java.time.Duration;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class FailuresTest {
  private static final Duration AT_ONCE = Duration.ofMillis(100);
  private static final Duration ONE_THRESHOLD = VirtualSite.THRESHOLD.plusMillis(150);

  private final VirtualSite site = new VirtualSite().grow(6);
  private final TestNode owner = site.node(0);
  private final TestNode backup = site.node(1);
  private final TestNode asker = site.node(5);
  private final String url = site.urlRanking(0, 1);

  @AfterEach
  void close() {
    site.close();
  }

  @Test
  void aKilledOwnerIsReplacedAtOnce() {
    TestFetch fetch = asker.view(url, null);
    site.loop.advanceUntil(() -> fetch.fromSwarm == 1, AT_ONCE);
    owner.host.close();
    assertThat(site.await(fetch).reason).isNull();
    assertThat(fetch.took).isLessThan(AT_ONCE.plusMillis(30));
    assertThat(asker.session().latency()).isLessThan(Duration.ofMillis(10));
  }

  @Test
  void ownersThatAreKilledOneAfterAnotherSendNoCrowdToTheOrigin() {
    owner.originHangs = true;
    backup.originHangs = true;
    List<TestFetch> fetches =
        site.nodes.subList(2, 6).stream().map(node -> node.view(url, null)).toList();
    for (TestNode killed : List.of(owner, backup)) {
      site.pass(20);
      killed.host.close();
    }
    long before = site.originFetches;
    fetches.forEach(site::await);
    assertThat(site.originFetches - before).isEqualTo(1);
  }

  @Test
  void aSilentOwnerCostsOneThresholdOnceAndOwnsAgainWhenItIsBack() {
    List<TestFetch> fetches =
        site.nodes.subList(1, 6).stream().map(node -> node.view(url, null)).toList();
    site.pass(38);
    site.links(owner, link -> link.silent(true));
    fetches.forEach(fetch -> assertThat(site.await(fetch).took).isLessThan(ONE_THRESHOLD));
    assertThat(site.originFetches).isEqualTo(2);
    assertThat(site.play(asker, site.urlRanking(0, 1)).took).isLessThan(AT_ONCE);
    assertThat(asker.status().fallbacks()).isZero();
    site.links(owner, link -> link.silent(false));
    site.pass(2000);
    String later = site.urlRanking(0, 1);
    site.play(asker, later);
    assertThat(owner.records).containsKey(later);
  }

  @Test
  void aBackupThatStillHearsTheOwnerTakesNoSecondCopy() {
    site.network.link(owner.id, asker.id).silent(true);
    assertThat(site.play(asker, url).reason).isNull();
    assertThat(site.originFetches).isEqualTo(1);
  }

  @Test
  void aSilentHolderCostsOneThreshold() {
    site.playAll(site.nodes.subList(2, 5), url);
    site.network.link(site.node(2).id, asker.id).silent(true);
    assertThat(site.play(asker, url).took).isBetween(VirtualSite.THRESHOLD, ONE_THRESHOLD);
    assertThat(site.originFetches).isEqualTo(1);
  }

  @Test
  void holdersThatLostTheBlocksCostNoWait() {
    site.playAll(site.nodes.subList(2, 5), url);
    for (TestNode holder : site.nodes.subList(2, 5)) {
      holder.blocks.values().forEach(Block::release);
      holder.blocks.clear();
    }
    assertThat(site.play(asker, url).took).isLessThan(AT_ONCE);
    assertThat(site.originFetches).isEqualTo(1);
  }

  @Test
  void whenTheOwnerIsStalledTheBackupAloneTriesTheOrigin() {
    owner.originHangs = true;
    site.playAll(site.nodes.subList(2, 6), url)
        .forEach(
            fetch -> {
              assertThat(fetch.reason).isNull();
              assertThat(fetch.took).isBetween(Duration.ofSeconds(2), Duration.ofMillis(2200));
            });
    assertThat(site.originFetches).isEqualTo(2);
  }

  @Test
  void failedFetchesLeadToTheBackupThenTheOriginAndAreNoLatency() {
    owner.originFails = true;
    assertThat(site.play(asker, url).reason).isNull();
    backup.originFails = true;
    assertThat(site.play(asker, site.urlRanking(0, 1)).reason).isEqualTo(OriginReason.PEER_FAILED);
    assertThat(asker.session().latency()).isLessThan(Duration.ofMillis(10));
  }

  @Test
  void wrongBytesReachNobodyAndThreeBanTheirSender() {
    owner.serves = block -> site.blocks("wrong").get(0);
    for (int i = 0; i < 3; i++) {
      assertThat(site.play(asker, site.urlRanking(0, 1)).took).isLessThan(ONE_THRESHOLD);
    }
    assertThat(asker.sees(owner).banned()).isTrue();
    assertThat(asker.status().badBlocks()).isGreaterThanOrEqualTo(3);
  }

  @Test
  void aRecordThatIsNotToBeBelievedGivesTheReceiverNothing() {
    Identity stranger = Identity.generate();
    List<UnaryOperator<ObjectRecord>> lies =
        List.of(
            record -> sealed(record, stranger, stranger),
            record -> sealed(record, owner.settings.identity(), stranger),
            record ->
                new ObjectRecord(
                    ObjectKey.of(site.url()),
                    record.head(),
                    record.length(),
                    record.blocks(),
                    record.fetchedAt(),
                    null));
    for (UnaryOperator<ObjectRecord> lie : lies) {
      String held = site.urlRanking(0, 5);
      site.play(owner, held);
      owner.passesOn = lie;
      TestFetch fetch = site.play(asker, held);
      assertThat(fetch.reason).isEqualTo(OriginReason.UNTRUSTED);
      assertThat(fetch.fromSwarm).isZero();
    }
  }

  @Test
  void aFinalRecordMustMatchWhatWasStreamed() {
    owner.passesOn =
        record ->
            new ObjectRecord(
                record.key(),
                record.head().withHeaders(record.head().headers().with("X", "y")),
                record.length(),
                record.blocks(),
                record.fetchedAt(),
                null);
    assertThat(site.play(asker, site.urlRanking(0, 5)).reason).isEqualTo(OriginReason.UNTRUSTED);
  }

  @Test
  void theSealOfAMemberThatLeftStillCountsWithNewcomers() {
    site.playAll(site.nodes, url);
    owner.overlay.close();
    TestNode newcomer =
        site.add(6, Role.CONSUMER, true, "here", VirtualSite.ORIGIN, backup.host.addresses());
    assertThat(site.play(newcomer, url).reason).isNull();
    assertThat(site.originFetches).isEqualTo(1);
  }

  private static ObjectRecord sealed(ObjectRecord record, Identity named, Identity signer) {
    return record.withSeal(
        new ObjectRecord.Seal(
            ByteString.copyFrom(named.publicKey()),
            ByteString.copyFrom(signer.sign(record.signedBytes()))));
  }
}
