package dev.eddy.p2p.swarm.internal.members;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.internal.Whereabouts;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * {@code /eddy/members/1.0.0}: exchanges member records, and keeps one connection to each member.
 */
public final class Membership {
  public static final String PROTOCOL = "/eddy/members/1.0.0";

  private static final Logger LOG = LoggerFactory.getLogger(Membership.class);
  private static final int BATCH = 16;
  private static final int MAX_MESSAGE_BYTES = (BATCH + 1) * Member.MAX_BYTES;

  /** News goes to a few: a member that joins tells everyone else itself. */
  private static final int FANOUT = 3;

  /** News waits so long for more, so that a crowd of newcomers costs few messages. */
  private static final Duration GATHERING = Duration.ofMillis(100);

  private static final Duration LONG_LIST = Duration.ofMillis(500);

  /** The loser of two connections is given this long to finish what it carries. */
  private static final Duration RETIREMENT = Duration.ofSeconds(5);

  private static final Duration GOODBYE_WAIT = Duration.ofMillis(500);

  /** Hears of changes. */
  public interface Listener {
    /** The peer has a new connection. */
    default void connected(Peer peer, Connection connection) {}

    /** The peer has been told of every member, on a new stream. */
    default void introduced(Peer peer) {}

    /**
     * Its record is new, it lost its connection, or the meshes have changed; {@code joining} if
     * this node is the newcomer.
     */
    default void changed(Peer peer, boolean joining) {}

    /** Any message, after the members in it have been taken in. */
    default void heard(Peer from, SwarmProto.Gossip gossip) {}
  }

  /** One connection's stream. */
  private static final class GossipStream {
    final Stream stream;
    final CompletableFuture<Void> greeted = new CompletableFuture<>();
    SwarmProto.Hello diallers;
    long boot;
    @Nullable Peer peer;

    GossipStream(Stream stream, SwarmProto.Hello own) {
      this.stream = stream;
      this.diallers = own;
    }
  }

  private final Loop loop;
  private final RandomGenerator random;
  private final SwarmSettings settings;
  private final PeerTable peerTable;

  private final Host host;
  private final List<Listener> listeners = new ArrayList<>();
  private final long boot;
  private final Map<Peer, GossipStream> current = new LinkedHashMap<>();
  private final Set<Peer> unspread = new LinkedHashSet<>();
  private long connections;
  private boolean dialable;
  private Whereabouts place;
  private NatView nat = NatView.NONE;
  private Profile profile = Profile.NONE;

  /** Records that have come with more on their heels, and whether this node is the newcomer. */
  private final Map<Peer, Boolean> untold = new LinkedHashMap<>();

  public Membership(
      Loop loop, RandomGenerator random, SwarmSettings settings, PeerTable peerTable, Host host) {
    this.loop = loop;
    this.random = random;
    this.settings = settings;
    this.peerTable = peerTable;

    this.host = host;

    this.dialable = peerTable.self.dialable();
    this.boot = random.nextLong();
    this.place = peerTable.self.place();

    host.handle(PROTOCOL, stream -> open(stream, false));
    host.watchAddresses(() -> announce(peerTable.self.sequence() + 1, peerTable.self.gone()));
  }

  public void addListener(Listener listener) {
    listeners.add(listener);
  }

  /** Greets a peer that this node dialled. Completes when it has answered, or will not. */
  public CompletableFuture<Void> greet(Connection connection, boolean configured) {
    return open(connection.open(PROTOCOL), configured).greeted;
  }

  /** Completes when every member has been told, or after a short wait. */
  public CompletableFuture<Void> goodbye() {
    CompletableFuture<Void> done = new CompletableFuture<>();
    Loop.Timer timer = loop.schedule(GOODBYE_WAIT, () -> done.complete(null));
    // The number tells the others when this node left.
    announce(Math.max(peerTable.self.sequence() + 1, loop.millis()), true)
        .whenComplete(
            (sent, failure) -> {
              timer.cancel();
              done.complete(null);
            });
    return done;
  }

