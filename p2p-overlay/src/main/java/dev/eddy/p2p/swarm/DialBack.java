package dev.eddy.p2p.swarm;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/**
 * {@code /eddy/dial-back/1.0.0}: a node that nobody has dialled asks a member to try. One that
 * cannot be dialled must own nothing, since others of its kind could not ask it.
 */
final class DialBack {
  static final String PROTOCOL = "/eddy/dial-back/1.0.0";

  private static final Duration FIRST = Duration.ofSeconds(3);
  private static final Duration AGAIN = Duration.ofMinutes(1);
  private static final int MAX_MESSAGE_BYTES = 64;

  private final Node node;
  private final Host host;
  private final Membership membership;
  private final Set<Peer> trying = new HashSet<>();
  private Loop.Timer timer = Loop.Timer.NONE;
  private boolean settled;

  DialBack(Node node, Host host, Membership membership) {
    this.node = node;
    this.host = host;
    this.membership = membership;
    host.handle(PROTOCOL, this::serve);
    host.watch(
        connection -> {
          if (!connection.dialled() && !settled && !connection.peer().equals(host.id())) {
            close();
            membership.dialable(true);
          }
        });
  }

  void start() {
    if (node.settings.role() != Role.CONSUMER && !host.addresses().isEmpty()) {
      timer = node.loop.schedule(FIRST, this::ask);
    }
  }

  void close() {
    settled = true;
    timer.cancel();
  }

  private void ask() {
    List<Connection> members =
        node.roster.all().stream()
            .filter(peer -> peer.connected() && node.roster.inSite(peer))
            .map(peer -> peer.connection)
            .filter(Objects::nonNull)
            .toList();
    timer = node.loop.schedule(members.isEmpty() ? FIRST : AGAIN, this::ask);
    if (members.isEmpty()) {
      return;
    }
    Stream stream = members.get(node.random.nextInt(members.size())).open(PROTOCOL);
    Loop.Timer limit = node.loop.schedule(AGAIN, stream::reset);
    Messages.read(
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
    Peer peer = node.roster.get(stream.connection().peer());
    if (peer == null || !trying.add(peer)) {
      stream.reset();
      return;
    }
    Messages.read(stream, MAX_MESSAGE_BYTES, SwarmProto.DialBack.parser(), none -> {}, () -> {});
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
    Messages.send(stream, SwarmProto.DialBack.newBuilder().setReached(reached));
    stream.close();
  }
}
