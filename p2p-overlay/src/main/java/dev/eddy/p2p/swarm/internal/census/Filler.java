package dev.eddy.p2p.swarm.internal.census;

import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.internal.members.Member;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.sites.SiteConnections;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.Comparator;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * {@code /eddy/filler/1.0.0}: bytes that mean nothing, from a member of another site. They stand in
 * for the origin's on a site's uplink, while a made-up stream is rehearsed.
 */
public final class Filler {
  private static final String PROTOCOL = "/eddy/filler/1.0.0";
  private static final long MAX_BYTES = 64 << 20;
  private static final int MAX_SENDING = 1024;

  /** Random, in case a link compresses. */
  private static final byte[] MESSAGE = new byte[16 * 1024];

  static {
    new SplittableRandom(1).nextBytes(MESSAGE);
  }

  private final PeerTable peerTable;
  private final SiteConnections connections;
  private BooleanSupplier offered = () -> false;
  private int sending;
  private long drawn;

  Filler(PeerTable peerTable, Host host, SiteConnections connections) {
    this.peerTable = peerTable;
    this.connections = connections;
    host.handle(PROTOCOL, this::serve);
  }

  /** Members get bytes only while this holds. */
  public void offerWhile(BooleanSupplier condition) {
    offered = condition;
  }

  /**
   * Outside this site: the member of its {@code --peer} list, or else that one. Null if neither is.
   */
  public @Nullable Member source(PeerId otherwise) {
    return peerTable.all().stream()
        .filter(
            peer ->
                peer.member.knowsCensus()
                    && !peer.member.gone()
                    && !peer.member.site().equals(peerTable.self.site()))
        .filter(peer -> (peer.connected() && peer.isOwnBootstrap()) || peer.id.equals(otherwise))
        .min(Comparator.comparing(peer -> !peer.isOwnBootstrap()))
        .map(peer -> peer.member)
        .orElse(null);
  }

  /**
   * {@code got} hears of bytes as they come. Completes at their end, whole or not; cancelling stops
   * them.
   */
  public CompletableFuture<Void> draw(PeerId source, long bytes, IntConsumer got) {
    CompletableFuture<Void> ended = new CompletableFuture<>();
    Peer peer = peerTable.get(source);
    Runnable draw = () -> draw(peer == null ? null : peer.connection, bytes, got, ended);
    if (peer == null || peer.connected() || !connections.dial(peer, draw)) {
      draw.run();
    }
    if (peer != null) {
      connections.used(peer);
    }
    return ended;
  }

  /** In bytes, since the start. */
  public long drawn() {
    return drawn;
  }

  private void draw(
      @Nullable Connection connection, long bytes, IntConsumer got, CompletableFuture<Void> ended) {
    if (connection == null || ended.isDone()) {
      ended.complete(null);
      return;
    }
    Stream stream = connection.open(PROTOCOL);
    ended.whenComplete((done, cancelled) -> stream.reset());
    ProtoStreams.send(stream, SwarmProto.FillerRequest.newBuilder().setBytes(bytes));
    stream.read(
        MESSAGE.length,
        new Stream.Listener() {
          @Override
          public void message(ByteBuf borrowed) {
            drawn += borrowed.readableBytes();
            got.accept(borrowed.readableBytes());
          }

          @Override
          public void ended(@Nullable Throwable failure) {
            ended.complete(null);
          }
        });
  }

  private void serve(Stream stream) {
    ProtoStreams.read(
        stream,
        16,
        SwarmProto.FillerRequest.parser(),
        request -> {
          if (peerTable.get(stream.connection().peer()) == null
              || request.getBytes() > MAX_BYTES
              || sending >= MAX_SENDING) {
            throw new IllegalArgumentException("more than a rehearsal needs");
          }
          sending++;
          send(stream, request.getBytes());
        },
        stream::close);
  }

  private void send(Stream stream, long bytes) {
    long left = bytes;
    CompletableFuture<Void> sent = CompletableFuture.completedFuture(null);
    while (left > 0
        && sent.isDone()
        && !sent.isCompletedExceptionally()
        && offered.getAsBoolean()) {
      int count = (int) Math.min(left, MESSAGE.length);
      left -= count;
      sent = stream.send(Unpooled.wrappedBuffer(MESSAGE, 0, count));
    }
    long rest = left;
    if (sent.isDone()) {
      sending--;
      stream.close();
    } else {
      sent.whenComplete((done, failure) -> send(stream, failure == null ? rest : 0));
    }
  }
}
