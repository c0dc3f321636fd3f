package dev.eddy.p2p.swarm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Swarm;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/** One object on its way to a {@link TestNode}, and what became of it. */
final class TestFetch implements Swarm.Receiver {
  final Ask ask;
  final Map<Integer, Block> body = new TreeMap<>();
  final List<Holdings.Subscriber> subscribers = new ArrayList<>();

  /** Null if it all came through the swarm. */
  OriginReason reason;

  int fromSwarm;
  Duration turnedAfter;
  Duration took;
  Holdings.Refusal refusal;

  private final TestNode node;
  private final VirtualSite site;
  private final String token;
  private final List<Cid> cids = new ArrayList<>();
  private final long startedAt;
  private Head head;

  TestFetch(TestNode node, Ask ask, String token) {
    this.node = node;
    this.site = node.site;
    this.ask = ask;
    this.token = token;
    this.startedAt = site.loop.nanos();
  }

  TestFetch start(Swarm.Relayed relayed) {
    node.fetches.put(ask.key().url(), this);
    node.overlay.fetch(ask, relayed, this);
    return this;
  }

  TestFetch subscribe(Holdings.Subscriber subscriber) {
    subscribers.add(subscriber);
    if (head != null) {
      subscriber.head(ask.key(), head, Duration.ZERO);
    }
    for (int i = 0; i < cids.size(); i++) {
      subscriber.named(i, cids.get(i));
    }
    return this;
  }

  @Override
  public boolean head(ObjectKey key, Head offered, Duration age) {
    if (age.compareTo(Duration.ofHours(1)) > 0) {
      return false;
    }
    if (head == null) {
      head = offered;
      tell(subscriber -> subscriber.head(key, offered, age));
    }
    return true;
  }

  @Override
  public boolean named(int index, Cid cid) {
    if (index == cids.size()) {
      cids.add(cid);
      tell(subscriber -> subscriber.named(index, cid));
    }
    return cids.get(index).equals(cid);
  }

  @Override
  public void block(int index, Block block) {
    assertThat(took).isNull();
    assertThat(reason).isNull();
    node.keep(block);
    fromSwarm += body.put(index, block) == null ? 1 : 0;
  }

  @Override
  public void whole(ObjectRecord record) {
    node.records.put(ask.key().url(), record);
    node.overlay.stored(ask.key());
    end();
    tell(subscriber -> subscriber.whole(node.passesOn.apply(record)));
  }

  @Override
  public void useOrigin(OriginReason why) {
    assertThat(reason).isNull();
    reason = why;
    turnedAfter = Duration.ofNanos(site.loop.nanos() - startedAt);
    if (!node.settings.originAccess()) {
      refuse(Holdings.Refusal.FAILED);
      return;
    }
    site.originFetches++;
    if (!node.originHangs) {
      site.loop.schedule(site.firstByte, this::originAnswers);
    }
  }

  private void originAnswers() {
    if (node.originFails) {
      refuse(Holdings.Refusal.FAILED);
    } else if ("expired".equals(token)) {
      refuse(Holdings.Refusal.DENIED);
    } else if (site.refusal != null) {
      refuse(site.refusal);
    } else {
      List<Block> blocks = site.content.apply(ask.key().url());
      long length = (long) blocks.size() * Block.SIZE;
      Head full = new Head(200, Headers.of("Content-Length", Long.toString(length)));
      head(ask.key(), site.declaresLength ? full : new Head(200, Headers.NONE), Duration.ZERO);
      receive(
          blocks,
          0,
          () -> {
            node.overlay
                .liveSharing()
                .originTimed(site.firstByte, Block.SIZE * 1e9 / site.perBlock.toNanos());
            whole(new ObjectRecord(ask.key(), full, length, cids, site.loop.instant(), null));
          });
    }
  }

  private void receive(List<Block> blocks, int index, Runnable done) {
    if (index == blocks.size()) {
      done.run();
      return;
    }
    site.loop.schedule(
        site.perBlock.multipliedBy(node.originSlowdown),
        () -> {
          Block block = blocks.get(index);
          node.keep(block);
          body.put(index, block);
          node.overlay.originLatency(ask.session(), site.perBlock);
          node.overlay.arrived(block);
          named(index, block.cid());
          receive(blocks, index + 1, done);
        });
  }

  private void refuse(Holdings.Refusal why) {
    refusal = why;
    end();
    tell(subscriber -> subscriber.refused(why));
  }

  private void end() {
    assertThat(took).isNull();
    took = Duration.ofNanos(site.loop.nanos() - startedAt);
    node.fetches.remove(ask.key().url());
  }

  private void tell(Consumer<Holdings.Subscriber> news) {
    List.copyOf(subscribers).forEach(news);
  }
}
