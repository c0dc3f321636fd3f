package dev.eddy.gateway;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongSupplier;

/**
 * The system's clock, less its steps back. Purges, encoder restarts and copies are put in order by
 * their times, so those must not run backwards. A step forward is followed, since it may be a sleep
 * through which the cache has really aged. Thread-safe.
 */
final class SteadyClock implements InstantSource {
  private record Reading(Instant system, long nanos, Duration lead) {}

  private final InstantSource system;
  private final LongSupplier nanos;
  private final AtomicReference<Reading> last;

  SteadyClock(InstantSource system, LongSupplier nanos) {
    this.system = system;
    this.nanos = nanos;
    last = new AtomicReference<>(new Reading(system.instant(), nanos.getAsLong(), Duration.ZERO));
  }

  @Override
  public Instant instant() {
    while (true) {
      // In this order, or another thread's later reading would pass for a step back.
      Reading before = reading();
      Instant now = system.instant();
      Duration lead = before.lead;
      if (now.isBefore(before.system)) {
        lead = lead.plus(Duration.between(now, before.system));
        lead = lead.plusNanos(nanos.getAsLong() - before.nanos);
      } else if (now.toEpochMilli() == before.system.toEpochMilli()) {
        // Every hit asks the time; they need not all write to one place.
        return now.plus(lead);
      }
      if (last.compareAndSet(before, new Reading(now, nanos.getAsLong(), lead))) {
        return now.plus(lead);
      }
    }
  }

  /** What the system's clock, as it is now set, calls a time of this one. */
  Instant toSystem(Instant steady) {
    return steady.minus(reading().lead);
  }

  private Reading reading() {
    return Objects.requireNonNull(last.get());
  }
}
