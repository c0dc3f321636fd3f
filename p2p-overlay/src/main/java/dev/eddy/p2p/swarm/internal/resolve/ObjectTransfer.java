package dev.eddy.p2p.swarm.internal.resolve;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.Demand;
import dev.eddy.p2p.internal.plan.Plan;
import dev.eddy.p2p.internal.plan.Progress;
import dev.eddy.p2p.swarm.internal.blocks.Claim;
import dev.eddy.p2p.swarm.internal.blocks.WantList;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One peer's offer of an object: checks what it says, and brings the blocks to the receiver. */
final class ObjectTransfer implements Claim {
  private static final int MAX_BLOCKS = Block.countFor(ObjectRecord.MAX_LENGTH);
  private static final String LENGTH = "Content-Length";

  private static final int MAX_HOLDERS = 32;

  private final PeerTable peerTable;

  private final OpenDownloads downloads;
  private final WantList wants;
  private final ResolveClient client;
  private final Ask ask;
  final Schedule schedule;
  private final Peer source;
  private final Swarm.Receiver receiver;
  private final Consumer<ResolveOutcome> onEnd;
  private final List<Peer> holders = new ArrayList<>();
  private final List<Cid> cids = new ArrayList<>();
  private final Map<Cid, List<Integer>> missing = new LinkedHashMap<>();
  private final Map<Integer, Integer> sizes = new HashMap<>();
  private @Nullable ObjectKey key;
  private @Nullable Head head;
  private @Nullable ObjectRecord record;

  /**
   * Set once the source has named a chunk. The blocks here are then its chunks, and not those of
   * the record.
   */
  private Demand.@Nullable ChunkReceiver chunks;

  private boolean closed;

  /**
   * Whether the source has named an earlier asker, and whether a later one has come to this node.
   */
  private boolean follows;

  private boolean followed;

  ObjectTransfer(
      ResolveClient client,
      Ask ask,
      Schedule schedule,
      Peer source,
      Swarm.Receiver receiver,
      Consumer<ResolveOutcome> onEnd) {
    this.client = client;
    this.schedule = schedule;
    this.peerTable = client.peerTable();
    this.downloads = client.downloads();
    this.wants = client.wants();
    this.ask = ask;
    this.source = source;
    this.receiver = receiver;
    this.onEnd = onEnd;
    schedule.past.suppliers.keySet().stream()
        .filter(peer -> peerTable.inSite(peer) == peerTable.inSite(source))
        .forEach(this::add);
    downloads.asked(this, ask.key());
  }

  /** Whether it fetches for its site from another, or is the first of those who ask its source. */
  private boolean leads() {
    return !peerTable.inSite(source) || (followed && !follows);
  }

  void addHolder(PeerId id) {
    follows = true;
    Peer holder = peerTable.get(id);

    if (holder != null && add(holder) && !holder.connected()) {
      client.connections().dial(holder, () -> {});
    }
  }

  private boolean add(Peer holder) {
    return !holder.equals(source)
        && holders.size() < MAX_HOLDERS
        && !holders.contains(holder)
        && holders.add(holder);
  }

  @Override
  public void wantedBy(Peer peer, Cid cid) {
    followed = followed || cids.contains(cid);
    if (peer.member.role() != Role.CONSUMER
        && peerTable.inSite(peer) == peerTable.inSite(source)
        && !holders.contains(peer)
        && cids.contains(cid)) {
      add(peer);
    }
  }

  /** A whole record, which is checked before the receiver hears anything. */
  void held(ObjectRecord offered, Duration age) {
    if (head != null || !sound(offered)) {
      onEnd.accept(ResolveOutcome.Fault.UNTRUSTED);
      return;
    }
    record = offered;
    start(offered.key(), offered.head(), age);
    offered.blocks().forEach(this::name);
    finishIfWhole();
  }

