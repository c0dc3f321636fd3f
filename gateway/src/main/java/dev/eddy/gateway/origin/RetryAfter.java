package dev.eddy.gateway.origin;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.HttpDate;
import dev.eddy.p2p.internal.LruMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the waits that hosts have asked for, by 429 or by 503 with {@code Retry-After}. No I/O;
 * times are milliseconds.
 */
final class RetryAfter {
  static final long LONGEST = 60_000;
  private static final long UNSTATED = 1000;
  private static final int MAX_SITES = 1024;

  private record Wait(int status, long from, long until) {}

  private final Map<String, Wait> waits = new LruMap<>(MAX_SITES);

  /** The wait that this answer asks for; 0 for none. */
  long note(String site, Head head, long now) {
    String stated = head.headers().get("Retry-After");
    if (head.status() != 429 && (head.status() != 503 || stated == null)) {
      return 0;
    }
    Long date = HttpDate.parse(stated);
    long asked =
        date != null
            ? date
                - Objects.requireNonNullElse(
                    HttpDate.parse(head.headers().get("Date")), date - UNSTATED)
            : stated != null && stated.strip().matches("\\d{1,12}")
                ? 1000 * Long.parseLong(stated.strip())
                : UNSTATED;
    long wait = Math.max(0, Math.min(LONGEST, asked));
    waits.put(site, new Wait(head.status(), now, now + wait));
    return wait;
  }

  /** What the host would answer now, while its wait lasts; else null. */
  @Nullable Head answerFor(String site, long now) {
    Wait wait = waits.get(site);
    return wait == null || now >= wait.until || now < wait.from
        ? null
        : new Head(
            wait.status,
            Headers.of(
                "Retry-After",
                Long.toString((wait.until - now + 999) / 1000),
                "Cache-Control",
                "no-store",
                "Content-Length",
                "0"));
  }
}
