package dev.eddy.gateway;

import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A peer that asks a node for objects as their owner, and notes how each answer ends. */
final class AskingPeer implements Holdings.Subscriber {
  final List<Holdings.Refusal> refusals = new ArrayList<>();
  final List<ObjectRecord> records = new ArrayList<>();
  private final VirtualNode node;

  AskingPeer(VirtualNode node) {
    this.node = node;
  }

  void ask(String url) {
    Ask ask =
        new Ask(ObjectKey.of(url), Headers.NONE, null, false, false, new SessionId(url), null);
    node.delivery.holdings().supply(ask, new Swarm.Relayed() {}, this);
    node.advance(1);
  }

  @Override
  public void held(ObjectRecord record, Duration age) {
    records.add(record);
  }

  @Override
  public void head(ObjectKey key, Head head, Duration age) {}

  @Override
  public void named(int index, Cid cid) {}

  @Override
  public void whole(ObjectRecord record) {
    records.add(record);
  }

  @Override
  public void refused(Holdings.Refusal refusal) {
    refusals.add(refusal);
  }
}
