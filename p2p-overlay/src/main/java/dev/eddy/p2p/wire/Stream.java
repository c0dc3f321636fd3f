package dev.eddy.p2p.wire;

import io.netty.buffer.ByteBuf;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Messages, each behind its length as a varint, in both directions. Lives on the node's loop. */
public interface Stream {
  Connection connection();

  /** Starts to deliver messages. Called once. A longer message resets the stream. */
  void read(int maxMessageBytes, Listener listener);

  /**
   * Takes over the caller's reference, even if it fails. Completes when the message is written to
   * the socket, which is the back-pressure.
   */
  CompletableFuture<Void> send(ByteBuf message);

  /** Closes this side, after what is queued. The peer may go on sending. */
  void close();

  /** Ends both directions at once, dropping what is queued. */
  void reset();

  /** Hears what the peer sends. */
  interface Listener {
    /** The stream releases the buffer after this call: retain it to keep it. */
    void message(ByteBuf borrowed);

    /** Called exactly once; with null if the peer closed its side after a whole message. */
    void ended(@Nullable Throwable failure);
  }
}
