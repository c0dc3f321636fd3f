package dev.eddy.p2p.wire;

import com.google.protobuf.ByteString;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.wire.proto.RelayProto;
import io.netty.channel.ChannelFutureListener;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A relay's client, and DCUtR. All its sockets leave from one local port, so the address that a
 * relay sees is the one at which most NATs let a peer's simultaneous dial in. On the loop.
 */
final class HolePunching implements NatTraversal {
  static final String DCUTR = "/libp2p/dcutr";

  /** A lost SYN is sent again after a second, and again two later. */
  private static final Duration DIAL = Duration.ofSeconds(2);

  private static final int ATTEMPTS = 3;
  private static final int MAX_ADDRESSES = 4;
  private static final int MAX_CALLS = 64;
  private static final Duration PATIENCE = Duration.ofSeconds(20);
  private static final Duration GRACE = Duration.ofSeconds(1);
  private static final Duration RENEWAL = Duration.ofMinutes(20);

  /** What it needs of its host. */
  interface Dialler {
    /**
     * From this local port, which other sockets may share; 0 for any. As a {@code server} it awaits
     * the peer's handshake.
     */
    CompletableFuture<Connection> dialFrom(
        int port, Multiaddr address, boolean server, Duration timeout);

    CompletableFuture<Boolean> mapPort();
  }

  private final HostContext node;
  private final Dialler dialler;

  /** By address, with its peer ID. */
  private final Map<Multiaddr, CompletableFuture<Connection>> relays = new HashMap<>();

  private final Set<Connection> reserved = new HashSet<>();

  /** For each peer that is being met: its direct connection, however that comes about. */
  private final Map<PeerId, CompletableFuture<Connection>> meetings = new HashMap<>();

  /** The local port, once the first relay has been dialled. */
  private CompletableFuture<Integer> port = CompletableFuture.completedFuture(0);

  HolePunching(HostContext node, Dialler dialler) {
    this.node = node;
    this.dialler = dialler;
    node.handlers().put(RelayServer.STOP, stream -> called((MessageStream) stream));
  }

  /** The host has a new direct connection. */
  void connected(Connection connection) {
    CompletableFuture<Connection> meeting = meetings.get(connection.peer());
    if (meeting != null) {
      meeting.complete(connection);
    }
  }

  @Override
  public CompletableFuture<@Nullable String> outsideOf(Connection connection) {
    TcpConnection tcp = (TcpConnection) connection;
    return tcp.observed.thenApply(
        seen -> seen == null || seen.host().equals(tcp.localAddress().host()) ? null : seen.host());
  }

  @Override
  public CompletableFuture<Boolean> mapPort() {
    return dialler.mapPort();
  }

  private CompletableFuture<Connection> relayAt(Multiaddr address) {
    CompletableFuture<Connection> known = relays.get(address);
    if (known != null) {
      return known;
    }
    // With no connection left, the old port may be taken, and is of no use.
    CompletableFuture<Integer> from =
        relays.isEmpty() ? CompletableFuture.completedFuture(0) : port;
    CompletableFuture<Connection> made =
        from.thenCompose(
            local -> dialler.dialFrom(local, address, false, node.limits().handshake()));
    port =
        made.thenApply(connection -> ((TcpConnection) connection).localAddress().port())
            .exceptionallyCompose(failure -> from);
    relays.put(address, made);
    made.thenCompose(Connection::closed)
        .whenComplete((closed, failure) -> relays.remove(address, made));
    return made;
  }

  @Override
  public CompletableFuture<Connection> reserve(Multiaddr relay) {
    return relayAt(relay).thenCompose(this::reserveOn);
  }

  private CompletableFuture<Connection> reserveOn(Connection relay) {
    reserved.add(relay);
    relay.closed().thenRun(() -> reserved.remove(relay));
    CompletableFuture<Connection> made =
        ask(
            relay,
            RelayProto.Hop.newBuilder().setType(RelayProto.Hop.Type.RESERVE),
            stream -> {
              stream.close();
              return CompletableFuture.completedFuture(relay);
            });
    made.whenComplete(
        (same, failure) -> {
          if (failure == null) {
            Future<?> renewal = after(RENEWAL, () -> reserveOn(relay));
            relay.closed().thenRun(() -> renewal.cancel(false));
          } else {
            relay.close();
          }
        });
    return made;
  }

