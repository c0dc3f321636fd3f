package dev.eddy.gateway.delivery;

import dev.eddy.cache.Content;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.CopyState;
import io.netty.buffer.ByteBuf;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A cached object's blocks, which stay in memory until this is closed. */
final class CachedBody implements ObjectBody {
  private final Stored stored;
  private final Content content;
  private @Nullable Budget charged;

  /** Takes over the caller's reference to the content. */
  CachedBody(Stored stored, Content content) {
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

  @Override
  public CopyState state() {
    return CopyState.of(stored);
  }
}
