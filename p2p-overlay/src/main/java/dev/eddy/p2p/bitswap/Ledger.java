package dev.eddy.p2p.bitswap;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.RateBudget;
import dev.eddy.p2p.bitswap.proto.BitswapProto;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What one peer wants of this node. Blocks leave one at a time, by priority and then in the order
 * wanted, so that a slow peer holds little memory and a cancel still has something to stop. Lives
 * on the loop.
 */
final class Ledger implements UploadScheduler.Asker {
  private static final int MAX_WANTS = 1024;

  /** Some implementations never cancel a want. */
  private static final long KEEP_NANOS = Duration.ofSeconds(60).toNanos();

  /** Blocks that {@link #offer} may hold for this peer; further ones are read again in turn. */
  private static final int MAX_HELD = 16;

  /** A want for a block that is not here. It is {@code promised} if told that it is coming. */
  private record Kept(int priority, long since, boolean onlyPresence, boolean promised) {}

  private record Due(int priority, long waitedNanos, @Nullable Block held, boolean paced) {}

  private static final Comparator<Map.Entry<Cid, Due>> BY_PRIORITY =
      Comparator.comparingInt(want -> want.getValue().priority);

  private final PeerId peer;
  private final Outbox outbox;
  private final Loop loop;
  private final BlockSource source;
  private final RateBudget budget;
  private final UploadScheduler scheduler;
  private final Consumer<Block> onSent;

  /** Paced wants that wait for an offer or have had one, and since when. */
  private final Map<Cid, Long> paced = new LinkedHashMap<>();

  private final Map<Cid, Kept> kept = new LinkedHashMap<>();
  private final Map<Cid, Due> due = new LinkedHashMap<>();
  private boolean sending;

  Ledger(
      PeerId peer,
      Outbox outbox,
      Loop loop,
      BlockSource source,
      RateBudget budget,
      UploadScheduler scheduler,
      Consumer<Block> onSent) {
    this.peer = peer;
    this.outbox = outbox;
    this.loop = loop;
    this.source = source;
    this.budget = budget;
    this.scheduler = scheduler;
    this.onSent = onSent;
  }

  @Override
  public PeerId id() {
    return peer;
  }

  void update(BitswapProto.Wantlist wantlist) {
    if (wantlist.getFull()) {
      clear();
    }
    kept.values().removeIf(want -> loop.nanos() - want.since > KEEP_NANOS);
    paced.entrySet().stream()
        .takeWhile(want -> loop.nanos() - want.getValue() > KEEP_NANOS)
        .map(Map.Entry::getKey)
        .toList()
        .forEach(this::cancel);
    BitswapProto.Envelope.Builder reply = BitswapProto.Envelope.newBuilder();
    for (BitswapProto.Entry entry : wantlist.getEntriesList()) {
      Cid cid = BitswapMessages.cid(entry.getCid());
      if (entry.getCancel()) {
        if (cid != null) {
          cancel(cid);
        }
      } else if ((cid == null || !admit(cid, entry, reply)) && entry.getSendDontHave()) {
        reply.addPresences(BitswapMessages.presence(entry.getCid(), false));
      }
    }
    send(reply);
    sendNext();
    scheduler.dispatch();
  }

  private void cancel(Cid cid) {
    kept.remove(cid);
    paced.remove(cid);
    Due unsent = due.remove(cid);
    release(unsent);
    scheduler.withdraw(this, cid, unsent != null);
  }

  private boolean admitPaced(
      Cid cid, BitswapProto.Entry entry, BitswapProto.Envelope.Builder reply) {
    boolean here = source.has(cid);
    boolean forBlock = entry.getKind() == BitswapProto.Entry.Kind.BLOCK;
    if (due.containsKey(cid)) {
      return true;
    }
    if (forBlock && here && scheduler.admits(this, cid)) {
      paced.remove(cid);
      due.put(cid, new Due(entry.getPriority(), 0, null, true));
      return true;
    }
    paced.putIfAbsent(cid, loop.nanos());
    scheduler.want(this, cid, entry.getUrgent());
    if (entry.getSendDontHave() && (here || source.expects(cid))) {
      reply.addComing(entry.getCid());
      return true;
    }
    return false;
  }

  @Override
  public void offer(Cid cid) {
    send(
        BitswapProto.Envelope.newBuilder()
            .addPresences(BitswapMessages.presence(BitswapMessages.name(cid), true)));
  }

