package dev.eddy.p2p.swarm;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * {@code /eddy/members/1.0.0}: exchanges member records, and keeps one connection to each member.
 */
final class Membership {
  static final String PROTOCOL = "/eddy/members/1.0.0";

  private static final Logger LOG = LoggerFactory.getLogger(Membership.class);
  private static final int BATCH = 16;
  private static final int MAX_MESSAGE_BYTES = (BATCH + 1) * Member.MAX_BYTES;

  /** News goes to a few: a member that joins tells everyone else itself. */
  private static final int FANOUT = 3;

  /** The loser of two connections is given this long to finish what it carries. */
  private static final Duration RETIREMENT = Duration.ofSeconds(5);

  private static final Duration GOODBYE_WAIT = Duration.ofMillis(500);

  /** Hears of changes. */
  interface Listener {
    /** The peer has a new connection. */
    void connected(Peer peer, Connection connection);

    /**
     * Its record is new, or it lost its connection; {@code joining} if this node is the newcomer.
     */
    void changed(Peer peer, boolean joining);
  }

  /** One connection's stream. */
  private static final class Talk {
    final Stream stream;
    final CompletableFuture<Void> greeted = new CompletableFuture<>();
    SwarmProto.Hello diallers;
    long boot;
    @Nullable Peer peer;

    Talk(Stream stream, SwarmProto.Hello own) {
      this.stream = stream;
      this.diallers = own;
    }
  }

  final Orders orders;

  private final Node node;
  private final Roster roster;
  private final Host host;
  private final Listener listener;
  private final long boot;
  private final Map<Peer, Talk> current = new LinkedHashMap<>();
  private long connections;
  private boolean dialable;

  Membership(Node node, Host host, Listener listener) {
    this.node = node;
    this.roster = node.roster;
    this.host = host;
    this.listener = listener;
    this.dialable = roster.self.dialable();
    this.boot = node.random.nextLong();
    this.orders = new Orders(node, this::post);
    host.handle(PROTOCOL, stream -> talk(stream, false));
  }

  /** Greets a peer that this node dialled. Completes when it has answered, or will not. */
  CompletableFuture<Void> greet(Connection connection, boolean configured) {
    return talk(connection.open(PROTOCOL), configured).greeted;
  }

  /** Completes when every member has been told, or after a short wait. */
  CompletableFuture<Void> goodbye() {
    CompletableFuture<Void> done = new CompletableFuture<>();
    Loop.Timer timer = node.loop.schedule(GOODBYE_WAIT, () -> done.complete(null));
    announce(roster.self.sequence() + 1, true)
        .whenComplete(
            (sent, failure) -> {
              timer.cancel();
              done.complete(null);
            });
    return done;
  }

  /** Tells every member, if that is a change. */
  void dialable(boolean now) {
    if (now != dialable) {
      dialable = now;
      if (now) {
        LOG.info("this node can be dialled now");
      } else {
        LOG.warn(
            "members cannot dial this node at {}, so it will fetch only for its own viewers; open the port or set --announce",
            host.addresses());
      }
      announce(roster.self.sequence() + 1, roster.self.gone());
    }
  }

  private CompletableFuture<Void> announce(long sequence, boolean gone) {
    roster.self = Member.sign(node.settings, host.addresses(), sequence, gone, dialable);
    return CompletableFuture.allOf(
        List.copyOf(current.values()).stream()
            .map(
                talk ->
                    Messages.send(
                        talk.stream,
                        SwarmProto.Gossip.newBuilder().addMembers(roster.self.signed())))
            .toArray(CompletableFuture<?>[]::new));
  }

  private Talk talk(Stream stream, boolean configured) {
    SwarmProto.Hello hello =
        SwarmProto.Hello.newBuilder()
            .setBoot(boot)
            .setConfigured(configured)
            .setNumber(++connections)
            .build();
    Talk talk = new Talk(stream, hello);
    Messages.send(
        stream, SwarmProto.Gossip.newBuilder().setHello(hello).addMembers(roster.self.signed()));
    Messages.read(
        stream,
        MAX_MESSAGE_BYTES,
        SwarmProto.Gossip.parser(),
        gossip -> hear(talk, gossip),
        () -> ended(talk));
    return talk;
  }

