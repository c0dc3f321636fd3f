package dev.eddy.p2p.swarm.internal.dial;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.NatView;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.NatTraversal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Connects this node to the members of its mesh that are behind another NAT. It learns its outside
 * address from any member that it dials; only if it needs to does it then take relays, ask its
 * router for a port, and punch holes. On the node's loop.
 */
public final class NatCrossing implements Membership.Listener {
  private static final Logger LOG = LoggerFactory.getLogger(NatCrossing.class);
  private static final Duration TICK = Duration.ofMillis(250);
  private static final int MAX_PUNCHES = 8;

  /** The pause after a failure starts at this, and grows fourfold. */
  private static final Duration FIRST_PAUSE = Duration.ofSeconds(10);

  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(30);

  /** The attempts at one relay, or at one member by one outside address. */
  private static final class Attempts {
    boolean underWay;
    int failures;
    long notBefore;
  }

  private final Loop loop;
  private final PeerTable peerTable;
  private final NatTraversal traversal;
  private final Membership membership;
  private final DialBack dialBack;
  private final Map<String, Attempts> attempts = new LruMap<>(4096);

  /** Members outside this node's NAT that it has dialled, and so that others can. */
  private final Map<Connection, Multiaddr> outsiders = new LinkedHashMap<>();

  private final List<Multiaddr> relays = new ArrayList<>();
  private final Set<Connection> punched = new HashSet<>();
  private Loop.Timer timer = Loop.Timer.NONE;
  private String outside = "";
  private boolean mapsPorts;
  private boolean askedRouter;
  private int punching;
  private int reserving;
  private boolean closed;

  public NatCrossing(
      Loop loop,
      PeerTable peerTable,
      NatTraversal traversal,
      Membership membership,
      DialBack dialBack) {
    this.loop = loop;
    this.peerTable = peerTable;
    this.traversal = traversal;
    this.membership = membership;
    this.dialBack = dialBack;
  }

  public void mapPorts(boolean allowed) {
    mapsPorts = allowed;
  }

  public void close() {
    closed = true;
    timer.cancel();
  }

  @Override
  public void connected(Peer peer, Connection connection) {
    if (connection.dialled() && !punched.contains(connection)) {
      traversal.outsideOf(connection).thenAccept(seen -> observed(peer, connection, seen));
    }
  }

  private void observed(Peer peer, Connection connection, @Nullable String seen) {
    if (closed || !connection.isOpen() || (seen == null && !peer.configured)) {
      return;
    }
    if (seen != null && peer.member.nat().outside().isEmpty()) {
      outsiders.put(connection, connection.remoteAddress().withPeer(peer.id));
    }
    outsiders.keySet().removeIf(each -> !each.isOpen());
    // A NAT may have several addresses, so the first holds for as long as its connection.
    boolean isFirst =
        outsiders.isEmpty() || outsiders.keySet().iterator().next().equals(connection);
    String now = Objects.requireNonNullElse(seen, "");
    if (isFirst && !now.equals(outside)) {
      outside = now;
      askedRouter = false;
      attempts.clear();
      publish();
      timer.cancel();
      tick();
    }
  }

  private void publish() {
    if (!closed) {
      membership.reachedBy(
          outside.isEmpty() ? NatView.NONE : new NatView(outside, List.copyOf(relays)));
    }
  }

  private void tick() {
    if (outside.isEmpty()) {
      return;
    }
    timer = loop.schedule(TICK, this::tick);
    List<Peer> apart =
        peerTable.site().stream()
            .filter(
                peer ->
                    !peer.connected()
                        && !peer.member.gone()
                        && peer.member.nat().isApartFrom(peerTable.self.nat()))
            .toList();
    if (apart.isEmpty()) {
      return;
    }
    List.copyOf(outsiders.values()).forEach(this::reserve);
    if (mapsPorts && !askedRouter) {
      askedRouter = true;
      traversal
          .mapPort()
          .thenAccept(
              mapped ->
                  LOG.info(
                      mapped
                          ? "the router forwards a port to this node"
                          : "the router forwards no port to this node"));
    }
    for (Peer peer : apart) {
      List<Multiaddr> its = peer.member.nat().relays();
      if (its.isEmpty()) {
        peer.unreached =
            "both are behind NAT, and it has no relay; give a --peer that has a public address";
      }
      // Of each two, one calls.
      if (!its.isEmpty() && (peerTable.self.id().compareTo(peer.id) < 0 || relays.isEmpty())) {
        punch(peer, its);
      } else if (!its.isEmpty()) {
        peer.unreached =
            "both are behind NAT, and it has punched no hole to this node; a NAT on the way may change its port for each peer";
      }
    }
  }

  /** Null unless one may begin now. */
  private @Nullable Attempts begin(String name) {
    Attempts made = attempts.computeIfAbsent(name, unused -> new Attempts());
    if (made.underWay || (made.failures > 0 && loop.nanos() - made.notBefore < 0)) {
      return null;
    }
    made.underWay = true;
    return made;
  }

  private void ended(Attempts made, boolean failed) {
    made.underWay = false;
    made.failures = failed ? made.failures + 1 : 0;
    made.notBefore =
        loop.nanos()
            + Math.min(
                LONGEST_PAUSE.toNanos(),
                FIRST_PAUSE.toNanos() << (2 * Math.min(4, Math.max(0, made.failures - 1))));
  }

  private void reserve(Multiaddr relay) {
    Attempts made =
        relays.contains(relay) || relays.size() + reserving >= NatView.MAX_RELAYS
            ? null
            : begin(relay.toString());
    if (made == null) {
      return;
    }
    reserving++;
    traversal
        .reserve(relay)
        .whenComplete(
            (connection, failure) -> {
              reserving--;
              ended(made, failure != null);
              if (connection != null) {
                relays.add(relay);
                publish();
                connection
                    .closed()
                    .thenRun(
                        () -> {
                          relays.remove(relay);
                          publish();
                        });
              }
            });
  }

  private void punch(Peer peer, List<Multiaddr> its) {
    Attempts made =
        punching >= MAX_PUNCHES || reserving > 0
            ? null
            : begin(peer.id + " " + peer.member.nat().outside());
    if (made == null) {
      return;
    }
    punching++;
    peer.unreached =
        made.failures == 0 ? "both are behind NAT, and a hole is being punched" : peer.unreached;
    traversal
        .punch(its.get(made.failures % its.size()), peer.id)
        .thenCompose(
            connection -> {
              punched.add(connection);
              connection.closed().thenRun(() -> punched.remove(connection));
              dialBack.reached();
              return connection.dialled()
                  ? membership.greet(connection, false)
                  : CompletableFuture.completedFuture(null);
            })
        .whenComplete(
            (greeted, failure) -> {
              punching--;
              ended(made, !peer.connected());
              if (failure != null) {
                peer.unreached = "both are behind NAT, and " + DialErrors.describe(failure);
              }
            });
  }
}
