package dev.eddy.gateway.delivery;

import io.netty.buffer.ByteBuf;
import java.nio.channels.FileChannel;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An answer's bytes, read at the viewer's pace: forwards, one read at a time, on any thread. */
public interface Body {
  /** In bytes, or -1 while it is unknown. */
  long length();

  /**
   * At least one byte from this position, as soon as there is one; null at the end. The future may
   * complete on another thread, and fails if the rest cannot be had. The caller releases the
   * buffer.
   */
  CompletableFuture<@Nullable ByteBuf> read(long position, int most);

  /** The file that holds just these bytes, if one does, for the kernel to send. Borrowed. */
  default @Nullable FileChannel file() {
    return null;
  }

  /** Its viewer is slow: from now until it is closed, what it holds counts against the budget. */
  default void linger(Budget budget) {}

  /** Called once. Buffers already read stay good. */
  void close();

  static Body of(byte[] bytes) {
    return new TextBody(bytes);
  }
}
