package dev.eddy.p2p.swarm;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.proto.RecordProto;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;

/** The asking side of {@code /eddy/resolve/1.0.0}: one question to one peer, and its blocks. */
final class Attempt {
  private static final int MAX_REPLY_BYTES = 512 * 1024;
  private static final int MAX_HOLDERS = 8;

  final Peer peer;
  final Transfer transfer;
  private final Node node;
  private final Stream stream;
  private final Question question;
  private final long stallNanos;
  private final Consumer<Outcome> onEnd;
  private long heardAt;
  private long progressAt;
  private long progress;
  private long receivedThere;
  private boolean accepted;
  private boolean answered;
  private boolean ended;

  /** It gives up when the peer has received nothing for {@code stall}. */
  Attempt(
      Node node,
      Wants wants,
      Peer peer,
      Question question,
      Duration stall,
      Swarm.Receiver receiver,
      Consumer<Outcome> onEnd) {
    this.node = node;
    this.peer = peer;
    this.question = question;
    this.stallNanos = stall.toNanos();
    this.onEnd = onEnd;
    this.stream = Objects.requireNonNull(peer.connection).open(Answers.PROTOCOL);
    this.transfer = new Transfer(node, wants, question.ask(), peer, receiver, this::end);
  }

  void start() {
    heardAt = node.pulse.now();
    progressAt = heardAt;
    Messages.send(stream, question.toProto());
    Messages.read(
        stream,
        MAX_REPLY_BYTES,
        SwarmProto.Reply.parser(),
        this::hear,
        () -> {
          if (!answered) {
            end(Outcome.Fault.LOST);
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

  void tick() {
    long now = node.pulse.now();
    long quiet = now - peer.meter.heardAt(stream.connection().bytesReceived(), heardAt, now);
    long reached = receivedThere + transfer.progress();
    if (reached != progress || transfer.owed() > 0) {
      progress = reached;
      progressAt = now;
    }
    long patience = peer.meter.patience(node.threshold());
    if (!answered && quiet > patience) {
      peer.meter.fellSilent(quiet);
      if (node.roster.inSite(peer)) {
        node.guard.gaveUp(question.ask().session(), peer.id, quiet);
      }
      end(Outcome.Fault.LOST);
    } else if (now - progressAt > (accepted ? stallNanos : Math.max(stallNanos, 2 * patience))) {
      end(Outcome.Fault.STALLED);
    }
  }

  private void hear(SwarmProto.Reply reply) throws InvalidProtocolBufferException {
    if (ended || answered) {
      return;
    }
    heardAt = node.pulse.now();
    accepted = true;
    switch (reply.getKindCase()) {
      case ACCEPTED -> {
        if (reply.getAccepted().getLimited()) {
          transfer.markLimited();
        }
        reply.getAccepted().getHoldersList().stream()
            .limit(MAX_HOLDERS)
            .map(Messages::peer)
            .forEach(transfer::addHolder);
      }
      case ALIVE ->
          receivedThere =
              Math.max(receivedThere, Math.min(ObjectRecord.MAX_LENGTH, reply.getAlive()));
      case START ->
          transfer.start(
              ObjectKey.fromProto(RecordProto.Key.parseFrom(reply.getStart().getKey())),
              Head.fromProto(RecordProto.Head.parseFrom(reply.getStart().getHead())),
              Messages.millis(reply.getStart().getAgeMillis()));
      case NAMED -> transfer.name(Cid.fromBytes(reply.getNamed().toByteArray()));
      case WHOLE -> {
        ObjectRecord record = ObjectRecord.decode(reply.getWhole());
        lastReply();
        transfer.seal(record);
      }
      case HELD -> {
        ObjectRecord record = ObjectRecord.decode(reply.getHeld().getRecord());
        lastReply();
        transfer.held(record, Messages.millis(reply.getHeld().getAgeMillis()));
      }
      case REFUSED ->
          endByReply(new Outcome.Refused(Holdings.Refusal.valueOf(reply.getRefused().name())));
      case GRANTED -> endByReply(new Outcome.Granted());
      case REFERRED ->
          endByReply(
              new Outcome.Referred(
                  new Leases.Lease(
                      Messages.peer(reply.getReferred().getLessee()),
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

  private void endByReply(Outcome outcome) {
    lastReply();
    end(outcome);
  }

  private void end(Outcome outcome) {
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
