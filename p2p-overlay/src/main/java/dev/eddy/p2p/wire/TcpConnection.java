package dev.eddy.p2p.wire;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmKey;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Joins a {@link Yamux} session to its secured socket. Lives on the loop. */
final class TcpConnection implements Connection {
  private static final Logger LOG = LoggerFactory.getLogger(TcpConnection.class);

  /** For the messages that have begun to arrive, over all streams. */
  private static final int MAX_GATHERING_BYTES = 64 << 20;

  /** Four whole TLS records. */
  private static final int BATCH_BYTES = 64 << 10;

  /** Checks within {@link HostLimits#silence}. Counting them forgives a pause of this process. */
  private static final int QUIET_CHECKS = 4;

  private final HostContext node;
  private final Channel channel;
  private final PeerId peer;
  private final Multiaddr remoteAddress;
  private final Multiaddr localAddress;
  private final boolean dialled;

  /** One that the peer is known to hold. */
  SwarmKey key;

  /** This side, as the peer sees it. */
  final CompletableFuture<@Nullable Multiaddr> observed = new CompletableFuture<>();

  private final Yamux yamux;
  private final BufferBudget gathering = new BufferBudget(MAX_GATHERING_BYTES);
  private final CompletableFuture<PeerInfo> identified = new CompletableFuture<>();
  private final CompletableFuture<Void> closed = new CompletableFuture<>();
  private @Nullable CompletableFuture<Duration> ping;
  private boolean open = true;
  private boolean pumpScheduled;
  private long bytesReceived;
  private long bytesAtLastCheck;
  private int quietChecks;

  TcpConnection(
      HostContext node,
      Channel channel,
      PeerId peer,
      boolean dialled,
      int initialWindow,
      SwarmKey key) {
    this.key = key;
    this.node = node;
    this.channel = channel;
    this.peer = peer;
    this.remoteAddress = Multiaddr.of((InetSocketAddress) channel.remoteAddress());
    this.localAddress = Multiaddr.of((InetSocketAddress) channel.localAddress());
    this.dialled = dialled;

    this.yamux = new Yamux(dialled, initialWindow, this::accept, this::schedulePump);
  }

  void start() {
    long period = node.limits().silence().toNanos() / QUIET_CHECKS;
    Future<?> checks =
        node.loop().scheduleWithFixedDelay(this::keepAlive, period, period, TimeUnit.NANOSECONDS);
    closed.thenRun(() -> checks.cancel(false));
    YamuxStream stream = yamux.open();
    inTime(
            stream,
            IdentifyProtocol.ask(propose(stream, IdentifyProtocol.PROTOCOL), observed::complete))
        .whenComplete(
            (info, failure) -> {
              observed.complete(null);
              if (failure == null) {
                identified.complete(info);
              } else {
                identified.completeExceptionally(failure);
              }
            });
  }

  @Override
  public PeerId peer() {
    return peer;
  }

  @Override
  public Multiaddr remoteAddress() {
    return remoteAddress;
  }

  Multiaddr localAddress() {
    return localAddress;
  }

  @Override
  public boolean dialled() {
    return dialled;
  }

  @Override
  public CompletableFuture<PeerInfo> identified() {
    return identified;
  }

  @Override
  public Stream open(String protocol) {
    return propose(yamux.open(), protocol);
  }

  /** Callers share the ping that is under way, since other implementations allow only two. */
  @Override
  public CompletableFuture<Duration> ping() {
    if (ping == null || ping.isDone()) {
      YamuxStream stream = yamux.open();
      ping = inTime(stream, Ping.ask(stream));
    }
    return ping.copy();
  }

  @Override
  public long bytesReceived() {
    return bytesReceived;
  }

  @Override
  public boolean isOpen() {
    return open;
  }

  @Override
  public CompletableFuture<Void> closed() {
    return closed;
  }

  /** What the socket takes at once still goes out, so a goodbye sent just before arrives. */
  @Override
  public void close() {
    if (open) {
      yamux.send(new YamuxFrame(YamuxFrame.GO_AWAY, 0, 0, 0));
      pump();
      end(new IOException("the connection was closed"));
    }
  }

  /** Borrows the buffers. With them, the socket has brought {@code total} bytes. */
  void receive(List<ByteBuf> read, long total) {
    bytesReceived = total;
    try {
      for (int i = 0; open && i < read.size(); i++) {
        yamux.receive(read.get(i));
      }
    } catch (IOException | RuntimeException e) {
      end(e);
    }
  }

  private Stream propose(YamuxStream stream, String protocol) {
    MessageStream messages = new MessageStream(this, stream, channel.alloc(), gathering);
    Negotiation.propose(stream, protocol, messages);
    return messages;
  }

  private void accept(YamuxStream stream) {
    Negotiation.answer(
        stream,
        protocol -> protocol.equals(Ping.PROTOCOL) || node.handlers().containsKey(protocol),
        protocol -> {
          Consumer<Stream> handler = node.handlers().get(protocol);
          if (handler == null) {
            return Ping.echo(stream);
          }
          MessageStream messages = new MessageStream(this, stream, channel.alloc(), gathering);
          // The handler may fail, or end the stream, before the negotiation has passed it on.
          stream.read(messages);
          handler.accept(messages);
          return messages;
        });
  }

  private <T> CompletableFuture<T> inTime(YamuxStream stream, CompletableFuture<T> answer) {
    long millis = node.limits().silence().toMillis();
    Future<?> deadline =
        node.loop()
            .schedule(
                () -> stream.reset(new IOException("no answer in " + millis + " ms")),
                millis,
                TimeUnit.MILLISECONDS);
    answer.whenComplete((value, failure) -> deadline.cancel(false));
    return answer;
  }

  /** What one turn of the loop has to say leaves in one write. */
  void schedulePump() {
    if (!pumpScheduled) {
      pumpScheduled = true;
      node.loop()
          .execute(
              () -> {
                pumpScheduled = false;
                pump();
              });
    }
  }

  private void pump() {
    while (open && channel.isWritable() && yamux.hasOutput()) {
      ByteBuf batch = channel.alloc().directBuffer(BATCH_BYTES, BATCH_BYTES);
      List<CompletableFuture<Void>> finished = new ArrayList<>();
      yamux.drain(batch, finished);
      channel
          .writeAndFlush(batch)
          .addListener(
              written -> {
                if (!finished.isEmpty() && !node.loop().isShutdown()) {
                  node.loop().execute(() -> written(finished, written.cause()));
                }
              });
    }
  }

  private void written(List<CompletableFuture<Void>> finished, @Nullable Throwable failure) {
    if (failure == null) {
      finished.forEach(write -> write.complete(null));
    } else {
      end(failure);
      finished.forEach(write -> write.completeExceptionally(failure));
    }
  }

  private void keepAlive() {
    quietChecks = bytesReceived() == bytesAtLastCheck ? quietChecks + 1 : 0;
    bytesAtLastCheck = bytesReceived();
    if (quietChecks >= QUIET_CHECKS) {
      end(new IOException("the peer was silent for " + node.limits().silence().toMillis() + " ms"));
    } else if (quietChecks > 0) {
      yamux.ping();
    }
  }

  void end(Throwable cause) {
    if (open) {
      open = false;
      LOG.debug("the connection to {} at {} ended: {}", peer, remoteAddress, cause.toString());
      yamux.close(cause);
      channel.close();
      closed.complete(null);
    }
  }
}
