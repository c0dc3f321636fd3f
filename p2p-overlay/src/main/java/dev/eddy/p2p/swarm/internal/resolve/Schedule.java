package dev.eddy.p2p.swarm.internal.resolve;

import dev.eddy.cache.Block;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.internal.BlockLatency;
import dev.eddy.p2p.internal.Demand;
import dev.eddy.p2p.internal.plan.Edge;
import dev.eddy.p2p.internal.plan.Need;
import dev.eddy.p2p.internal.plan.Plan;
import dev.eddy.p2p.internal.plan.Planner;
import dev.eddy.p2p.internal.plan.Progress;
import dev.eddy.p2p.internal.plan.TrackRecord;
import dev.eddy.p2p.swarm.internal.blocks.Claim;
import dev.eddy.p2p.swarm.internal.members.Downlink;
import dev.eddy.p2p.swarm.internal.members.Peer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Carries out the planner's decisions for one download, whichever peer names its blocks: which of
 * them come from the origin, and on what terms the others come from peers. On the node's loop.
 */
final class Schedule {
  private record Chunk(int size, long namedAt) {}

  final Demand demand;
  final TrackHistory.Past past;
  private final ResolveClient client;
  private final Ask ask;
  private final boolean beganAhead;
  private final long askedAt;

  /** The blocks that the origin has been asked for, by index. */
  private final BitSet atOrigin = new BitSet();

  /** Of an object that is named by chunks, with the index of the first that has not come. */
  private final List<Chunk> chunks = new ArrayList<>();

  private int awaited;
  private double streamRate = BlockLatency.USUAL_RATE;
  private long length = -1;
  private long fromPeers;
  private long takenFirst;

  /**
   * By the loop's clock: when the first block was named, when the last one came, and since when the
   * next is awaited.
   */
  private long namedAt;

  private long arrivedAt;
  private long blockAt;
  private boolean named;
  private boolean sharedOut;
  private boolean recorded;
  private boolean crowded;
  private boolean fromNeighbours;

  Schedule(ResolveClient client, Ask ask, Demand demand) {
    this.client = client;
    this.ask = ask;
    this.demand = demand;
    this.past = client.history().of(demand.track());
    this.beganAhead = !demand.need().waits() || isBeingMade();
    this.askedAt = now();
    this.blockAt = askedAt;
    this.arrivedAt = blockAt;
  }

  private Downlink downlink() {
    return client.peerTable().downlink;
  }

  private long now() {
    return client.loop().nanos();
  }

  /** Whether the origin has yet to finish the object, so that nobody can hold it. */
  boolean isBeingMade() {
    Edge edge = demand.need().edge();
    return edge != null && now() < edge.endsAt();
  }

  /**
   * How long ago the source should have named more of a piece at the live edge; 0 for any other.
   */
  long overdue() {
    Edge edge = demand.need().edge();
    return edge == null || (named && chunks.isEmpty()) ? 0 : Math.max(0, now() - nameDue(edge));
  }

  /**
   * Whether this node's own way to the origin would have brought the block of this index over a
   * threshold ago.
   */
  boolean isBehindOrigin(int index) {
    long bytes = length < 0 ? Block.SIZE : Math.min(length, (index + 1L) * Block.SIZE);
    long behind =
        demand.need().edge() != null
            ? overdue()
            : now() - askedAt - client.policy().planner().origin().time(bytes);
    return behind > client.policy().threshold();
  }

  private boolean isGrowing() {
    return length < 0 && !chunks.isEmpty();
  }

  private long nameDue(Edge edge) {
    return Math.max(
        edge.readyAt(),
        chunks.isEmpty() ? askedAt : chunks.get(chunks.size() - 1).namedAt + edge.step());
  }

  /** A growing object, and one that no playlist times, is needed a block at a time. */
  private Need need() {
    Edge edge = demand.need().edge();
    if (edge != null && isGrowing()) {
      return demand
          .need()
          .later(
              edge.offset(
                  awaited, awaited < chunks.size() ? chunks.get(awaited).namedAt : nameDue(edge)));
    } else if (edge != null && ask.credentialed()) {
      // The origin has yet to approve the viewer once it is here.
      return demand.need().later(-client.policy().planner().origin().delay());
    }
    return ask.duration() == null && demand.need().waits()
        ? Need.waiting(blockAt, Need.Viewing.of(null))
        : demand.need();
  }

  private TrackRecord record() {
    return beganAhead ? past.ahead : past.waiting;
  }

  /** The length is -1 if it is not known. */
  void head(long objectLength) {
    length = objectLength;
    chunks.clear();
    awaited = 0;
    streamRate = BlockLatency.streamRate(length, ask.duration());
    if (ask.duration() != null && length > 0) {
      client.policy().origin.watching(streamRate);
    }
  }

  void named(boolean noneMissing) {
    namedAt = named ? namedAt : now();
    blockAt = noneMissing ? now() : blockAt;
    named = true;
  }

  void chunkNamed(int size) {
    chunks.add(new Chunk(size, now()));
  }

  void awaits(int index) {
    awaited = index;
  }

  void arrived(int bytes, @Nullable Peer from) {
    blockAt = now();
    arrivedAt = blockAt;
    if (from != null) {
      fromPeers += bytes;
      fromNeighbours |= from.member.role() != Role.SEEDER;

      past.suppliers.put(from, true);
    }
  }

  long sinceLastBlock() {
    return now() - arrivedAt;
  }

