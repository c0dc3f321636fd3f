package dev.eddy.gateway.settings;

import static java.util.Map.entry;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads durations, sizes and rates as people write them: with a fraction, a space before the unit,
 * any letter case. What cannot be read is an {@link IllegalArgumentException} that gives the cure.
 */
public final class Units {
  private static final Pattern AMOUNT =
      Pattern.compile("(\\d{1,30}(?:\\.\\d{1,30})?|\\.\\d{1,30})\\h*([A-Za-z/]*)");
  private static final long SECOND = 1_000_000_000L;
  private static final Map<String, Long> NANOSECONDS =
      spellings(
          Map.ofEntries(
              entry("us", 1_000L),
              entry("ms msec millis millisecond milliseconds", 1_000_000L),
              entry("s sec secs second seconds", SECOND),
              entry("m min mins minute minutes", 60 * SECOND),
              entry("h hr hour hours", 3_600 * SECOND),
              entry("d day days", 86_400 * SECOND)));
  private static final Map<String, Long> BYTES =
      spellings(
          Map.ofEntries(
              entry(" b byte bytes", 1L),
              entry("k kb", 1_000L),
              entry("m mb", 1_000_000L),
              entry("g gb", 1_000_000_000L),
              entry("t tb", 1_000_000_000_000L),
              entry("ki kib", 1L << 10),
              entry("mi mib", 1L << 20),
              entry("gi gib", 1L << 30),
              entry("ti tib", 1L << 40)));

  /** No {@code Mb/s} or {@code MB/s}: without letter case, bits could not be told from bytes. */
  private static final Map<String, Long> BITS =
      spellings(
          Map.of(
              "bit bit/s bps", 1L,
              "kbit kbit/s kbps", 1_000L,
              "mbit mbit/s mbps", 1_000_000L,
              "gbit gbit/s gbps", 1_000_000_000L));

  private Units() {}

  /** Such as {@code 250ms} or {@code 1.5 s}; more than zero. */
  public static Duration duration(String text) {
    long nanos = amount(text, NANOSECONDS, "a duration with its unit, such as 250ms, 30s or 5m");
    if (nanos == 0) {
      throw new IllegalArgumentException("give a duration above zero, such as 250ms");
    }
    return Duration.ofNanos(nanos);
  }

  /** Such as {@code 256MiB} or {@code 1.5GB}; a bare number counts bytes. */
  public static long bytes(String text) {
    return amount(text, BYTES, "a size, such as 256MiB or 1.5GB");
  }

  /** Such as {@code 50Mbit} or {@code 800 kbps}. */
  public static long bitsPerSecond(String text) {
    return amount(text, BITS, "a rate in bits a second, such as 50Mbit or 800kbit");
  }

  /** A rate in bits a second, or 0 for {@code none}. */
  public static long limit(String text) {
    return text.strip().equalsIgnoreCase("none") ? 0 : bitsPerSecond(text);
  }

  private static long amount(String text, Map<String, Long> units, String wanted) {
    Matcher parts = AMOUNT.matcher(text.strip());
    Long unit = parts.matches() ? units.get(parts.group(2).toLowerCase(Locale.ROOT)) : null;
    if (unit == null) {
      throw new IllegalArgumentException("give " + wanted);
    }
    BigDecimal amount = new BigDecimal(parts.group(1)).multiply(BigDecimal.valueOf(unit));
    try {
      return amount.setScale(0, RoundingMode.HALF_UP).longValueExact();
    } catch (ArithmeticException e) {
      throw new IllegalArgumentException("too large; give " + wanted, e);
    }
  }

  private static Map<String, Long> spellings(Map<String, Long> bySpellings) {
    Map<String, Long> units = new HashMap<>();
    bySpellings.forEach(
        (names, unit) -> {
          for (String name : names.split(" ", -1)) {
            units.put(name, unit);
          }
        });
    return Map.copyOf(units);
  }
}
