package dev.eddy.gateway.delivery.internal.fetch;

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
}
