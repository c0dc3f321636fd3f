package dev.eddy.p2p.swarm.internal.blocks;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.bitswap.Arrival;
import dev.eddy.p2p.bitswap.Bitswap;
import dev.eddy.p2p.bitswap.BlockSource;
import dev.eddy.p2p.internal.plan.Estimate;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.Ticker;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Joins Bitswap to the node: serves peers its blocks, and hands what they send to whatever waits
 * for it.
 */
public final class BlockExchange implements BlockSource, Bitswap.Listener {
  public final Bitswap bitswap;
  public final WantList wants;
  public final LatencyProber prober;
  private final Loop loop;
  private final Ticker ticker;
  private final PeerTable peerTable;
  private final Holdings holdings;
  private final BlockAccounts accounts;
  private final Predicate<Cid> expected;
  private final Consumer<Block> onBlock;
  private final Runnable onMeasured;
  private boolean reviewing;

  /**
   * @param expected whether a block that is not here may be on its way
   * @param onBlock borrows every block that comes, wanted or not
   * @param onMeasured is run when the upload rate may have changed
   */
  public BlockExchange(
      Host host,
      Loop loop,
      PeerTable peerTable,
      LatencyPolicy policy,
      Holdings holdings,
      BlockAccounts accounts,
      Predicate<Cid> expected,
      Consumer<Block> onBlock,
      Runnable onMeasured) {
    this.onMeasured = onMeasured;
    this.loop = loop;
    this.ticker = policy.ticker;
    this.peerTable = peerTable;
    this.holdings = holdings;
    this.accounts = accounts;
    this.expected = expected;
    this.onBlock = onBlock;
    this.bitswap = new Bitswap(host, loop, this, this);
    this.wants = new WantList(loop, peerTable, policy, bitswap, holdings, accounts, onMeasured);
    this.prober = new LatencyProber(loop, peerTable, policy, bitswap);
  }

  /**
   * Some blocks may no longer be coming. Looks later, once the node has taken in the end of a
   * fetch.
   */
  public void review() {
    if (!reviewing) {
      reviewing = true;
      loop.execute(
          () -> {
            reviewing = false;
            bitswap.review();
          });
    }
  }

  private boolean uploads() {
    return peerTable.self.role() != Role.CONSUMER;
  }

  @Override
  public boolean has(Cid cid) {
    return uploads() && (cid.equals(LatencyProber.BLOCK.cid()) || holdings.has(cid));
  }

  @Override
  public void read(Cid cid, Consumer<@Nullable Block> reader) {
    if (cid.equals(LatencyProber.BLOCK.cid())) {
      reader.accept(LatencyProber.BLOCK.retain());
    } else {
      holdings.read(cid, reader);
    }
  }

  @Override
  public boolean serves(PeerId id) {
    Peer peer = peerTable.get(id);
    return peer == null || !peer.banned();
  }

  @Override
  public boolean expects(Cid cid) {
    return uploads() && expected.test(cid);
  }

  @Override
  public void block(Connection from, Arrival arrival) {
    Peer peer = peerTable.get(from.peer());
    if (peer == null) {
      return;
    }
    Cid cid = arrival.block().cid();
    boolean probe = cid.equals(LatencyProber.BLOCK.cid());
    if (probe) {
      prober.arrived(peer);
    }
    onBlock.accept(arrival.block());
    if (!probe || accounts.request(peer, cid) != null) {
      wants.arrived(peer, from, arrival);
    }
  }

  @Override
  public long roundTrip(PeerId id) {
    Peer peer = peerTable.get(id);
    return peer == null ? 0 : peer.meter.leastRoundTrip();
  }

  @Override
  public double uploadRate(PeerId id) {
    Peer peer = peerTable.get(id);
    return peer == null ? 0 : peer.member.role() == Role.CONSUMER ? 1 : peer.status.uploadRate();
  }

  @Override
  public void offered(Connection from, Cid cid) {
    if (cid.equals(LatencyProber.BLOCK.cid()) && !wants.isWanted(cid)) {
      prober.offered(from);
    } else {
      wants.offered(from, cid);
    }
  }

  @Override
  public void sending(Connection from, Cid cid, int size, Instant sentAt) {
    Peer peer = peerTable.get(from.peer());
    if (peer != null && cid.equals(LatencyProber.BLOCK.cid()) && !wants.isWanted(cid)) {
      prober.sending(peer);
    } else if (peer != null) {
      wants.sending(peer, from, cid, size, sentAt);
    }
  }

  @Override
  public void wanted(Connection by, Cid cid) {
    Peer peer = peerTable.get(by.peer());
    if (peer != null) {
      wants.wanted(peer, cid);
    }
  }

  @Override
  public void measured() {
    onMeasured.run();
  }

  @Override
  public void absent(Connection from, Cid cid) {
    wants.absent(from, cid);
  }

  @Override
  public void busy(Connection from, Cid cid, Duration pause) {
    Peer peer = peerTable.get(from.peer());
    if (peer != null && cid.equals(LatencyProber.BLOCK.cid())) {
      prober.busy(peer);
    }
    wants.busy(from, cid, pause);
  }

  @Override
  public void coming(Connection from, Cid cid) {
    wants.coming(from, cid);
  }

  @Override
  public void sent(Connection to, Block block) {
    Peer peer = peerTable.get(to.peer());
    if (peer != null) {
      peer.clearAt =
          Math.max(peer.clearAt, ticker.now())
              + new Estimate(0, bitswap.uploadRate()).time(block.size());
    }
    if (!block.cid().equals(LatencyProber.BLOCK.cid())) {
      accounts.sent(to.peer(), block);
    }
  }

  @Override
  public boolean isSeeder() {
    return peerTable.self.role() == Role.SEEDER;
  }
}