  /** Tells every member, if that is a change. */
  public void dialable(boolean now) {
    if (now != dialable) {
      dialable = now;
      if (now) {
        LOG.info("this node can be dialled now");
      } else {
        LOG.warn(
            "members cannot dial this node at {}, so it will fetch only for its own viewers; open the port or set --announce",
            host.addresses());
      }
      announce(peerTable.self.sequence() + 1, peerTable.self.gone());
    }
  }

  /** Tells every member, if that is a change. */
  public void moveTo(Whereabouts now) {
    if (!now.equals(place)) {
      place = now;
      announce(peerTable.self.sequence() + 1, peerTable.self.gone());
    }
  }

  /** Tells every member, if that is a change. */
  public void reachedBy(NatView now) {
    if (!now.equals(nat)) {
      nat = now;
      announce(peerTable.self.sequence() + 1, peerTable.self.gone());
    }
  }

  /** Tells every member, if that is a change. */
  public void describe(Profile now) {
    if (!now.equals(profile)) {
      profile = now;
      announce(peerTable.self.sequence() + 1, peerTable.self.gone());
    }
  }

  private void tellListeners() {
    Map<Peer, Boolean> news = new LinkedHashMap<>(untold);
    untold.clear();
    if (peerTable.takeRegrouped()) {
      List.copyOf(peerTable.all()).forEach(peer -> news.putIfAbsent(peer, false));
    }
    news.forEach((peer, joining) -> listeners.forEach(each -> each.changed(peer, joining)));
  }

  private CompletableFuture<Void> announce(long sequence, boolean gone) {
    peerTable.become(
        Member.sign(settings, host.addresses(), place, nat, profile, sequence, gone, dialable));
    loop.execute(this::tellListeners);
    return CompletableFuture.allOf(
        List.copyOf(current.values()).stream()
            .map(
                link ->
                    ProtoStreams.send(
                        link.stream,
                        SwarmProto.Gossip.newBuilder().addMembers(peerTable.self.signed())))
            .toArray(CompletableFuture<?>[]::new));
  }

  private GossipStream open(Stream stream, boolean configured) {
    SwarmProto.Hello hello =
        SwarmProto.Hello.newBuilder()
            .setBoot(boot)
            .setConfigured(configured)
            .setNumber(++connections)
            .setWellInformed(peerTable.exceedsAMesh())
            .build();
    GossipStream link = new GossipStream(stream, hello);
    ProtoStreams.send(
        stream,
        SwarmProto.Gossip.newBuilder()
            .setHello(hello)
            .addAllSummary(peerTable.summary())
            .addMembers(peerTable.self.signed()));
    ProtoStreams.read(
        stream,
        MAX_MESSAGE_BYTES,
        SwarmProto.Gossip.parser(),
        gossip -> hear(link, gossip),
        () -> ended(link));
    return link;
  }

  private void hear(GossipStream link, SwarmProto.Gossip gossip) {
    Connection connection = link.stream.connection();
    List<Peer> news = new ArrayList<>();
    for (SwarmProto.SignedMember signed : gossip.getMembersList()) {
      Member member = peerTable.open(signed);
      if (member != null && member.id().equals(peerTable.self.id())) {
        // A record from an earlier run, made when the clock was further on.
        announce(member.sequence() + 1, peerTable.self.gone());
      } else if (member != null) {
        Peer peer = peerTable.update(member);
        if (peer != null) {
          news.add(peer);
        }
      }
    }
    if (link.peer == null) {
      Peer peer = peerTable.get(connection.peer());
      if (peer == null || !gossip.hasHello()) {
        throw new IllegalArgumentException("the first message must introduce its sender");
      }
      link.peer = peer;
      link.boot = gossip.getHello().getBoot();
      if (!connection.dialled()) {
        link.diallers = gossip.getHello();
      }
      adopt(peer, link);
      // Else a crowd that joins at once would send its whole list on each of its connections.
      if (!gossip.getHello().getWellInformed()) {
        tell(link, peerTable.missingFrom(gossip.getSummaryList()));
      }
      listeners.forEach(listener -> listener.introduced(peer));
    } else if (gossip.getSummaryCount() > 0) {
      tell(link, peerTable.missingFrom(gossip.getSummaryList()));
    }
    boolean wasWaiting = !untold.isEmpty();
    news.forEach(peer -> untold.put(peer, connection.dialled()));
    // Whom to dial depends on the size of the site, so a long list is heard out first.
    if (gossip.getMembersCount() < BATCH) {
      tellListeners();
    } else if (!wasWaiting && !untold.isEmpty()) {
      loop.schedule(LONG_LIST, this::tellListeners);
    }
    queue(news);
    for (Listener listener : listeners) {
      listener.heard(link.peer, gossip);
    }
    link.greeted.complete(null);
  }

