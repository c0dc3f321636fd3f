package dev.eddy.p2p.memory;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.PeerInfo;
import dev.eddy.p2p.wire.Stream;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** One end of a connection in a {@link MemoryNetwork}. */
final class MemoryConnection implements Connection {
  /** What a frame costs on top of its content. */
  static final int FRAME_BYTES = 32;

  private final Loop loop;
  private final MemoryHost local;
  private final MemoryHost remote;
  private final Link out;
  private final Multiaddr remoteAddress;
  private final boolean dialled;
  private final Set<MemoryStream> streams = new LinkedHashSet<>();
  private final CompletableFuture<Void> closed = new CompletableFuture<>();
  private MemoryConnection twin = this;
  private boolean open = true;
  private long received;

  MemoryConnection(
      Loop loop,
      MemoryHost local,
      MemoryHost remote,
      Link out,
      Multiaddr remoteAddress,
      boolean dialled) {
    this.loop = loop;
    this.local = local;
    this.remote = remote;
    this.out = out;
    this.remoteAddress = remoteAddress;
    this.dialled = dialled;
  }

  void pair(MemoryConnection other) {
    twin = other;
    other.twin = this;
  }

  void carry(int size, Runnable arrived) {
    carry(size, () -> {}, arrived);
  }

  void carry(int size, Runnable written, Runnable arrived) {
    out.carry(size + FRAME_BYTES, twin::count, written, arrived);
  }

  private void count(int bytes) {
    received += bytes;
  }

  boolean copies() {
    return local.copies();
  }

  void forget(MemoryStream stream) {
    streams.remove(stream);
  }

  @Override
  public PeerId peer() {
    return remote.id();
  }

  @Override
  public Multiaddr remoteAddress() {
    return remoteAddress;
  }

  @Override
  public boolean dialled() {
    return dialled;
  }

  @Override
  public CompletableFuture<PeerInfo> identified() {
    return CompletableFuture.completedFuture(remote.info());
  }

  @Override
  public Stream open(String protocol) {
    MemoryStream near = new MemoryStream(this);
    MemoryStream far = new MemoryStream(twin);
    near.pair(far);
    if (!open) {
      loop.execute(() -> near.fail("the connection is closed"));
      return near;
    }
    streams.add(near);
    carry(protocol.length(), () -> twin.accept(protocol, far));
    return near;
  }

  private void accept(String protocol, MemoryStream stream) {
    Consumer<Stream> handler = local.handler(protocol);
    if (handler == null || !open) {
      stream.reset();
    } else {
      streams.add(stream);
      handler.accept(stream);
    }
  }

  @Override
  public CompletableFuture<Duration> ping() {
    CompletableFuture<Duration> result = new CompletableFuture<>();
    long start = loop.nanos();
    carry(
        0,
        () ->
            twin.carry(
                0,
                () -> {
                  if (open && twin.open) {
                    result.complete(Duration.ofNanos(loop.nanos() - start));
                  } else {
                    result.completeExceptionally(new IOException("the connection is closed"));
                  }
                }));
    return result;
  }

  @Override
  public long bytesReceived() {
    return received;
  }

  @Override
  public boolean isOpen() {
    return open;
  }

  @Override
  public CompletableFuture<Void> closed() {
    return closed;
  }

  @Override
  public void close() {
    if (open) {
      open = false;
      carry(0, twin::close);
      loop.execute(
          () -> {
            List.copyOf(streams).forEach(stream -> stream.fail("the connection is closed"));
            closed.complete(null);
          });
    }
  }
}