  void start(ObjectKey offeredKey, Head offeredHead, Duration age) {
    downloads.answered(this);
    // With no record yet, there is only the source's word for what it streams.
    boolean believed = record != null || peerTable.trustsAsOwner(source.id);
    if (head != null || !believed || !offeredKey.answers(ask.key())) {
      onEnd.accept(ResolveOutcome.Fault.UNTRUSTED);
      return;
    }
    key = offeredKey;
    head = offeredHead;
    schedule.head(record != null ? record.length() : offeredHead.contentLength());
    if (!receiver.head(offeredKey, offeredHead, age)) {
      onEnd.accept(ResolveOutcome.Fault.REJECTED);
    }
  }

  void name(Cid cid) {
    if (closed) {
      return;
    }
    int index = cids.size();
    if (head == null
        || chunks != null
        || index >= MAX_BLOCKS
        || sizes.getOrDefault(index - 1, Block.SIZE) != Block.SIZE) {
      onEnd.accept(ResolveOutcome.Fault.UNTRUSTED);
      return;
    }
    want(cid, () -> receiver.named(index, cid));
  }

  void nameChunk(Cid cid, int size) {
    Demand.ChunkReceiver taker = schedule.demand.chunks();
    if (closed) {
      return;
    }
    if (head == null
        || taker == null
        || (chunks == null && !cids.isEmpty())
        || cids.size() >= Demand.ChunkReceiver.MAX_CHUNKS
        || size <= 0
        || size > Block.SIZE) {
      onEnd.accept(ResolveOutcome.Fault.UNTRUSTED);
      return;
    }
    chunks = taker;
    schedule.chunkNamed(size);
    want(cid, () -> taker.chunkNamed(cid, size));
  }

  /** {@code accepted} tells the receiver of the next block. */
  private void want(Cid cid, BooleanSupplier accepted) {
    int index = cids.size();
    // Asked before the receiver hears of the block, which it may then count as its own.
    boolean local = wants.isLocal(cid);
    cids.add(cid);
    if (!accepted.getAsBoolean()) {
      onEnd.accept(ResolveOutcome.Fault.REJECTED);
    }
    if (closed) {
      return;
    }
    schedule.named(missing.isEmpty());
    List<Integer> places = missing.computeIfAbsent(cid, unused -> new ArrayList<>());
    places.add(index);
    if (places.size() == 1) {
      wants.add(cid, schedule.size(index), this, local);
    }
    if (index == 0 && !closed && peerTable.self.role() != Role.CONSUMER) {
      holders.forEach(neighbour -> wants.greet(neighbour, cid));
    }
  }

  /** The record that ends a streamed answer. */
  void seal(ObjectRecord offered) {
    if (head == null
        || !offered.key().equals(key)
        || (chunks == null && !offered.blocks().equals(cids))
        || !sameHead(head, offered.head())
        || !sound(offered)) {
      onEnd.accept(ResolveOutcome.Fault.UNTRUSTED);
      return;
    }
    record = offered;
    finishIfWhole();
  }

  private boolean sound(ObjectRecord offered) {
    long declared = offered.head().contentLength();
    return (declared < 0 || declared == offered.length() || offered.blocks().isEmpty())
        && (ask.playlistsToo() ? peerTable.trustsCarried(offered) : peerTable.trusts(offered));
  }

  private static boolean sameHead(Head streamed, Head sealed) {
    return sealed.equals(streamed)
        || (!streamed.headers().has(LENGTH)
            && sealed.withHeaders(sealed.headers().without(LENGTH)).equals(streamed));
  }

  @Override
  public void block(Block block, @Nullable Peer from) {
    List<Integer> places = missing.remove(block.cid());
    schedule.arrived(block.size(), from);
    schedule.awaits(missing.isEmpty() ? cids.size() : missing.values().iterator().next().get(0));
    for (int i = 0; places != null && i < places.size() && !closed; i++) {
      int index = places.get(i);
      if (chunks != null && block.size() == schedule.size(index)) {
        sizes.put(index, block.size());
        chunks.chunk(index, block);
      } else if (chunks == null && fits(index, block.size())) {
        sizes.put(index, block.size());
        receiver.block(index, block);
      } else {
        onEnd.accept(ResolveOutcome.Fault.UNTRUSTED);
      }
    }
    finishIfWhole();
  }

