package dev.eddy.p2p.swarm;

import dev.eddy.cache.Cid;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The asked side of {@code /eddy/resolve/1.0.0}: admits questions, and keeps what answers share.
 */
final class Answers {
  static final String PROTOCOL = "/eddy/resolve/1.0.0";

  /** Half of the fetches that a node can have open, which leaves the rest to its own viewers. */
  private static final int MAX_OPEN = 4096;

  static final int MAX_OPEN_PER_PEER = 512;

  final Leases leases = new Leases();
  private final Crowds crowds = new Crowds();
  private final Set<Answer> open = new LinkedHashSet<>();
  private final Map<PeerId, Integer> openByPeer = new HashMap<>();
  private final Node node;
  private final Runnable promisesEnded;

  /** The last argument is run when blocks that were named may no longer be coming. */
  Answers(Node node, Host host, Holdings holdings, Runnable promisesEnded) {
    this.node = node;
    this.promisesEnded = promisesEnded;
    host.handle(PROTOCOL, stream -> admit(stream, holdings));
  }

  private void admit(Stream stream, Holdings holdings) {
    PeerId id = stream.connection().peer();
    Peer asker = node.roster.get(id);
    if (asker != null && asker.banned()) {
      refuse(stream, SwarmProto.Refusal.FORBIDDEN);
    } else if (open.size() >= MAX_OPEN || openByPeer.getOrDefault(id, 0) >= MAX_OPEN_PER_PEER) {
      refuse(stream, SwarmProto.Refusal.BUSY);
    } else {
      Answer answer = new Answer(node, this, holdings, stream);
      open.add(answer);
      openByPeer.merge(id, 1, Integer::sum);
      answer.start();
    }
  }

  private static void refuse(Stream stream, SwarmProto.Refusal why) {
    Messages.read(
        stream, Question.MAX_BYTES, SwarmProto.Question.parser(), ignored -> {}, () -> {});
    Messages.send(stream, SwarmProto.Reply.newBuilder().setRefused(why));
    stream.close();
  }

  /** Whether an answer in progress has named this block. */
  boolean promised(Cid cid) {
    return open.stream().anyMatch(answer -> answer.hasNamed(cid));
  }

  void ended(Answer answer) {
    open.remove(answer);
    openByPeer.computeIfPresent(answer.asker, (id, count) -> count == 1 ? null : count - 1);
    promisesEnded.run();
  }

  List<PeerId> holdersFor(ObjectKey key, PeerId asker) {
    return crowds.join(
        key,
        asker,
        uploads(asker),
        limited(),
        id -> is(id, Peer::reachable),
        id -> is(id, peer -> !peer.meter.shunned()));
  }

  private boolean is(PeerId id, Predicate<Peer> so) {
    Peer peer = node.roster.get(id);
    return peer != null && so.test(peer);
  }

  boolean limited() {
    return node.tuning().uploadLimit() > 0;
  }

  /** Whether others would believe what this peer fetches. */
  boolean mayLease(PeerId id) {
    Peer peer = node.roster.get(id);
    return peer != null
        && uploads(id)
        && peer.member.originAccess()
        && node.roster.trustsAsOwner(id);
  }

  /** Whether others can be sent to this peer. */
  boolean uploads(PeerId id) {
    Peer peer = node.roster.get(id);
    return peer != null && peer.member.role() != Role.CONSUMER && node.roster.inSite(peer);
  }
}
