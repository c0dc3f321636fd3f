package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.OriginReason;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Hears what the node takes from the origin. */
public interface OriginMeter {
  void fetched(OriginReason reason);

  void received(int bytes);

  /** As {@link dev.eddy.p2p.internal.LiveSharing#originTimed}. */
  void timed(@Nullable Duration delay, double bytesPerSecond);

  void block(BlockDelay delay);

  /** For a fetch that begins now. It counts for viewers or for a rehearsal, to its end. */
  OriginMeter forFetch();

  /** The cache now has this object, which has just been fetched. */
  void stored(ObjectKey key, Unseen bytes);
}
