package dev.eddy.cache;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How long a response may be used, by RFC 9111 for a shared cache and RFC 5861. Times are in
 * milliseconds by this node's clock. The origin's clock is only ever compared with itself.
 *
 * @param validatedAt when the request left that the origin answered or confirmed it to
 * @param priorAge the age that it already had then, from {@code Age}
 * @param lifetime the age at which it turns stale
 * @param whileRevalidating for how much longer it may be sent while it is fetched again
 * @param ifError for how much longer it may be sent in place of an error
 */
public record Freshness(
    long validatedAt, long priorAge, long lifetime, long whileRevalidating, long ifError) {

  /** A clock set back by more than this makes what was stored before stale. */
  private static final long CLOCK_SLACK = 1000;

  /**
   * Reads a response's headers; {@code assumedLifetime} stands in where they state none, and counts
   * from {@code validatedAt}.
   */
  public static Freshness of(Headers headers, long validatedAt, long assumedLifetime) {
    CacheControl control = CacheControl.of(headers);
    Long stated = statedLifetime(headers, validatedAt);
    List<String> ages = headers.tokens("Age");
    long priorAge = ages.isEmpty() ? 0 : CacheControl.secondsToMillis(ages.get(0));
    boolean neverStale =
        control.hasBare("no-cache")
            || control.has("must-revalidate")
            || control.has("proxy-revalidate")
            || control.has("s-maxage");
    return new Freshness(
        validatedAt,
        priorAge,
        stated != null ? stated : assumedLifetime == 0 ? 0 : priorAge + assumedLifetime,
        neverStale ? 0 : Objects.requireNonNullElse(control.millis("stale-while-revalidate"), 0L),
        neverStale ? 0 : Objects.requireNonNullElse(control.millis("stale-if-error"), 0L));
  }

  /** The lifetime that the origin gave, or null if it gave none (section 4.2.1). */
  public static @Nullable Long statedLifetime(Headers headers, long receivedAt) {
    CacheControl control = CacheControl.of(headers);
    if (control.hasBare("no-cache")) {
      return 0L;
    }
    Long stated = control.millis(control.has("s-maxage") ? "s-maxage" : "max-age");
    if (stated != null) {
      return stated;
    }
    if (CacheControl.isTargeted(headers)) {
      return null;
    }
    if (headers.has("Expires")) {
      Long expires = HttpDate.parse(headers.get("Expires"));
      long date = Objects.requireNonNullElse(HttpDate.parse(headers.get("Date")), receivedAt);
      return expires == null ? 0 : Math.max(0, expires - date);
    }
    boolean oldStyle =
        !headers.has("Cache-Control") && headers.tokens("Pragma").contains("no-cache");
    return oldStyle ? Long.valueOf(0) : null;
  }

  /** Stale after so long in this cache at the latest, and never sent stale. */
  public Freshness keptAtMost(long millis) {
    return new Freshness(validatedAt, priorAge, Math.min(lifetime, priorAge + millis), 0, 0);
  }

  /** The time since the origin vouched for it. */
  public long sinceValidated(long now) {
    return Math.max(0, now - validatedAt);
  }

  /** What {@code Age} says, in milliseconds. */
  public long age(long now) {
    return priorAge + sinceValidated(now);
  }

  public boolean isFresh(long now) {
    return within(now, 0);
  }

  public boolean usableWhileRevalidating(long now) {
    return whileRevalidating > 0 && within(now, whileRevalidating);
  }

  public boolean usableIfError(long now) {
    return ifError > 0 && within(now, ifError);
  }

  private boolean within(long now, long grace) {
    return now >= validatedAt - CLOCK_SLACK && age(now) < lifetime + grace;
  }
}