  private CompletableFuture<Connection> ask(
      Connection relay,
      RelayProto.Hop.Builder request,
      Function<MessageStream, CompletableFuture<Connection>> granted) {
    MessageStream stream = (MessageStream) relay.open(RelayServer.HOP);
    CompletableFuture<CompletableFuture<Connection>> result = new CompletableFuture<>();
    Future<?> limit = after(PATIENCE, stream::reset);
    RelayMessages.send(stream, request);
    RelayMessages.read(
        stream,
        RelayProto.Hop.parser(),
        answer -> {
          limit.cancel(false);
          if (answer.getStatus() == RelayProto.Status.OK && !result.isDone()) {
            result.complete(granted.apply(stream));
          } else {
            String status = answer.getStatus().name().toLowerCase(Locale.ROOT).replace('_', ' ');
            result.completeExceptionally(new IOException("the relay answered: " + status));
            stream.reset();
          }
        },
        () -> result.completeExceptionally(new IOException("the relay did not answer")));
    return result.thenCompose(made -> made);
  }

  /** Runs pnet, TLS and yamux over a circuit. It carries nothing but the meeting. */
  private CompletableFuture<Connection> secure(
      MessageStream circuit, boolean dialled, PeerId peer) {
    Connection relay = circuit.connection();
    CircuitChannel channel = new CircuitChannel(circuit);
    HostContext limited = node.only(Map.of(DCUTR, stream -> answerPunch(stream, relay)));
    CompletableFuture<TcpConnection> secured = new Handshake(limited, dialled, peer).begin(channel);
    node.loop().register(channel).addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
    return secured.thenApplyAsync(connection -> connection, node.loop());
  }

  /** It fails after a time. */
  private CompletableFuture<Connection> meeting(PeerId peer) {
    CompletableFuture<Connection> known = meetings.get(peer);
    if (known != null) {
      return known;
    }
    CompletableFuture<Connection> meeting = new CompletableFuture<>();
    meetings.put(peer, meeting);
    Future<?> limit = after(PATIENCE, () -> giveUp(meeting));
    meeting.whenComplete(
        (direct, failure) -> {
          meetings.remove(peer);
          limit.cancel(false);
        });
    return meeting;
  }

  private static void giveUp(CompletableFuture<Connection> meeting) {
    meeting.completeExceptionally(
        new IOException(
            "no hole could be punched: a NAT on the way changes its port for each peer, or a firewall forbids it"));
  }

  private void follow(
      CompletableFuture<Connection> circuit, CompletableFuture<Connection> meeting) {
    circuit.whenComplete(
        (relayed, failure) -> {
          if (failure != null) {
            meeting.completeExceptionally(failure);
          } else {
            // The other side's handshake may end a moment later than this one's.
            meeting.whenComplete((direct, none) -> after(GRACE, relayed::close));
            relayed.closed().thenRun(() -> after(GRACE, () -> giveUp(meeting)));
          }
        });
  }

  @Override
  public CompletableFuture<Connection> punch(Multiaddr address, PeerId peer) {
    CompletableFuture<Connection> meeting = meeting(peer);
    RelayProto.Hop.Builder call =
        RelayProto.Hop.newBuilder()
            .setType(RelayProto.Hop.Type.CONNECT)
            .setPeer(RelayProto.Endpoint.newBuilder().setId(RelayMessages.bytes(peer)));
    CompletableFuture<Connection> relay = relayAt(address);
    follow(
        relay.thenCompose(
            connection -> ask(connection, call, circuit -> secure(circuit, true, peer))),
        meeting);
    meeting.whenComplete((direct, failure) -> after(PATIENCE, this::closeSpareRelays));
    return meeting.copy();
  }

  private void closeSpareRelays() {
    for (CompletableFuture<Connection> relay :
        meetings.isEmpty()
            ? List.copyOf(relays.values())
            : List.<CompletableFuture<Connection>>of()) {
      if (relay.isDone() && !relay.isCompletedExceptionally() && !reserved.contains(relay.join())) {
        relay.join().close();
      }
    }
  }

