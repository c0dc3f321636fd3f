package dev.eddy.p2p.swarm.internal.resolve;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.proto.RecordProto;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.internal.plan.Plan;
import dev.eddy.p2p.internal.plan.Planner;
import dev.eddy.p2p.swarm.internal.blocks.Claim;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.Ticker;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;

/** The asking side of {@code /eddy/resolve/1.0.0}: one question to one peer, and its blocks. */
final class ResolveCall {
  private static final int MAX_REPLY_BYTES = 512 * 1024;

  /** A reply may queue behind blocks, but not for longer. */
  private static final long LONGEST_UNANSWERED = Duration.ofSeconds(10).toNanos();

  final Peer peer;
  final ObjectTransfer transfer;
  private final Ticker ticker;
  private final PeerTable peerTable;
  private final LatencyPolicy policy;
  private final Stream stream;
  private final ResolveRequest request;
  private final long stallNanos;
  private final Consumer<ResolveOutcome> onEnd;
  private long heardAt;
  private long repliedAt;

  /**
   * Since when a reply is awaited, though the question may still queue behind this node's uploads.
   */
  private long waitingSince;

  private long quiet;
  private long progressAt;
  private long progress;
  private long receivedThere;
  private boolean pinging;
  private boolean accepted;
  private boolean answered;
  private boolean ended;

  ResolveCall(
      ResolveClient client,
      Peer peer,
      ResolveRequest request,
      Duration stall,
      Function<Consumer<ResolveOutcome>, ObjectTransfer> newTransfer,
      Consumer<ResolveOutcome> onEnd) {
    this.peerTable = client.peerTable();
    this.policy = client.policy();
    this.ticker = policy.ticker;
    this.peer = peer;
    this.request = request;
    this.stallNanos = stall.toNanos();
    this.onEnd = onEnd;
    this.stream = Objects.requireNonNull(peer.connection).open(ResolveServer.PROTOCOL);
    this.transfer = newTransfer.apply(this::end);
  }

  void start() {
    heardAt = Math.max(ticker.now(), peer.clearAt);
    progressAt = heardAt;
    repliedAt = heardAt;
    waitingSince = ticker.now();
    ProtoStreams.send(stream, request.toProto());
    ProtoStreams.read(
        stream,
        MAX_REPLY_BYTES,
        SwarmProto.Reply.parser(),
        this::hear,
        () -> {
          if (!answered) {
            end(ResolveOutcome.Fault.LOST);
          }
        });
  }

  /** Whether more blocks may yet be named. */
  boolean naming() {
    return !answered;
  }

  /** Whether this node is waiting for the swarm, rather than for the origin behind it. */
  boolean waitsForSwarm() {
    return !accepted || transfer.owed() > 0;
  }

  Plan plan(boolean overThreshold) {
    // Silence is for tick to judge, but for the extra patience that it has with a slow peer.
    return transfer.plan(
        overThreshold,
        ticker.now() - waitingSince - Math.max(0, Math.min(quiet, transfer.terms().silence())),
        ticker.now() - repliedAt > 2 * request.beat().toNanos() + peer.meter.leastRoundTrip());
  }

  /** False if the call has ended. */
  boolean tick() {
    long now = ticker.now();
    quiet = now - peer.meter.heardAt(stream.connection().bytesReceived(), heardAt, now);
    long reached = receivedThere + transfer.progress();
    if (reached != progress || transfer.owed() > 0 || answered) {
      progress = reached;
      progressAt = now;
    }
    Claim.Terms terms = transfer.terms();
    long patience = policy.silence(peer, terms.silence());
    if (answered && !transfer.isUnserved()) {
      heardAt = now;
    } else if (answered && !pinging && quiet > patience) {
      // Its signs of life ended with its last reply, and it may only be busy with others.
      pinging = true;
      heardAt = Math.max(now, peer.clearAt);
      stream
          .connection()
          .ping()
          .thenRun(
              () -> {
                pinging = false;
                heardAt = ticker.now();
              });
    } else if (quiet > patience) {
      policy.fellSilent(
          peer,
          quiet,
          !terms.beganAhead() && peerTable.inSite(peer) ? request.ask().session() : null);
      end(ResolveOutcome.Fault.LOST);
    } else if (repliedAt - progressAt > stallNanos
        || (!answered && now - repliedAt > Math.max(longestUnanswered(), 2 * patience))) {
      end(ResolveOutcome.Fault.STALLED);
    }
    return !ended;
  }

  /** A thin origin will not stand in for a slow source, so its backup is asked sooner. */
  private long longestUnanswered() {
    return policy.planner().use() == Planner.OriginUse.LAST_RESORT ? 0 : LONGEST_UNANSWERED;
  }

  private void hear(SwarmProto.Reply reply) throws InvalidProtocolBufferException {
    if (ended || answered) {
      return;
    }
    heardAt = ticker.now();
    repliedAt = heardAt;
    waitingSince = heardAt;
    accepted = true;
    switch (reply.getKindCase()) {
      case ACCEPTED -> {
        java.util.stream.Stream.concat(
                reply.getAccepted().getHoldersList().stream(),
                reply.getAccepted().getNeighboursList().stream())
            .limit(AskerDirectory.MOST_NEIGHBOURS)
            .map(ProtoStreams::peer)
            .forEach(transfer::addHolder);
      }
      case ALIVE ->
          receivedThere =
              Math.max(receivedThere, Math.min(ObjectRecord.MAX_LENGTH, reply.getAlive()));
      case START ->
          transfer.start(
              ObjectKey.fromProto(RecordProto.Key.parseFrom(reply.getStart().getKey())),
              Head.fromProto(RecordProto.Head.parseFrom(reply.getStart().getHead())),
              ProtoStreams.millis(reply.getStart().getAgeMillis()));
      case NAMED -> transfer.name(Cid.fromBytes(reply.getNamed().toByteArray()));
      case CHUNK ->
          transfer.nameChunk(
              Cid.fromBytes(reply.getChunk().getCid().toByteArray()), reply.getChunk().getSize());
      case WHOLE -> {
        ObjectRecord record = ObjectRecord.decode(reply.getWhole());
        lastReply();
        transfer.seal(record);
      }
      case HELD -> {
        ObjectRecord record = ObjectRecord.decode(reply.getHeld().getRecord());
        lastReply();
        transfer.held(record, ProtoStreams.millis(reply.getHeld().getAgeMillis()));
      }
      case REFUSED ->
          endByReply(
              new ResolveOutcome.Refused(Holdings.Refusal.valueOf(reply.getRefused().name())));
      case GRANTED -> endByReply(new ResolveOutcome.Granted());
      case REFERRED ->
          endByReply(
              new ResolveOutcome.Referred(
                  new Leases.Lease(
                      ProtoStreams.peer(reply.getReferred().getLessee()),
                      reply.getReferred().getNumber())));
      case KIND_NOT_SET -> {
        // A later version's reply is still a sign of life.
      }
    }
  }

  private void lastReply() {
    answered = true;
    stream.close();
  }

  private void endByReply(ResolveOutcome outcome) {
    lastReply();
    end(outcome);
  }

  private void end(ResolveOutcome outcome) {
    if (!ended) {
      cancel();
      onEnd.accept(outcome);
    }
  }

  /** Stops, with no outcome. */
  void cancel() {
    if (!ended) {
      ended = true;
      transfer.close();
      if (!answered) {
        stream.reset();
      }
    }
  }
}