  /** Dropped if the peer is not connected. */
  public void post(Peer peer, SwarmProto.Gossip.Builder gossip) {
    GossipStream link = current.get(peer);
    if (link != null) {
      ProtoStreams.send(link.stream, gossip);
    }
  }

  private void adopt(Peer peer, GossipStream link) {
    GossipStream rival = current.get(peer);
    boolean contested = rival != null && rival.stream.connection().isOpen();
    if (rival != null && contested) {
      boolean wins = link.boot != rival.boot || preference().compare(link, rival) > 0;
      loop.schedule(RETIREMENT, () -> retire(peer, wins ? rival : link));
      if (!wins) {
        return;
      }
    } else {
      LOG.debug("member {} is connected", peer.id);
    }
    current.put(peer, link);
    peer.connection = link.stream.connection();
    peer.configured = link.diallers.getConfigured();
    listeners.forEach(listener -> listener.connected(peer, link.stream.connection()));
  }

  private void retire(Peer peer, GossipStream loser) {
    Connection connection = loser.stream.connection();
    if (!connection.equals(peer.connection)) {
      connection.close();
    }
  }

  /** Both ends order two connections alike. An operator's address wins: it may be a proxy. */
  private Comparator<GossipStream> preference() {
    return Comparator.<GossipStream, Boolean>comparing(link -> link.diallers.getConfigured())
        .thenComparing(
            link ->
                link.stream.connection().dialled() ? host.id() : link.stream.connection().peer())
        .thenComparingLong(link -> link.diallers.getNumber());
  }

  /** Asks a peer for whatever gossip has failed to bring. */
  public void compareWith(Peer peer) {
    post(peer, SwarmProto.Gossip.newBuilder().addAllSummary(peerTable.summary()));
  }

  private void queue(List<Peer> news) {
    if (unspread.isEmpty() && !news.isEmpty()) {
      loop.schedule(GATHERING, this::spread);
    }
    unspread.addAll(news);
  }

  private void spread() {
    List<Peer> news = List.copyOf(unspread);
    unspread.clear();
    List<GossipStream> others = new ArrayList<>(current.values());
    for (int i = 0; i < FANOUT && !others.isEmpty(); i++) {
      tell(others.remove(random.nextInt(others.size())), news);
    }
  }

  private static void tell(GossipStream link, Collection<Peer> about) {
    List<SwarmProto.SignedMember> records =
        about.stream().map(peer -> peer.member.signed()).toList();
    for (int i = 0; i < records.size(); i += BATCH) {
      ProtoStreams.send(
          link.stream,
          SwarmProto.Gossip.newBuilder()
              .addAllMembers(records.subList(i, Math.min(records.size(), i + BATCH))));
    }
  }

  private void ended(GossipStream link) {
    Peer peer = link.peer;
    link.stream.close();
    if (peer != null && current.remove(peer, link)) {
      LOG.debug("member {} is disconnected", peer.id);
      peer.connection = null;
      link.stream.connection().close();
      listeners.forEach(listener -> listener.changed(peer, false));
    }
    link.greeted.complete(null);
  }
}
