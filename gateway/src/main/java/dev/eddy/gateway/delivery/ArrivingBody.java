package dev.eddy.gateway.delivery;

import dev.eddy.gateway.delivery.internal.fetch.CopyState;
import dev.eddy.gateway.delivery.internal.fetch.FetchReaders;
import io.netty.buffer.ByteBuf;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A body that is still on its way from the swarm or the origin. */
record ArrivingBody(FetchReaders.Cursor cursor, CopyState state) implements ObjectBody {
  @Override
  public long length() {
    return cursor.length();
  }

  @Override
  public CompletableFuture<@Nullable ByteBuf> read(long position, int most) {
    return cursor.read(position, most);
  }

  @Override
  public void close() {
    cursor.close();
  }
}
