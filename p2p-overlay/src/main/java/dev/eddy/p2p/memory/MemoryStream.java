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

/** One end of a stream in a {@link MemoryNetwork}. */
final class MemoryStream implements Stream {
  private final MemoryConnection connection;
  private final Deque<ByteBuf> inbox = new ArrayDeque<>(2);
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
    ByteBuf bytes = connection.copies() ? copy(message) : message;
    if (closedHere || failure != null || !connection.isOpen()) {
      bytes.release();
      return CompletableFuture.failedFuture(new IOException("the stream is closed"));
    }
    CompletableFuture<Void> written = new CompletableFuture<>();
    connection.carry(
        bytes.readableBytes(), () -> written.complete(null), () -> twin.receive(bytes));
    return written;
  }

  private static ByteBuf copy(ByteBuf message) {
    byte[] bytes = ByteBufUtil.getBytes(message);
    message.release();
    return Unpooled.wrappedBuffer(bytes);
  }

  private void receive(ByteBuf message) {
    if (failure == null && connection.isOpen()) {
      inbox.add(message);
      deliver();
    } else {
      message.release();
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
      failure = new Ended(why);
      inbox.forEach(ByteBuf::release);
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
    for (ByteBuf next = inbox.poll(); next != null; next = inbox.poll()) {
      if (next.readableBytes() > maxMessageBytes) {
        reset();
      } else {
        reader.message(next);
      }
      next.release();
    }
    if (!told && (failure != null || closedThere)) {
      told = true;
      reader.ended(failure);
    }
  }

  /** With no stack trace, which would show only the loop, and cost more than all else here. */
  private static final class Ended extends IOException {
    private static final long serialVersionUID = 1;

    Ended(String why) {
      super(why);
    }

    @Override
    public synchronized Throwable fillInStackTrace() {
      return this;
    }
  }
}
