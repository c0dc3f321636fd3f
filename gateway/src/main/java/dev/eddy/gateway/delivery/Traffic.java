package dev.eddy.gateway.delivery;

import dev.eddy.gateway.delivery.internal.fetch.OriginMeter;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.OriginReason;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.ObjDoubleConsumer;
import org.jspecify.annotations.Nullable;

/** A node's counts of bodies' bytes and of fetches since its start. Thread-safe. */
public final class Traffic {
  private final LongAdder delivered = new LongAdder();
  private final LongAdder fromCache = new LongAdder();
  final LongAdder unusedAhead = new LongAdder();
  private final LongAdder fromOrigin = new LongAdder();
  private final Map<OriginReason, LongAdder> fetches = new EnumMap<>(OriginReason.class);

  public Traffic() {
    for (OriginReason reason : OriginReason.values()) {
      fetches.put(reason, new LongAdder());
    }
  }

  /** Bytes that went to a viewer. */
  public void sent(int bytes, Source source) {
    delivered.add(bytes);
    if (source.isReuse()) {
      fromCache.add(bytes);
    }
  }

  /** Counts what comes from the origin, and passes each block's delay and each body's rate on. */
  OriginMeter meter(Consumer<BlockDelay> delays, ObjDoubleConsumer<@Nullable Duration> timings) {
    return new OriginMeter() {
      @Override
      public void fetched(OriginReason reason) {
        Objects.requireNonNull(fetches.get(reason)).increment();
      }

      @Override
      public void received(int bytes) {
        fromOrigin.add(bytes);
      }

      @Override
      public void timed(@Nullable Duration delay, double bytesPerSecond) {
        timings.accept(delay, bytesPerSecond);
      }

      @Override
      public void block(BlockDelay delay) {
        delays.accept(delay);
      }
    };
  }

  /** Bytes fetched ahead that no viewer here then asked for. */
  public long unusedAhead() {
    return unusedAhead.sum();
  }

  public long delivered() {
    return delivered.sum();
  }

  public long fromCache() {
    return fromCache.sum();
  }

  public long fromOrigin() {
    return fromOrigin.sum();
  }

  public long originFetches(OriginReason reason) {
    return Objects.requireNonNull(fetches.get(reason)).sum();
  }
}
