package dev.eddy.p2p.bitswap;

import com.google.protobuf.ByteString;
import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.RateBudget;
import dev.eddy.p2p.bitswap.proto.BitswapProto;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Bitswap 1.2.0 on every connection of a host. Lives on the loop. Make it before the host has
 * connections.
 */
public final class Bitswap {
  public static final String PROTOCOL = "/ipfs/bitswap/1.2.0";

  /** The specification's limit. */
  private static final int MAX_MESSAGE_BYTES = 4 << 20;

  /** Hears what peers answer. */
  public interface Listener {
    void block(Connection from, Arrival arrival);

    /** The peer does not have a wanted block. */
    default void absent(Connection from, Cid cid) {}

    /** The peer is at its upload limit, has dropped the want, and may have room after the pause. */
    default void busy(Connection from, Cid cid, Duration pause) {}

    /** The peer is itself waiting for a wanted block, and will pass it on. */
    default void coming(Connection from, Cid cid) {}

    /** The peer has a block that it was asked about; if the question was paced, room for it too. */
    default void offered(Connection from, Cid cid) {}

    /** The peer has begun to send the block of a paced want, at this time by its own clock. */
    default void sending(Connection from, Cid cid, int size, Instant sentAt) {}

    /**
     * The peer has asked to be offered this block, so it may soon have others of the same object.
     */
    default void wanted(Connection by, Cid cid) {}

    /** {@link #uploadRate} may have changed. */
    default void measured() {}

    /** A block has been sent to a peer. Borrowed. */
    default void sent(Connection to, Block block) {}
  }

  private record Partner(Outbox outbox, Ledger ledger) {}

  private final Loop loop;
  private final BlockSource source;
  private final Listener listener;
  private final RateBudget budget;
  private final UploadScheduler scheduler;
  private final Map<Connection, Partner> partners = new LinkedHashMap<>();

  /** Falls with each want, so that a peer which sorts by priority keeps their order. */
  private int priority = Integer.MAX_VALUE;

  public Bitswap(Host host, Loop loop, BlockSource source, Listener listener) {
    this.loop = loop;
    this.source = source;
    this.listener = listener;
    this.budget = new RateBudget(loop::nanos);
    this.scheduler = new UploadScheduler(loop, source, budget, host.id().lastBytes());
    host.handle(
        PROTOCOL,
        stream ->
            stream.read(
                MAX_MESSAGE_BYTES,
                new Inbox(
                    stream,
                    loop,
                    host.worker(),
                    (envelope, blocks) -> receive(stream.connection(), envelope, blocks))));
  }

  /** Limits the blocks sent to all peers together, from now on; 0 for no limit. */
  public void limitUpload(long bitsPerSecond) {
    budget.limit(bitsPerSecond);
    scheduler.limit(bitsPerSecond / 8.0);
  }

  /** As measured and limited, in bytes a second; 0 if unknown. */
  public double uploadRate() {
    return scheduler.rate();
  }

  /** Asks for a block. The peer answers with it, or says that it is absent or coming. */
  public void want(Connection peer, Cid cid) {
    send(peer, BitswapMessages.want(cid, nextPriority()));
  }

  /**
   * As {@link #want}; but a peer with no room just now says that it is coming, and offers it later.
   */
  public void wantPaced(Connection peer, Cid cid, boolean urgent) {
    send(peer, BitswapMessages.pacedWant(cid, nextPriority(), true, urgent, true));
  }

  /**
   * Asks to be offered a block. With {@code answerNow}, the peer first says whether it is coming or
   * absent.
   */
  public void wantOffer(Connection peer, Cid cid, boolean urgent, boolean answerNow) {
    send(peer, BitswapMessages.pacedWant(cid, nextPriority(), false, urgent, answerNow));
  }

  /**
   * Tells a peer that this node takes part in the block's exchange, and wants nothing of it. For
   * Eddy's own use; not public API.
   */
  public void announce(Connection peer, Cid cid) {
    send(peer, BitswapMessages.pacedCancel(cid));
  }

  /** Tells the sender of a paced block how much of it came in the time since it began. */
  public void receipt(Connection peer, Cid cid, int bytes, Duration took, boolean whole) {
    send(peer, BitswapMessages.receipt(cid, bytes, took, whole));
  }

