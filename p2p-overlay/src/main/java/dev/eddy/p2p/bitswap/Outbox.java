package dev.eddy.p2p.bitswap;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Stream;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The one-way stream of messages to a peer, opened when needed. Lives on the loop. */
final class Outbox {
  /** Helia resets a stream that has been idle for 10 s, and a message could cross that reset. */
  private static final long IDLE_NANOS = Duration.ofSeconds(5).toNanos();

  /** A peer that lets so many messages pile up is not reading. */
  private static final int MAX_UNSENT = 8192;

  private final Connection connection;
  private final Loop loop;
  private @Nullable Stream stream;
  private long usedAt;
  private int unsent;

  Outbox(Connection connection, Loop loop) {
    this.connection = connection;
    this.loop = loop;
  }

  /** Takes the reference. Completes when the message has been written, or has failed. */
  CompletableFuture<Void> send(ByteBuf message) {
    if (unsent >= MAX_UNSENT) {
      message.release();
      connection.close();
      return CompletableFuture.failedFuture(new IOException("the peer does not read"));
    }
    Stream current = stream;
    if (current != null && unsent == 0 && loop.nanos() - usedAt > IDLE_NANOS) {
      current.close();
      current = null;
    }
    if (current == null) {
      current = open();
    }
    unsent++;
    return current
        .send(message)
        .whenComplete(
            (done, failure) -> {
              unsent--;
              usedAt = loop.nanos();
            });
  }

  private Stream open() {
    Stream opened = connection.open(Bitswap.PROTOCOL);
    stream = opened;
    opened.read(
        0,
        new Stream.Listener() {
          @Override
          public void message(ByteBuf borrowed) {}

          @Override
          public void ended(@Nullable Throwable failure) {
            // A peer may close its own, unused half at once.
            if (failure != null && opened.equals(stream)) {
              stream = null;
            }
          }
        });
    return opened;
  }
}
