package dev.eddy.p2p.swarm.internal.dial;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.random.RandomGenerator;

/**
 * {@code /eddy/dial-back/1.0.0}: a node that nobody has dialled asks a member to try. One that
 * cannot be dialled must own nothing, since others of its kind could not ask it.
 */
public final class DialBack {
  static final String PROTOCOL = "/eddy/dial-back/1.0.0";

  private static final Duration FIRST = Duration.ofSeconds(3);
  private static final Duration AGAIN = Duration.ofMinutes(1);
  private static final int MAX_MESSAGE_BYTES = 64;

  private final Loop loop;
  private final RandomGenerator random;
  private final PeerTable peerTable;
  private final Host host;
  private final Membership membership;

  /** By its settings: where it is may change. */
  private final boolean mayOwn;

  private final Set<Peer> trying = new HashSet<>();
  private Loop.Timer timer = Loop.Timer.NONE;
  private boolean settled;
  private boolean closed;

  public DialBack(
      Loop loop, RandomGenerator random, PeerTable peerTable, Host host, Membership membership) {
    this.loop = loop;
    this.random = random;
    this.peerTable = peerTable;
    this.host = host;
    this.membership = membership;
    this.mayOwn = peerTable.self.role() != Role.CONSUMER;
    host.handle(PROTOCOL, this::serve);
    host.watchAddresses(this::askAgain);
    host.watch(
        connection -> {
          if (!connection.dialled() && !connection.peer().equals(host.id())) {
            reached();
          }
        });
  }

  /** A member has dialled this node, or has met it through a punched hole. */
  void reached() {
    if (!settled) {
      settle();
      membership.dialable(true);
    }
  }

  public void start() {
    if (mayOwn && !host.addresses().isEmpty()) {
      timer = loop.schedule(FIRST, this::ask);
    }
  }

  public void close() {
    closed = true;
    settle();
  }

  private void settle() {
    settled = true;
    timer.cancel();
  }

  /** What was true of the old addresses says nothing of the new. */
  private void askAgain() {
    if (!closed) {
      timer.cancel();
      settled = false;
      start();
    }
  }

  private void ask() {
    List<Connection> members =
        peerTable.all().stream()
            .filter(peer -> peer.connected() && peerTable.inSite(peer))
            .map(peer -> peer.connection)
            .filter(Objects::nonNull)
            .toList();
    timer = loop.schedule(members.isEmpty() ? FIRST : AGAIN, this::ask);
    if (members.isEmpty()) {
      return;
    }
    Stream stream = members.get(random.nextInt(members.size())).open(PROTOCOL);
    Loop.Timer limit = loop.schedule(AGAIN, stream::reset);
    ProtoStreams.read(
        stream,
        MAX_MESSAGE_BYTES,
        SwarmProto.DialBack.parser(),
        answer -> {
          if (!settled && !answer.getReached()) {
            membership.dialable(false);
          }
        },
        () -> {
          limit.cancel();
          stream.close();
        });
  }

  /** Only the addresses of the asker's own record are dialled, and one try at a time. */
  private void serve(Stream stream) {
    Peer peer = peerTable.get(stream.connection().peer());
    if (peer == null || !trying.add(peer)) {
      stream.reset();
      return;
    }
    ProtoStreams.read(
        stream, MAX_MESSAGE_BYTES, SwarmProto.DialBack.parser(), none -> {}, () -> {});
    dial(peer, peer.member.addresses(), stream);
  }

  private void dial(Peer peer, List<Multiaddr> addresses, Stream stream) {
    if (addresses.isEmpty()) {
      answer(peer, stream, false);
      return;
    }
    host.dial(addresses.get(0).withPeer(peer.id))
        .whenComplete(
            (connection, failure) -> {
              if (failure == null) {
                connection.ping().whenComplete((time, lost) -> connection.close());
                answer(peer, stream, true);
              } else {
                dial(peer, addresses.subList(1, addresses.size()), stream);
              }
            });
  }

  private void answer(Peer peer, Stream stream, boolean reached) {
    trying.remove(peer);
    ProtoStreams.send(stream, SwarmProto.DialBack.newBuilder().setReached(reached));
    stream.close();
  }
}
