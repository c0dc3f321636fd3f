package dev.eddy.gateway.delivery;

import dev.eddy.cache.Content;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.CopyState;
import dev.eddy.gateway.delivery.internal.fetch.Unseen;
import dev.eddy.gateway.settings.Place;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A cached object's blocks. */
final class CachedBody extends ContentBody implements ObjectBody {
  private final Stored stored;

  /** Takes over the caller's reference to the content. */
  CachedBody(Stored stored, Content content) {
    super(content, stored);
    this.stored = stored;
  }

  @Override
  public CopyState state() {
    return CopyState.of(stored);
  }

  @Override
  public Place trace(Function<ObjectKey, @Nullable Unseen> cached, long position) {
    return new Place(cached.apply(stored.key()), position);
  }
}
