package dev.eddy.p2p.swarm;

import dev.eddy.cache.Cid;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.wire.Host;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The asked side of {@code /eddy/resolve/1.0.0}: admits questions, and keeps what answers share.
 */
final class Answers {
  static final String PROTOCOL = "/eddy/resolve/1.0.0";

  private static final int MAX_OPEN = 8192;

  final Leases leases = new Leases();
  private final Crowds crowds = new Crowds();
  private final Set<Answer> open = new LinkedHashSet<>();
  private final Node node;
  private final Runnable promisesEnded;

  /** The last argument is run when blocks that were named may no longer be coming. */
  Answers(Node node, Host host, Holdings holdings, Runnable promisesEnded) {
    this.node = node;
    this.promisesEnded = promisesEnded;
    host.handle(
        PROTOCOL,
        stream -> {
          Peer asker = node.roster.get(stream.connection().peer());
          if (open.size() >= MAX_OPEN || (asker != null && asker.banned())) {
            stream.reset();
            return;
          }
          Answer answer = new Answer(node, this, holdings, stream);
          open.add(answer);
          answer.start();
        });
  }

  /** Whether an answer in progress has named this block. */
  boolean promised(Cid cid) {
    return open.stream().anyMatch(answer -> answer.hasNamed(cid));
  }

  void ended(Answer answer) {
    open.remove(answer);
    promisesEnded.run();
  }

  List<PeerId> holdersFor(ObjectKey key, PeerId asker) {
    return crowds.join(
        key,
        asker,
        uploads(asker),
        id -> {
          Peer peer = node.roster.get(id);
          return peer != null && peer.reachable() && !peer.meter.shunned();
        });
  }

  /** Whether others can be sent to this peer. */
  boolean uploads(PeerId id) {
    Peer peer = node.roster.get(id);
    return peer != null && peer.member.role() != Role.CONSUMER && node.roster.inSite(peer);
  }
}