  private void hear(Talk talk, SwarmProto.Gossip gossip) {
    Connection connection = talk.stream.connection();
    List<Peer> news = new ArrayList<>();
    for (SwarmProto.SignedMember signed : gossip.getMembersList()) {
      Member member = roster.open(signed);
      if (member != null && member.id().equals(roster.self.id())) {
        // A record from an earlier run, made when the clock was further on.
        announce(member.sequence() + 1, roster.self.gone());
      } else if (member != null) {
        Peer peer = roster.update(member);
        if (peer != null) {
          news.add(peer);
        }
      }
    }
    if (talk.peer == null) {
      Peer peer = roster.get(connection.peer());
      if (peer == null || !gossip.hasHello()) {
        throw new IllegalArgumentException("the first message must introduce its sender");
      }
      talk.peer = peer;
      talk.boot = gossip.getHello().getBoot();
      if (!connection.dialled()) {
        talk.diallers = gossip.getHello();
      }
      adopt(peer, talk);
      tell(talk, roster.all());
      orders.catchUp(peer);
    }
    news.forEach(peer -> listener.changed(peer, connection.dialled()));
    spread(news, talk);
    orders.hear(talk.peer, gossip);
    talk.greeted.complete(null);
  }

  private void post(Peer peer, SwarmProto.Gossip.Builder gossip) {
    Talk talk = current.get(peer);
    if (talk != null) {
      Messages.send(talk.stream, gossip);
    }
  }

  private void adopt(Peer peer, Talk talk) {
    Talk rival = current.get(peer);
    boolean contested = rival != null && rival.stream.connection().isOpen();
    if (rival != null && contested) {
      boolean wins = talk.boot != rival.boot || preference().compare(talk, rival) > 0;
      node.loop.schedule(RETIREMENT, () -> retire(peer, wins ? rival : talk));
      if (!wins) {
        return;
      }
    } else {
      LOG.debug("member {} is connected", peer.id);
    }
    current.put(peer, talk);
    peer.connection = talk.stream.connection();
    peer.configured = talk.diallers.getConfigured();
    listener.connected(peer, talk.stream.connection());
  }

  private void retire(Peer peer, Talk loser) {
    Connection connection = loser.stream.connection();
    if (!connection.equals(peer.connection)) {
      connection.close();
    }
  }

  /** Both ends order two connections alike. An operator's address wins: it may be a proxy. */
  private Comparator<Talk> preference() {
    return Comparator.<Talk, Boolean>comparing(talk -> talk.diallers.getConfigured())
        .thenComparing(
            talk ->
                talk.stream.connection().dialled() ? host.id() : talk.stream.connection().peer())
        .thenComparingLong(talk -> talk.diallers.getNumber());
  }

  private void spread(List<Peer> news, Talk from) {
    if (news.isEmpty()) {
      return;
    }
    List<Talk> others = new ArrayList<>(current.values());
    others.remove(from);
    for (int i = 0; i < FANOUT && !others.isEmpty(); i++) {
      tell(others.remove(node.random.nextInt(others.size())), news);
    }
  }

  private static void tell(Talk talk, Collection<Peer> about) {
    List<SwarmProto.SignedMember> records =
        about.stream().map(peer -> peer.member.signed()).toList();
    for (int i = 0; i < records.size(); i += BATCH) {
      Messages.send(
          talk.stream,
          SwarmProto.Gossip.newBuilder()
              .addAllMembers(records.subList(i, Math.min(records.size(), i + BATCH))));
    }
  }

  private void ended(Talk talk) {
    Peer peer = talk.peer;
    talk.stream.close();
    if (peer != null && current.remove(peer, talk)) {
      LOG.debug("member {} is disconnected", peer.id);
      peer.connection = null;
      talk.stream.connection().close();
      listener.changed(peer, false);
    }
    talk.greeted.complete(null);
  }
}
