package dev.eddy.p2p.wire;

import com.google.protobuf.ByteString;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.wire.proto.RelayProto;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.ProtocolException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The relay's side of circuit relay v2: joins two peers that cannot dial each other, for long
 * enough to punch a hole and too briefly for media. On the loop.
 */
final class RelayServer {
  static final String HOP = "/libp2p/circuit/relay/0.2.0/hop";
  static final String STOP = "/libp2p/circuit/relay/0.2.0/stop";

  /** In each direction. */
  static final int CIRCUIT_BYTES = 128 * 1024;

  static final int MAX_CIRCUITS_PER_PEER = 32;
  private static final int MAX_CIRCUITS = 1024;
  private static final int MAX_RESERVATIONS = 4096;
  private static final int CIRCUIT_SECONDS = 60;
  private static final Duration RESERVED = Duration.ofHours(1);
  private static final RelayProto.Limit LIMIT =
      RelayProto.Limit.newBuilder().setSeconds(CIRCUIT_SECONDS).setBytes(CIRCUIT_BYTES).build();

  private final HostContext node;

  /** Each lasts as long as its connection. */
  private final Map<PeerId, Connection> reservations = new HashMap<>();

  /** By the peer that asked. */
  private final Map<PeerId, Integer> circuits = new HashMap<>();

  private int open;

  RelayServer(HostContext node) {
    this.node = node;
    node.handlers().put(HOP, stream -> serve((MessageStream) stream));
  }

  private void serve(MessageStream stream) {
    Future<?> limit = node.loop().schedule(stream::reset, CIRCUIT_SECONDS, TimeUnit.SECONDS);
    CompletableFuture<Void> over = new CompletableFuture<>();
    AtomicBoolean asked = new AtomicBoolean();
    RelayMessages.read(
        stream,
        RelayProto.Hop.parser(),
        request -> {
          if (asked.getAndSet(true) || request.getType() == RelayProto.Hop.Type.STATUS) {
            throw new IllegalArgumentException("a stream has one request");
          } else if (request.getType() == RelayProto.Hop.Type.RESERVE) {
            reserve(stream);
          } else {
            connect(stream, RelayMessages.peer(request.getPeer().getId()), over);
          }
        },
        () -> {
          limit.cancel(false);
          stream.close();
          over.complete(null);
        });
  }

  private static RelayProto.Hop.Builder status(RelayProto.Status status) {
    return RelayProto.Hop.newBuilder().setType(RelayProto.Hop.Type.STATUS).setStatus(status);
  }

  private static void finish(Stream stream, RelayProto.Hop.Builder answer) {
    RelayMessages.send(stream, answer);
    stream.close();
  }

  private void reserve(Stream stream) {
    Connection connection = stream.connection();
    if (reservations.size() >= MAX_RESERVATIONS && !reservations.containsKey(connection.peer())) {
      finish(stream, status(RelayProto.Status.RESERVATION_REFUSED));
      return;
    }
    if (!connection.equals(reservations.put(connection.peer(), connection))) {
      connection.closed().thenRun(() -> reservations.remove(connection.peer(), connection));
    }
    RelayProto.Hop.Reservation.Builder reservation =
        RelayProto.Hop.Reservation.newBuilder()
            .setExpire(Instant.now().plus(RESERVED).getEpochSecond());
    for (Multiaddr address : node.addresses().get()) {
      reservation.addAddresses(
          ByteString.copyFrom(address.withPeer(node.identity().peerId()).toBytes()));
    }
    finish(stream, status(RelayProto.Status.OK).setReservation(reservation).setLimit(LIMIT));
  }

  private void connect(MessageStream caller, PeerId called, CompletableFuture<Void> over) {
    PeerId from = caller.connection().peer();
    Connection connection = reservations.get(called);
    if (connection == null
        || open >= MAX_CIRCUITS
        || circuits.getOrDefault(from, 0) >= MAX_CIRCUITS_PER_PEER) {
      finish(
          caller,
          status(
              connection == null
                  ? RelayProto.Status.NO_RESERVATION
                  : RelayProto.Status.RESOURCE_LIMIT_EXCEEDED));
      return;
    }
    open++;
    circuits.merge(from, 1, Integer::sum);
    MessageStream callee = (MessageStream) connection.open(STOP);
    over.thenRun(
        () -> {
          open--;
          circuits.computeIfPresent(from, (peer, count) -> count == 1 ? null : count - 1);
          callee.reset();
        });
    RelayMessages.send(
        callee,
        RelayProto.Stop.newBuilder()
            .setType(RelayProto.Stop.Type.CONNECT)
            .setPeer(RelayProto.Endpoint.newBuilder().setId(RelayMessages.bytes(from)))
            .setLimit(LIMIT));
    AtomicBoolean joined = new AtomicBoolean();
    RelayMessages.read(
        callee,
        RelayProto.Stop.parser(),
        answer -> {
          if (answer.getStatus() != RelayProto.Status.OK) {
            throw new IllegalArgumentException("the peer has refused");
          }
          joined.set(true);
          RelayMessages.send(caller, status(RelayProto.Status.OK).setLimit(LIMIT));
          caller.passOn(new Pipe(callee));
          callee.passOn(new Pipe(caller));
        },
        () -> {
          if (!joined.get()) {
            finish(caller, status(RelayProto.Status.CONNECTION_FAILED));
          }
        });
  }

  /** One direction of a circuit. */
  private static final class Pipe implements StreamListener {
    private final MessageStream to;
    private int carried;

    Pipe(MessageStream to) {
      this.to = to;
    }

    @Override
    public void data(ByteBuf bytes) throws IOException {
      carried += bytes.readableBytes();
      if (carried > CIRCUIT_BYTES) {
        throw new ProtocolException("a circuit carries at most " + CIRCUIT_BYTES + " bytes");
      }
      to.sendRaw(Unpooled.copiedBuffer(bytes));
    }

    @Override
    public void ended(@Nullable Throwable failure) {
      if (failure == null) {
        to.close();
      } else {
        to.reset();
      }
    }
  }
}
