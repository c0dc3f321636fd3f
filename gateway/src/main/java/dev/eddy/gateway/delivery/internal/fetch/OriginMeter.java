package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.OriginReason;
import java.time.Duration;

/** Hears what the node takes from the origin. */
public interface OriginMeter {
  void fetched(OriginReason reason);

  void received(int bytes);

  /** A response began after this long, and its body came at this rate, in bytes a second. */
  void timed(Duration delay, double bytesPerSecond);

  void block(BlockDelay delay);
}
