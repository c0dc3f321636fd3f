package dev.eddy.gateway.origin;

import dev.eddy.gateway.internal.recovery.Recovery;
import java.time.Duration;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Counts what the origin client has got over by itself, and logs each kind at most twice a minute.
 * Thread-safe.
 */
final class Recoveries {
  private static final Logger LOG = LoggerFactory.getLogger(Recoveries.class);
  private static final long QUIET = Duration.ofSeconds(30).toNanos();

  private final LongSupplier clock;
  private final Map<Recovery, Long> counts = new EnumMap<>(Recovery.class);
  private final Map<Recovery, Long> loggedAt = new EnumMap<>(Recovery.class);

  /** The clock gives nanoseconds. */
  Recoveries(LongSupplier clock) {
    this.clock = clock;
  }

  synchronized void note(Recovery kind, String words) {
    counts.merge(kind, 1L, Long::sum);
    Long last = loggedAt.get(kind);
    if (last == null || clock.getAsLong() - last > QUIET) {
      loggedAt.put(kind, clock.getAsLong());
      LOG.info("{}", words);
    }
  }

  synchronized Map<String, Long> counts() {
    Map<String, Long> all = new LinkedHashMap<>();
    for (Recovery kind : Recovery.values()) {
      all.put(kind.label(), counts.getOrDefault(kind, 0L));
    }
    return all;
  }
}