  boolean isAtOrigin(int index) {
    return atOrigin.get(index);
  }

  Claim.Terms terms() {
    Planner planner = client.policy().planner();
    long now = now();
    Need need = need();
    return new Claim.Terms(
        need.waits(),
        beganAhead,
        ask.duration() == null
            ? Progress.NEVER
            : planner.inTime(now, need, Math.max(length - fromPeers, Block.SIZE)),
        ask.duration() == null
            ? now - blockAt
            : Math.max(named ? now - namedAt : 0, record().usualTime()),
        planner.silence(now, need, beganAhead),
        streamRate);
  }

  /** Whether there is time to try the swarm again later. */
  boolean mayDefer() {
    return client.policy().planner().mayDefer(now(), need(), bytesFrom(0));
  }

  /** Of this block and all after it; a usual segment's or part's, while the length is not known. */
  int bytesFrom(int index) {
    Edge edge = demand.need().edge();
    double usual =
        client.policy().origin.streamRate()
            * (edge == null ? Need.nanos(ask.duration()) : edge.step())
            / 1e9;
    if (!chunks.isEmpty()) {
      return (int) usual;
    }
    return (int) Math.max(0, (length < 0 ? usual : length) - (long) index * Block.SIZE);
  }

  /**
   * @param missing the named blocks that are left to peers, in order
   * @param owedByOrigin in bytes
   * @param allNamed whether no more will be named
   */
  Plan plan(
      List<Progress.Missing> missing,
      long owedByOrigin,
      boolean allNamed,
      boolean leads,
      boolean overThreshold) {
    Planner planner = client.policy().planner();
    long now = now();
    if (ask.duration() == null) {
      return planner.plan(
          now,
          need(),
          new Progress(missing.subList(0, Math.min(1, missing.size())), 0, 0, leads),
          overThreshold);
    }
    if (beganAhead
        && need().edge() == null
        && fromNeighbours
        && !missing.isEmpty()
        && planner.isCrowded(
            length, Need.nanos(ask.duration()), now - namedAt, downlink().used())) {

      crowded = true;
      record().crowded();
    }
    if (allNamed && !sharedOut) {
      sharedOut = true;
      // Behind a narrow link, nothing that comes early could be passed on.
      List<Integer> first =
          drawn(missing, downlink().isNarrow() ? 0 : planner.originFirst(record()));
      if (!first.isEmpty() && take(first)) {
        takenFirst = first.stream().mapToLong(this::size).sum();
        return new Plan.Stay();
      }
    }
    List<Progress.Missing> flowing =
        missing.stream()
            .filter(
                block -> block.index() != Progress.UNNAMED && block.expectedIn() != Progress.NEVER)
            .toList();
    long arriving = flowing.stream().mapToLong(block -> size(block.index()) - block.bytes()).sum();
    double rate = flowing.isEmpty() ? 0 : (fromPeers + arriving) * 1e9 / Math.max(1, now - namedAt);
    // The origin sends a growing object from its start.
    long again = isGrowing() ? fromPeers : 0;
    Plan plan =
        planner.plan(
            now, need(), new Progress(missing, owedByOrigin + again, rate, leads), overThreshold);
    return plan instanceof Plan.Split split && take(split.fromOrigin()) ? new Plan.Stay() : plan;
  }

  /**
   * One run of blocks that nobody is sending, at a random place so that neighbours take different
   * ones.
   */
  private List<Integer> drawn(List<Progress.Missing> missing, double share) {
    if (share == 0) {
      return List.of();
    }
    List<Integer> open =
        new ArrayList<>(
            missing.stream()
                .filter(block -> block.expectedIn() == Progress.NEVER)
                .map(Progress.Missing::index)
                .toList());
    int count =
        (int)
            (share * (length < 0 ? 0 : Math.max(chunks.size(), Block.countFor(length)))
                + client.random().nextDouble());
    Collections.rotate(open, client.random().nextInt(Math.max(1, open.size())));
    return open.stream().limit(count).sorted().toList();
  }

  private boolean take(List<Integer> indexes) {
    boolean taken =
        length >= 0 && !indexes.contains(Progress.UNNAMED) && demand.takeFromOrigin(indexes);
    if (taken) {
      indexes.forEach(atOrigin::set);
    }
    return taken;
  }

  /** In bytes; a whole block's, while the length is not known. */
  int size(int index) {
    return index < chunks.size()
        ? chunks.get(index).size
        : (int)
            (length < 0
                ? Block.SIZE
                : Math.max(0, Math.min(Block.SIZE, length - (long) index * Block.SIZE)));
  }

  /** Every block is here. */
  void finished() {
    peersDone();
    if (takenFirst > 0
        && !crowded
        && client.policy().origin.isMeasured()
        && client.policy().planner().isOriginQuick(length, Need.nanos(ask.duration()))) {
      record().uncrowded();
    } else if (record().staysCrowded()) {
      downlink().crowded();
    }
  }

  /** Peers have nothing more to bring. */
  void peersDone() {
    if (!recorded && named && length > 0 && ask.duration() != null) {
      recorded = true;
      long taken = Math.min(length - fromPeers, atOrigin.stream().mapToLong(this::size).sum());

      record()
          .add(
              (double) Math.max(0, taken - takenFirst) / length,
              now() - namedAt,
              client.policy().planner().spare(namedAt, need(), 0));
    }
  }
}
