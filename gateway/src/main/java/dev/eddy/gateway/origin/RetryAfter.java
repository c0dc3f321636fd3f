package dev.eddy.gateway.origin;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.HttpDate;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the waits that hosts have asked for, by 429 or by 503 with {@code Retry-After}. No I/O;
 * times are milliseconds. Thread-safe; {@link Pauses} says who waits, and has the limits.
 */
final class RetryAfter {
  static final long LONGEST = 60_000;
  private static final long UNSTATED = 1000;

  private final Pauses pauses = new Pauses();

  /** The wait that this answer asks for; 0 for none. */
  long note(Asked asked, Head head, long now) {
    if (head.status() < 500 && head.status() != 429) {
      pauses.succeeded(asked.site(), now);
      return 0;
    }
    String stated = head.headers().get("Retry-After");
    if (head.status() != 429 && (head.status() != 503 || stated == null)) {
      return 0;
    }
    Long date = HttpDate.parse(stated);
    long millis =
        date != null
            ? date
                - Objects.requireNonNullElse(
                    HttpDate.parse(head.headers().get("Date")), date - UNSTATED)
            : stated != null && stated.strip().matches("\\d{1,12}")
                ? 1000 * Long.parseLong(stated.strip())
                : UNSTATED;
    long wait = Math.max(0, Math.min(LONGEST, millis));
    pauses.failed(asked, new Pauses.Pause(head.status(), now, now + wait));
    return wait;
  }

  /** What the host would answer now, while its wait lasts; else null. */
  @Nullable Head answerFor(Asked asked, long now) {
    Pauses.Pause wait = pauses.holding(asked, now);
    return wait == null
        ? null
        : new Head(
            wait.status(),
            Headers.of(
                "Retry-After",
                Long.toString((wait.until() - now + 999) / 1000),
                "Cache-Control",
                "no-store",
                "Content-Length",
                "0"));
  }
}
