package dev.eddy.gateway.delivery;

import dev.eddy.cache.Content;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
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

  /** Called once. Buffers already read stay good. */
  void close();

  /** Takes over the caller's reference to the content. */
  static Body of(Content content) {
    return new Body() {
      @Override
      public long length() {
        return content.length();
      }

      @Override
      public CompletableFuture<@Nullable ByteBuf> read(long position, int most) {
        int count = (int) Math.min(most, length() - position);
        return CompletableFuture.completedFuture(
            count <= 0 ? null : content.slice(position, count));
      }

      @Override
      public void close() {
        content.release();
      }
    };
  }

  static Body of(byte[] bytes) {
    return new Body() {
      @Override
      public long length() {
        return bytes.length;
      }

      @Override
      public CompletableFuture<@Nullable ByteBuf> read(long position, int most) {
        int count = (int) Math.min(most, length() - position);
        return CompletableFuture.completedFuture(
            count <= 0 ? null : Unpooled.wrappedBuffer(bytes, (int) position, count));
      }

      @Override
      public void close() {}
    };
  }
}
