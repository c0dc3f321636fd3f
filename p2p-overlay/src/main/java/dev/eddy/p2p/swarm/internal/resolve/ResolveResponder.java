package dev.eddy.p2p.swarm.internal.resolve;

import com.google.protobuf.ByteString;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.Member;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.RecordSigner;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Answers one peer's question, from what this node holds or fetches. */
final class ResolveResponder implements Holdings.Subscriber {
  private static final Duration QUESTION_WAIT = Duration.ofSeconds(10);

  final PeerId asker;
  private final Loop loop;
  private final RandomGenerator random;
  private final PeerTable peerTable;
  private final LatencyPolicy policy;
  private final OpenDownloads downloads;
  private final RecordSigner signer;
  private final ResolveServer server;
  private final Holdings holdings;
  private final Stream stream;
  private final Set<Cid> named = new HashSet<>();
  private @Nullable ResolveRequest request;
  private Holdings.@Nullable Supply supply;
  private Loop.Timer timer = Loop.Timer.NONE;
  private Loop.Timer circleTimer = Loop.Timer.NONE;
  private CompletableFuture<Void> lastBeat = CompletableFuture.completedFuture(null);
  private boolean heardHead;
  private boolean ended;

  ResolveResponder(
      Loop loop,
      RandomGenerator random,
      PeerTable peerTable,
      LatencyPolicy policy,
      OpenDownloads downloads,
      RecordSigner signer,
      ResolveServer server,
      Holdings holdings,
      Stream stream) {
    this.loop = loop;
    this.random = random;
    this.peerTable = peerTable;
    this.policy = policy;
    this.downloads = downloads;
    this.signer = signer;
    this.server = server;
    this.holdings = holdings;
    this.stream = stream;
    this.asker = stream.connection().peer();
  }

  void start() {
    timer = loop.schedule(QUESTION_WAIT, stream::reset);
    ProtoStreams.read(
        stream,
        ResolveRequest.MAX_BYTES,
        SwarmProto.Question.parser(),
        proto -> asked(ResolveRequest.fromProto(proto)),
        this::end);
  }

  boolean hasNamed(Cid cid) {
    return named.contains(cid);
  }

  private void asked(ResolveRequest asked) {
    if (request != null) {
      throw new IllegalArgumentException("a second question on one stream");
    }
    request = asked;
    timer.cancel();
    Ask ask = asked.ask();
    Member self = peerTable.self;
    if (self.role() == Role.CONSUMER || !self.scope().covers(ask.key().url())) {
      refused(Holdings.Refusal.FORBIDDEN);
      return;
    }
    if (asked.searching() && downloads.includes(ask.key())) {
      refused(Holdings.Refusal.ABSENT);
      return;
    }
    boolean asOwner = asked.reach() != SwarmProto.Reach.HELD;
    if (asOwner && settleByLease(ask.key(), asked.failedLease())) {
      return;
    }
    send(
        reply()
            .setAccepted(
                asked.searching()
                    ? SwarmProto.Accepted.newBuilder()
                    : server.introduce(ask.key(), asker)));
    boolean mayFetch = asOwner && !ask.credentialed() && self.originAccess();
    Holdings.Supply started = holdings.supply(ask, mayFetch ? asked : null, this);
    if (ended) {
      started.cancel();
    } else {
      supply = started;
      beat(started, asked.beat());
      if (!heardHead
          && (asked.reach() == SwarmProto.Reach.HELD || peerTable.ownStatus.standsDown())) {
        watchForCircle(ask.key());
      }
    }
  }

  /**
   * A lessee that still waits for a peer after a threshold is not acting on its lease, and may be
   * waiting for this very asker. Sooner, its grant could still be on the way. The same goes for a
   * node that stands down, since it asks below its rank.
   */
  private void watchForCircle(ObjectKey key) {
    circleTimer =
        loop.schedule(
            policy.tuning().threshold(),
            () -> {
              if (downloads.awaitsHead(key)) {
                refused(Holdings.Refusal.ABSENT);
              }
            });
  }

  /** Whether a lease is out, and the asker has been told whose it is. */
  private boolean settleByLease(ObjectKey key, long failed) {
    Leases.Lease lease = server.leases.current(key, failed);
    if (lease != null && lease.lessee().equals(asker)) {
      grant(key);
    } else if (lease != null) {
      finish(
          reply()
              .setReferred(
                  SwarmProto.Lease.newBuilder()
                      .setLessee(ProtoStreams.bytes(lease.lessee()))
                      .setNumber(lease.number())));
    }
    return lease != null;
  }

  private void grant(ObjectKey key) {
    if (server.mayLease(asker)) {
      server.leases.grant(key, asker, random);
    }
    finish(reply().setGranted(true));
  }

  private void beat(Holdings.Supply from, Duration pause) {
    timer =
        loop.schedule(
            pause,
            () -> {
              beat(from, pause);
              if (lastBeat.isDone()) {
                lastBeat = ProtoStreams.send(stream, reply().setAlive(from.received()));
              }
            });
  }

  @Override
  public void held(ObjectRecord record, Duration age) {
    finish(
        reply()
            .setHeld(
                SwarmProto.Held.newBuilder()
                    .setRecord(signer.sealed(record))
                    .setAgeMillis(age.toMillis())));
  }

  @Override
  public void head(ObjectKey key, Head head, Duration age) {
    heardHead = true;
    circleTimer.cancel();
    send(
        reply()
            .setStart(
                SwarmProto.Start.newBuilder()
                    .setKey(key.toProto().toByteString())
                    .setHead(head.toProto().toByteString())
                    .setAgeMillis(age.toMillis())));
  }

  @Override
  public void named(int index, Cid cid) {
    named.add(cid);
    send(reply().setNamed(ByteString.copyFrom(cid.toBytes())));
  }

  @Override
  public boolean takesChunks() {
    return request != null && request.takesChunks();
  }

  @Override
  public void chunk(Cid cid, int size) {
    named.add(cid);
    send(
        reply()
            .setChunk(
                SwarmProto.Chunk.newBuilder()
                    .setCid(ByteString.copyFrom(cid.toBytes()))
                    .setSize(size)));
  }

  @Override
  public void whole(ObjectRecord record) {
    finish(reply().setWhole(signer.sealed(record)));
  }

  @Override
  public void refused(Holdings.Refusal refusal) {
    ResolveRequest asked = request;
    boolean leasing =
        !ended
            && refusal == Holdings.Refusal.ABSENT
            && asked != null
            && asked.ask().credentialed()
            && asked.reach() != SwarmProto.Reach.HELD;
    if (asked == null || !leasing) {
      finish(reply().setRefused(SwarmProto.Refusal.valueOf(refusal.name())));
    } else if (!settleByLease(asked.ask().key(), 0)) {
      grant(asked.ask().key());
    }
  }

  private static SwarmProto.Reply.Builder reply() {
    return SwarmProto.Reply.newBuilder();
  }

  private void send(SwarmProto.Reply.Builder reply) {
    if (!ended) {
      ProtoStreams.send(stream, reply);
    }
  }

  private void finish(SwarmProto.Reply.Builder last) {
    send(last);
    end();
  }

  private void end() {
    if (!ended) {
      ended = true;
      circleTimer.cancel();
      timer.cancel();
      stream.close();
      if (supply != null) {
        supply.cancel();
      }
      server.ended(this);
    }
  }
}
