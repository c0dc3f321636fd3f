package dev.eddy.gateway.delivery;

import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.internal.fetch.Unseen;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A body that knows which object each of its bytes is of. */
interface Traced {
  /** {@code object} is null if viewers have had all of it, as far as the node remembers. */
  record Place(@Nullable Unseen object, long position) {
    static final Place NOWHERE = new Place(null, 0);
  }

  /** Of a byte that has just been read. Any thread may call. */
  Place trace(Function<ObjectKey, @Nullable Unseen> cached, long position);

  static Place in(Body body, Function<ObjectKey, @Nullable Unseen> cached, long position) {
    return body instanceof Traced traced ? traced.trace(cached, position) : Place.NOWHERE;
  }
}