  /** A relay passes a call on. */
  private void called(MessageStream stream) {
    RelayMessages.read(
        stream,
        RelayProto.Stop.parser(),
        call -> {
          PeerId caller = RelayMessages.peer(call.getPeer().getId());
          boolean taken = reserved.contains(stream.connection()) && meetings.size() < MAX_CALLS;
          RelayMessages.send(
              stream,
              RelayProto.Stop.newBuilder()
                  .setType(RelayProto.Stop.Type.STATUS)
                  .setStatus(taken ? RelayProto.Status.OK : RelayProto.Status.CONNECTION_FAILED));
          if (!taken) {
            stream.close();
            return;
          }
          CompletableFuture<Connection> meeting = meeting(caller);
          CompletableFuture<Connection> circuit = secure(stream, false, caller);
          follow(circuit, meeting);
          circuit.thenAccept(
              relayed -> beginPunch(relayed, stream.connection(), meeting, ATTEMPTS));
        },
        stream::close);
  }

  /** Tells the address that the relay sees, and then those that the host listens at. */
  private void tellAddresses(Stream stream, Connection relay) {
    ((TcpConnection) relay)
        .observed.thenAccept(
            seen -> {
              RelayProto.HolePunch.Builder message =
                  RelayProto.HolePunch.newBuilder().setType(RelayProto.HolePunch.Type.CONNECT);
              if (seen != null) {
                message.addAddresses(ByteString.copyFrom(seen.toBytes()));
              }
              node.addresses().get().stream()
                  .limit(MAX_ADDRESSES - 1)
                  .forEach(own -> message.addAddresses(ByteString.copyFrom(own.toBytes())));
              RelayMessages.send(stream, message);
            });
  }

  private static List<Multiaddr> addressesIn(RelayProto.HolePunch message, PeerId peer) {
    return message.getAddressesList().stream()
        .map(IdentifyProtocol::dialable)
        .filter(Objects::nonNull)
        .limit(MAX_ADDRESSES)
        .map(address -> address.withPeer(peer))
        .toList();
  }

  /** The side that was called times the round trip, and dials when the caller does. */
  private void beginPunch(
      Connection relayed, Connection relay, CompletableFuture<Connection> meeting, int attempts) {
    if (attempts == 0) {
      giveUp(meeting);
    }
    if (meeting.isDone()) {
      return;
    }
    Stream stream = relayed.open(DCUTR);
    long askedAt = System.nanoTime();
    AtomicBoolean answered = new AtomicBoolean();
    tellAddresses(stream, relay);
    RelayMessages.read(
        stream,
        RelayProto.HolePunch.parser(),
        answer -> {
          if (answered.getAndSet(true)) {
            throw new IllegalArgumentException("a second answer");
          }
          RelayMessages.send(
              stream, RelayProto.HolePunch.newBuilder().setType(RelayProto.HolePunch.Type.SYNC));
          stream.close();
          Duration halfTrip = Duration.ofNanos((System.nanoTime() - askedAt) / 2);
          after(
              halfTrip,
              () ->
                  addressesIn(answer, relayed.peer()).stream()
                      .limit(1)
                      .forEach(address -> dial(relay, address, true)));
          after(
              halfTrip.plus(DIAL).plus(GRACE),
              () -> beginPunch(relayed, relay, meeting, attempts - 1));
        },
        stream::close);
  }

  private void answerPunch(Stream stream, Connection relay) {
    List<Multiaddr> theirs = new ArrayList<>();
    AtomicInteger heard = new AtomicInteger();
    RelayMessages.read(
        stream,
        RelayProto.HolePunch.parser(),
        message -> {
          int turn = heard.incrementAndGet();
          if (turn == 1 && message.getType() == RelayProto.HolePunch.Type.CONNECT) {
            theirs.addAll(addressesIn(message, stream.connection().peer()));
            tellAddresses(stream, relay);
          } else if (turn == 2
              && message.getType() == RelayProto.HolePunch.Type.SYNC
              && meetings.containsKey(stream.connection().peer())) {
            theirs.forEach(address -> dial(relay, address, false));
          } else {
            throw new IllegalArgumentException("out of turn");
          }
        },
        stream::close);
  }

  /** A success reaches {@link #connected}. */
  private void dial(Connection relay, Multiaddr address, boolean server) {
    var unused =
        dialler.dialFrom(((TcpConnection) relay).localAddress().port(), address, server, DIAL);
  }

  private Future<?> after(Duration pause, Runnable job) {
    return node.loop().schedule(job, pause.toNanos(), TimeUnit.NANOSECONDS);
  }
}