  private boolean fits(int index, int size) {
    long length = record != null ? record.length() : Objects.requireNonNull(head).contentLength();
    if (length >= 0) {
      return size > 0 && size == Math.min(Block.SIZE, length - (long) index * Block.SIZE);
    }
    return size == Block.SIZE || (size > 0 && size < Block.SIZE && index == cids.size() - 1);
  }

  private void finishIfWhole() {
    ObjectRecord whole = record;
    if (!closed
        && whole != null
        && sizes.size() == (chunks == null ? whole.blocks() : cids).size()) {
      schedule.finished();
      long length = sizes.values().stream().mapToLong(size -> size).sum();
      onEnd.accept(
          length == whole.length()
              ? new ResolveOutcome.Whole(whole)
              : ResolveOutcome.Fault.UNTRUSTED);
    }
  }

  /** Grows whenever a block is named or has come. */
  long progress() {
    return (head == null ? 0L : 1L) + cids.size() + sizes.size();
  }

  /** How many blocks are named, and left to peers. */
  long owed() {
    return missing.values().stream().filter(places -> !schedule.isAtOrigin(places.get(0))).count();
  }

  /**
   * Asks the planner, and leaves to the origin what it says. The source has not replied for {@code
   * unheard}, and may have {@code missedBeats}.
   */
  Plan plan(boolean overThreshold, long unheard, boolean missedBeats) {
    List<Progress.Missing> left = new ArrayList<>();
    long owedByOrigin = 0;
    for (Map.Entry<Cid, List<Integer>> block : missing.entrySet()) {
      int index = block.getValue().get(0);
      if (schedule.isAtOrigin(index)) {
        owedByOrigin += schedule.size(index);
      } else if (wants.isWanted(block.getKey())) {
        left.add(wants.progress(block.getKey(), index));
      }
    }
    if (left.isEmpty() && record != null) {
      schedule.peersDone();
    } else if (record == null) {
      // A source that shows life is waiting for the origin, as this node would; but in another
      // site, behind another uplink.
      boolean behind =
          !source.member.site().equals(client.peerTable().self.site())
              && schedule.isBehindOrigin(cids.size());
      long unnamedFor = behind ? Progress.NEVER : missedBeats ? schedule.overdue() : 0;
      long heldUp = unheard > client.policy().threshold() ? unheard : 0;
      if (unnamedFor > 0 || heldUp > 0) {
        int bytes = schedule.bytesFrom(cids.size());
        // Names that only queue behind blocks come with them.
        long expectedIn = unnamedFor > 0 ? Progress.NEVER : wants.expectedBehind(source, bytes);
        left.add(
            new Progress.Missing(
                Progress.UNNAMED, bytes, Math.max(unnamedFor, heldUp), expectedIn));
      }
    }
    Plan plan = schedule.plan(left, owedByOrigin, record != null, leads(), overThreshold);
    missing.forEach(
        (cid, places) -> {
          if (schedule.isAtOrigin(places.get(0))) {
            wants.leaveToOrigin(cid);
          }
        });
    return plan;
  }

  /** Whether blocks are left to peers, and nobody is sending any. */
  boolean isUnserved() {
    return owed() > 0 && missing.keySet().stream().noneMatch(wants::isRequested);
  }

  /**
   * Whether the source has said that it cannot keep up with the stream, so that another should
   * fetch the object.
   */
  boolean sourceGaveWay() {
    double rate = source.status.uploadRate();
    return owed() > 0 && source.status.standsDown() && rate > 0 && rate < terms().streamRate();
  }

  @Override
  public SessionId session() {
    return ask.session();
  }

  @Override
  public Peer source() {
    return source;
  }

  @Override
  public List<Peer> holders() {
    return holders;
  }

  @Override
  public Terms terms() {
    return schedule.terms();
  }

  @Override
  public void lost() {
    onEnd.accept(ResolveOutcome.Fault.LOST);
  }

  void close() {
    closed = true;
    downloads.answered(this);
    List<Cid> dropped = List.copyOf(missing.keySet());
    missing.clear();
    wants.drop(dropped, this);
  }
}
