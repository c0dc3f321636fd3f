package dev.eddy.p2p.swarm;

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
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Answers one peer's question, from what this node holds or fetches. */
final class Answer implements Holdings.Subscriber {
  private static final Duration QUESTION_WAIT = Duration.ofSeconds(10);

  final PeerId asker;
  private final Node node;
  private final Answers answers;
  private final Holdings holdings;
  private final Stream stream;
  private final Set<Cid> named = new HashSet<>();
  private @Nullable Question question;
  private Holdings.@Nullable Supply supply;
  private Loop.Timer timer = Loop.Timer.NONE;
  private Loop.Timer circleTimer = Loop.Timer.NONE;
  private CompletableFuture<Void> lastBeat = CompletableFuture.completedFuture(null);
  private boolean ended;

  Answer(Node node, Answers answers, Holdings holdings, Stream stream) {
    this.node = node;
    this.answers = answers;
    this.holdings = holdings;
    this.stream = stream;
    this.asker = stream.connection().peer();
  }

  void start() {
    timer = node.loop.schedule(QUESTION_WAIT, stream::reset);
    Messages.read(
        stream,
        Question.MAX_BYTES,
        SwarmProto.Question.parser(),
        proto -> asked(Question.fromProto(proto)),
        this::end);
  }

  boolean hasNamed(Cid cid) {
    return named.contains(cid);
  }

  private void asked(Question asked) {
    if (question != null) {
      throw new IllegalArgumentException("a second question on one stream");
    }
    question = asked;
    timer.cancel();
    Ask ask = asked.ask();
    Member self = node.roster.self;
    if (self.role() == Role.CONSUMER || !self.scope().covers(ask.key().url())) {
      refused(Holdings.Refusal.FORBIDDEN);
      return;
    }
    if (asked.searching() && node.fetching.includes(ask.key())) {
      refused(Holdings.Refusal.ABSENT);
      return;
    }
    boolean asOwner = asked.reach() != SwarmProto.Reach.HELD;
    if (asOwner && settleByLease(ask.key(), asked.failedLease())) {
      return;
    }
    List<ByteString> holders =
        asked.searching()
            ? List.of()
            : answers.holdersFor(ask.key(), asker).stream().map(Messages::bytes).toList();
    send(
        reply()
            .setAccepted(
                SwarmProto.Accepted.newBuilder()
                    .addAllHolders(holders)
                    .setLimited(answers.limited())));
    boolean mayFetch = asOwner && !ask.credentialed() && self.originAccess();
    Holdings.Supply started = holdings.supply(ask, mayFetch ? asked : null, this);
    if (ended) {
      started.cancel();
    } else {
      supply = started;
      beat(started, asked.beat());
      if (asked.reach() == SwarmProto.Reach.HELD) {
        watchForCircle(ask.key());
      }
    }
  }

  /**
   * A lessee that still waits for a peer after a threshold is not acting on its lease, and may be
   * waiting for this very asker. Sooner, its grant could still be on the way.
   */
  private void watchForCircle(ObjectKey key) {
    circleTimer =
        node.loop.schedule(
            node.tuning().threshold(),
            () -> {
              if (node.waits.includes(key)) {
                refused(Holdings.Refusal.ABSENT);
              }
            });
  }

  /** Whether a lease is out, and the asker has been told whose it is. */
  private boolean settleByLease(ObjectKey key, long failed) {
    Leases.Lease lease = answers.leases.current(key, failed);
    if (lease != null && lease.lessee().equals(asker)) {
      grant(key);
    } else if (lease != null) {
      finish(
          reply()
              .setReferred(
                  SwarmProto.Lease.newBuilder()
                      .setLessee(Messages.bytes(lease.lessee()))
                      .setNumber(lease.number())));
    }
    return lease != null;
  }

  private void grant(ObjectKey key) {
    if (answers.mayLease(asker)) {
      answers.leases.grant(key, asker, node.random);
    }
    finish(reply().setGranted(true));
  }

  private void beat(Holdings.Supply from, Duration pause) {
    timer =
        node.loop.schedule(
            pause,
            () -> {
              beat(from, pause);
              if (lastBeat.isDone()) {
                lastBeat = Messages.send(stream, reply().setAlive(from.received()));
              }
            });
  }

  @Override
  public void held(ObjectRecord record, Duration age) {
    finish(
        reply()
            .setHeld(
                SwarmProto.Held.newBuilder()
                    .setRecord(node.sealed(record))
                    .setAgeMillis(age.toMillis())));
  }

  @Override
  public void head(ObjectKey key, Head head, Duration age) {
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
  public void whole(ObjectRecord record) {
    finish(reply().setWhole(node.sealed(record)));
  }

  @Override
  public void refused(Holdings.Refusal refusal) {
    Question asked = question;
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
      Messages.send(stream, reply);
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
      answers.ended(this);
    }
  }
}
