package dev.eddy.p2p.memory;

import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Stream;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One end of a stream in a {@link MemoryNetwork}. Messages are copied to the heap in transit. */
final class MemoryStream implements Stream {
  private final MemoryConnection connection;
  private final Deque<byte[]> inbox = new ArrayDeque<>();
  private MemoryStream twin = this;
  private @Nullable Listener listener;
  private int maxMessageBytes;
  private @Nullable IOException failure;
  private boolean closedHere;
  private boolean closedThere;
  private boolean told;

  MemoryStream(MemoryConnection connection) {
    this.connection = connection;
  }

  void pair(MemoryStream other) {
    twin = other;
    other.twin = this;
  }

  @Override
  public Connection connection() {
    return connection;
  }

  @Override
  public void read(int maxMessageBytes, Listener listener) {
    this.maxMessageBytes = maxMessageBytes;
    this.listener = listener;
    deliver();
  }

  @Override
  public CompletableFuture<Void> send(ByteBuf message) {
    byte[] bytes = ByteBufUtil.getBytes(message);
    message.release();
    if (closedHere || failure != null || !connection.isOpen()) {
      return CompletableFuture.failedFuture(new IOException("the stream is closed"));
    }
    CompletableFuture<Void> written = new CompletableFuture<>();
    connection.carry(bytes.length, () -> written.complete(null), () -> twin.receive(bytes));
    return written;
  }

  private void receive(byte[] message) {
    if (failure == null && connection.isOpen()) {
      inbox.add(message);
      deliver();
    }
  }

  @Override
  public void close() {
    if (!closedHere && failure == null) {
      closedHere = true;
      connection.carry(
          0,
          () -> {
            twin.closedThere = true;
            twin.deliver();
          });
      deliver();
    }
  }

  @Override
  public void reset() {
    if (failure == null) {
      connection.carry(0, () -> twin.fail("the peer reset the stream"));
      fail("the stream was reset");
    }
  }

  void fail(String why) {
    if (failure == null) {
      failure = new IOException(why);
      inbox.clear();
      deliver();
    }
  }

  private void deliver() {
    if (failure != null || (closedHere && closedThere)) {
      connection.forget(this);
    }
    Listener reader = listener;
    if (reader == null) {
      return;
    }
    for (byte[] next = inbox.poll(); next != null; next = inbox.poll()) {
      if (next.length > maxMessageBytes) {
        reset();
      } else {
        reader.message(Unpooled.wrappedBuffer(next));
      }
    }
    if (!told && (failure != null || closedThere)) {
      told = true;
      reader.ended(failure);
    }
  }
}
