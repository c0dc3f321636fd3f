package dev.eddy.p2p.swarm;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Steward;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.SwarmStatus;
import dev.eddy.p2p.swarm.internal.members.Member;
import dev.eddy.p2p.wire.Host;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** An overlay, with the least of a gateway behind it. */
final class TestNode implements Holdings, Steward {
  final VirtualSite site;
  final SwarmSettings settings;
  final PeerId id;
  final Member member;
  final Host host;
  final Overlay overlay;
  final Map<Cid, Block> blocks = new HashMap<>();
  final Map<String, ObjectRecord> records = new HashMap<>();
  final Map<String, TestFetch> fetches = new HashMap<>();
  final List<BlockDelay> delays = new ArrayList<>();
  final List<Order> orders = new ArrayList<>();
  final List<Duration> orderAges = new ArrayList<>();
  Duration segment = Duration.ofSeconds(4);

  /** Ways to misbehave. */
  UnaryOperator<Block> serves = block -> block;

  UnaryOperator<ObjectRecord> passesOn = record -> record;
  boolean originFails;
  boolean originHangs;

  /** Its uplink takes so many times as long over each block. */
  int originSlowdown = 1;

  TestNode(VirtualSite site, SwarmSettings settings, int seed) {
    this.site = site;
    this.settings = settings;
    this.id = settings.identity().peerId();
    this.member = Member.sign(settings, List.of(), 0, false);
    this.host = site.network.host(id);
    // No two clocks agree.
    Loop loop = site.loop.skewed(Duration.ofMinutes(7L * seed));
    this.overlay = Overlay.on(host, loop, new SplittableRandom(seed), settings, this, delays::add);
    overlay.answerTo(this);
  }

  @Override
  public void obey(Order order, Duration age, PeerId issuer) {
    orders.add(order);
    orderAges.add(age);
  }

  @Override
  public Map<String, Long> figures() {
    return Map.of("records", (long) records.size());
  }

  /** The token, if any, is a credential; the origin denies "expired". */
  TestFetch view(String url, String token) {
    Ask ask =
        new Ask(
            ObjectKey.of(url),
            Headers.NONE,
            null,
            token != null,
            false,
            new SessionId("live"),
            segment);
    return fetches.containsKey(url)
        ? fetches.get(url)
        : new TestFetch(this, ask, token).start(null);
  }

  SwarmStatus status() {
    return overlay.status();
  }

  SwarmStatus.Session session() {
    return status().sessions().get(0);
  }

  SwarmStatus.Peer sees(TestNode other) {
    return status().peers().stream()
        .filter(peer -> peer.id().equals(other.id))
        .findFirst()
        .orElseThrow();
  }

  void keep(Block block) {
    blocks.computeIfAbsent(block.cid(), cid -> block.retain());
  }

  @Override
  public boolean has(Cid cid) {
    return blocks.containsKey(cid);
  }

  @Override
  public void read(Cid cid, Consumer<Block> reader) {
    site.loop.execute(
        () -> reader.accept(has(cid) ? serves.apply(blocks.get(cid)).retain() : null));
  }

  @Override
  public Supply supply(Ask ask, Swarm.Relayed fetchAs, Subscriber subscriber) {
    String url = ask.key().url();
    TestFetch fetch = fetches.get(url);
    if (records.containsKey(url)) {
      subscriber.held(passesOn.apply(records.get(url)), Duration.ZERO);
    } else if (fetch != null) {
      fetch.subscribe(subscriber);
    } else if (fetchAs != null) {
      new TestFetch(this, ask, null).subscribe(subscriber).start(fetchAs);
    } else {
      subscriber.refused(Refusal.ABSENT);
    }
    TestFetch joined = fetches.get(url);
    return new Supply() {
      @Override
      public long received() {
        return joined == null ? 0 : (long) joined.body.size() * Block.SIZE;
      }

      @Override
      public void cancel() {
        if (joined != null) {
          joined.subscribers.remove(subscriber);
        }
      }
    };
  }
}
