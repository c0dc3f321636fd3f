package dev.eddy.hls.internal.dash;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.internal.listing.UnreadableException;
import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The numbers, durations, dates and ranges of a manifest's attributes. */
final class MpdValues {
  /** No number is greater, so that sums of a few cannot overflow. */
  static final long GREATEST = Long.MAX_VALUE / 8;

  /** A million years, in milliseconds. */
  private static final double LONGEST = 3.2e16;

  private static final Pattern DURATION =
      Pattern.compile(
          "P(?:(\\d+)Y)?(?:(\\d+)M)?(?:(\\d+)D)?(?:T(?:(\\d+)H)?(?:(\\d+)M)?(?:(\\d+\\.?\\d*|\\.\\d+)S)?)?");
  private static final double[] SECONDS = {365 * 86_400, 30 * 86_400, 86_400, 3600, 60, 1};
  private static final Pattern RANGE = Pattern.compile("(\\d{1,17})-(\\d{0,17})");

  private MpdValues() {}

  static long number(XmlElement element, String name, long absent) throws UnreadableException {
    String text = element.attribute(name);
    try {
      // Some packagers write a whole number as 2000.0.
      int point = text.indexOf('.');
      long value =
          text.isEmpty() ? absent : Long.parseLong(point < 0 ? text : text.substring(0, point));
      if (text.isEmpty() || (value >= 0 && value <= GREATEST)) {
        return value;
      }
    } catch (NumberFormatException notOne) {
      // Said below.
    }
    throw malformed(element, name, "a whole number");
  }

  /** In milliseconds; -1 if it is absent. */
  static long duration(XmlElement element, String name) throws UnreadableException {
    String text = element.attribute(name);
    Matcher parts = DURATION.matcher(text);
    if (text.isEmpty()) {
      return -1;
    }
    if (!parts.matches()) {
      throw malformed(element, name, "a duration");
    }
    double seconds = 0;
    for (int i = 0; i < SECONDS.length; i++) {
      seconds +=
          parts.group(i + 1) == null ? 0 : SECONDS[i] * Double.parseDouble(parts.group(i + 1));
    }
    return Math.round(Math.min(LONGEST, 1000 * seconds));
  }

  /** In milliseconds; 0 if it is absent. {@code INF} counts as a day. */
  static long seconds(XmlElement element, String name) throws UnreadableException {
    String text = element.attribute(name);
    try {
      return text.isEmpty()
          ? 0
          : Math.round(
              1000
                  * Math.max(
                      0, Math.min(86_400, Double.parseDouble(text.replace("INF", "Infinity")))));
    } catch (NumberFormatException notOne) {
      throw malformed(element, name, "a number");
    }
  }

  /** In milliseconds since 1970; null if it is absent. One with no zone is in UTC. */
  static @Nullable Long date(XmlElement element, String name) throws UnreadableException {
    String text = element.attribute(name).replaceFirst("([+-]\\d\\d)(\\d\\d)$", "$1:$2");
    try {
      return text.isEmpty()
          ? null
          : OffsetDateTime.parse(text.matches(".*(Z|[+-]\\d\\d:\\d\\d)") ? text : text + "Z")
              .toInstant()
              .toEpochMilli();
    } catch (DateTimeException | ArithmeticException notOne) {
      throw malformed(element, name, "a date");
    }
  }

  /** Null if it is absent. */
  static @Nullable ByteRange range(XmlElement element, String name) throws UnreadableException {
    String text = element.attribute(name);
    Matcher ends = RANGE.matcher(text);
    if (ends.matches()
        && (ends.group(2).isEmpty()
            || Long.parseLong(ends.group(1)) <= Long.parseLong(ends.group(2)))) {
      return new ByteRange(
          Long.parseLong(ends.group(1)),
          ends.group(2).isEmpty() ? ByteRange.OPEN : Long.parseLong(ends.group(2)));
    }
    if (text.isEmpty()) {
      return null;
    }
    throw malformed(element, name, "a range of bytes");
  }

  private static UnreadableException malformed(XmlElement element, String name, String what) {
    return new UnreadableException(element.name + "@" + name + " is not " + what);
  }
}