  /** Whether the block is here or coming. */
  private boolean admit(Cid cid, BitswapProto.Entry entry, BitswapProto.Envelope.Builder reply) {
    boolean onlyPresence = entry.getKind() == BitswapProto.Entry.Kind.HAVE;
    if (kept.size() + due.size() + paced.size() >= MAX_WANTS || !source.serves(peer)) {
      return false;
    }
    if (entry.getPaced()) {
      return admitPaced(cid, entry, reply);
    }
    if (source.has(cid)) {
      if (onlyPresence) {
        reply.addPresences(BitswapMessages.presence(entry.getCid(), true));
      } else {
        kept.remove(cid);
        due.putIfAbsent(cid, new Due(entry.getPriority(), 0, null, false));
      }
      return true;
    }
    boolean coming = !onlyPresence && source.expects(cid);
    if (!onlyPresence || !kept.containsKey(cid)) {
      kept.put(cid, new Kept(entry.getPriority(), loop.nanos(), onlyPresence, coming));
    }
    if (coming) {
      reply.addComing(entry.getCid());
    }
    return coming;
  }

  /** Borrows the block. */
  void offer(Block block) {
    Kept want = kept.remove(block.cid());
    if (want == null) {
      return;
    }
    if (want.onlyPresence) {
      offer(block.cid());
    } else {
      Block held = due.size() < MAX_HELD ? block.retain() : null;
      release(due.put(block.cid(), new Due(want.priority, loop.nanos() - want.since, held, false)));
      sendNext();
    }
  }

  void review() {
    if (kept.isEmpty()) {
      return;
    }
    BitswapProto.Envelope.Builder reply = BitswapProto.Envelope.newBuilder();
    Map<Cid, Kept> before = new LinkedHashMap<>(kept);
    before.forEach(
        (cid, want) -> {
          if (want.promised && source.has(cid)) {
            kept.remove(cid);
            due.putIfAbsent(cid, new Due(want.priority, loop.nanos() - want.since, null, false));
          } else if (want.promised && !source.expects(cid)) {
            kept.remove(cid);
            reply.addPresences(BitswapMessages.presence(BitswapMessages.name(cid), false));
          }
        });
    send(reply);
    sendNext();
  }

  void clear() {
    List.copyOf(paced.keySet()).forEach(this::cancel);
    due.keySet().forEach(cid -> scheduler.withdraw(this, cid, true));
    kept.clear();
    due.values().forEach(Ledger::release);
    due.clear();
  }

  private static void release(@Nullable Due want) {
    if (want != null && want.held != null) {
      want.held.release();
    }
  }

  private void send(BitswapProto.Envelope.Builder reply) {
    if (reply.getPresencesCount() + reply.getComingCount() > 0) {
      outbox.send(BitswapMessages.encode(reply));
    }
  }

  private void sendNext() {
    if (sending || due.isEmpty()) {
      return;
    }
    Duration pause = budget.pause();
    if (!pause.isZero() || !source.serves(peer)) {
      refuseDue(pause);
      return;
    }
    // Set aside before the read, during which other peers' ledgers ask the budget too.
    budget.spend(Block.SIZE);
    sending = true;
    Map.Entry<Cid, Due> first = Collections.max(due.entrySet(), BY_PRIORITY);
    Cid cid = first.getKey();
    Due want = first.getValue();
    due.remove(cid);
    if (want.held != null) {
      transmit(cid, want, want.held);
    } else {
      source.read(cid, block -> transmit(cid, want, block));
    }
  }

  /** Nothing queues behind the limit: the asker may have somewhere better to go. */
  private void refuseDue(Duration pause) {
    BitswapProto.Envelope.Builder reply =
        BitswapProto.Envelope.newBuilder().setBusyMillis((int) pause.toMillis());
    due.keySet()
        .forEach(
            cid -> reply.addPresences(BitswapMessages.presence(BitswapMessages.name(cid), false)));
    List.copyOf(due.keySet()).forEach(this::cancel);
    send(reply);
  }

  /** Releases the block. */
  private void transmit(Cid cid, Due want, @Nullable Block block) {
    budget.spend((block == null ? 0 : block.size()) - Block.SIZE);
    ByteBuf message;
    if (block == null) {
      message =
          BitswapMessages.encode(
              BitswapProto.Envelope.newBuilder()
                  .addPresences(BitswapMessages.presence(BitswapMessages.name(cid), false)));
    } else {
      if (want.paced) {
        outbox.send(BitswapMessages.sending(block, loop.instant()));
        scheduler.sent(this, cid, block.size());
      }
      message = BitswapMessages.block(block, loop.instant(), want.waitedNanos);
      onSent.accept(block);
      block.release();
    }
    outbox
        .send(message)
        .whenComplete(
            (done, failure) ->
                loop.execute(
                    () -> {
                      sending = false;
                      sendNext();
                    }));
  }
}
