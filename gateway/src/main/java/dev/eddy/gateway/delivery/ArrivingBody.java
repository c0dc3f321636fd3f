package dev.eddy.gateway.delivery;

import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.internal.fetch.CopyState;
import dev.eddy.gateway.delivery.internal.fetch.FetchReaders;
import dev.eddy.gateway.delivery.internal.fetch.Unseen;
import dev.eddy.gateway.settings.Place;
import io.netty.buffer.ByteBuf;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A body that is still on its way from the swarm or the origin. */
record ArrivingBody(FetchReaders.Cursor cursor, CopyState state, Unseen unseen)
    implements ObjectBody {
  @Override
  public Place trace(Function<ObjectKey, @Nullable Unseen> cached, long position) {
    return new Place(unseen.hasCome() ? unseen : cached.apply(state.key()), position);
  }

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