  private int nextPriority() {
    priority = priority > 1 ? priority - 1 : Integer.MAX_VALUE;
    return priority;
  }

  public void cancel(Connection peer, Cid cid) {
    send(peer, BitswapMessages.cancel(cid));
  }

  /** Sends a block that has just come to every peer that waits for it. Borrows it. */
  public void offer(Block block) {
    List.copyOf(partners.values()).forEach(partner -> partner.ledger.offer(block));
    scheduler.arrived(block.cid());
  }

  /** Tells waiting peers of blocks that the source no longer expects. */
  public void review() {
    List.copyOf(partners.values()).forEach(partner -> partner.ledger.review());
  }

  private void send(Connection peer, ByteBuf message) {
    if (peer.isOpen()) {
      partner(peer).outbox.send(message);
    } else {
      message.release();
    }
  }

  private Partner partner(Connection connection) {
    Partner known = partners.get(connection);
    if (known != null) {
      return known;
    }
    Outbox outbox = new Outbox(connection, loop);
    Ledger ledger =
        new Ledger(
            connection.peer(),
            outbox,
            loop,
            source,
            budget,
            scheduler,
            block -> listener.sent(connection, block));
    Partner partner = new Partner(outbox, ledger);
    partners.put(connection, partner);
    connection
        .closed()
        .whenComplete(
            (done, failure) -> {
              partners.remove(connection);
              ledger.clear();
            });
    return partner;
  }

  private void receive(Connection from, BitswapProto.Envelope envelope, List<Arrival> blocks) {
    if (envelope.hasWantlist() && from.isOpen()) {
      partner(from).ledger.update(envelope.getWantlist());
      for (BitswapProto.Entry entry : envelope.getWantlist().getEntriesList()) {
        Cid cid = entry.getPaced() ? BitswapMessages.cid(entry.getCid()) : null;
        if (cid != null) {
          listener.wanted(from, cid);
        }
      }
    }
    receivePacing(from, envelope);
    for (Arrival arrival : blocks) {
      if (arrival.sentAt() == null) {
        // Helia ignores a second want for a block that it has sent, unless cancelled first.
        cancel(from, arrival.block().cid());
      }
      listener.block(from, arrival);
    }
    long busyMillis =
        Math.min(
            RateBudget.LONGEST_PAUSE.toMillis(), Integer.toUnsignedLong(envelope.getBusyMillis()));
    for (BitswapProto.Presence presence : envelope.getPresencesList()) {
      Cid cid = BitswapMessages.cid(presence.getCid());
      if (cid == null) {
        continue;
      }
      if (presence.getKind() != BitswapProto.Presence.Kind.DONT_HAVE) {
        listener.offered(from, cid);
      } else if (busyMillis == 0) {
        listener.absent(from, cid);
      } else {
        listener.busy(from, cid, Duration.ofMillis(busyMillis));
      }
    }
    for (ByteString name : envelope.getComingList()) {
      Cid cid = BitswapMessages.cid(name);
      if (cid != null) {
        listener.coming(from, cid);
      }
    }
  }

  private void receivePacing(Connection from, BitswapProto.Envelope envelope) {
    BitswapProto.Sending sending = envelope.getSending();
    Cid begun = envelope.hasSending() ? BitswapMessages.cid(sending.getCid()) : null;
    if (begun != null) {
      listener.sending(
          from,
          begun,
          blockBytes(sending.getSize()),
          Instant.EPOCH.plus(sending.getSentAt(), ChronoUnit.MICROS));
    }
    BitswapProto.Receipt receipt = envelope.getReceipt();
    Cid received = envelope.hasReceipt() ? BitswapMessages.cid(receipt.getCid()) : null;
    if (received != null && from.isOpen()) {
      scheduler.receipt(
          partner(from).ledger,
          received,
          blockBytes(receipt.getBytes()),
          Integer.toUnsignedLong(receipt.getMicros()) * 1000,
          receipt.getWhole());
      listener.measured();
    }
  }

  private static int blockBytes(int stated) {
    return (int) Math.min(Block.SIZE, Integer.toUnsignedLong(stated));
  }
}
