package dev.eddy.gateway.delivery;

import dev.eddy.cache.Content;
import dev.eddy.cache.Stored;
import io.netty.buffer.ByteBuf;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Blocks, which stay in memory until this is closed. */
class ContentBody implements Body {
  private final @Nullable Stored stored;
  private final Content content;
  private @Nullable Budget charged;

  /**
   * Takes over the caller's reference to the content. {@code stored} is its place in the cache, if
   * it has one.
   */
  ContentBody(Content content, @Nullable Stored stored) {
    this.stored = stored;
    this.content = content;
  }

  @Override
  public long length() {
    return content.length();
  }

  @Override
  public CompletableFuture<@Nullable ByteBuf> read(long position, int most) {
    int count = (int) Math.min(most, length() - position);
    return CompletableFuture.completedFuture(count <= 0 ? null : content.slice(position, count));
  }

  @Override
  public void linger(Budget budget) {
    if (charged == null) {
      charged = budget;
      budget.memory.hold(content, length(), stored);
    }
  }

  @Override
  public void close() {
    if (charged != null) {
      charged.memory.letGo(content);
    }
    content.release();
  }
}
