package dev.eddy.cache;

import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.temporal.ChronoField;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The three date formats of RFC 9110, section 5.6.7. */
public final class HttpDate {
  private static final List<DateTimeFormatter> FORMATS =
      List.of(
          pattern("EEE, d MMM uuuu HH:mm:ss 'GMT'").toFormatter(Locale.US),
          pattern("EEEE, dd-MMM-")
              .appendValueReduced(ChronoField.YEAR, 2, 2, 1976)
              .appendPattern(" HH:mm:ss 'GMT'")
              .toFormatter(Locale.US),
          pattern("EEE MMM ppd HH:mm:ss uuuu").toFormatter(Locale.US));

  private HttpDate() {}

  private static DateTimeFormatterBuilder pattern(String pattern) {
    return new DateTimeFormatterBuilder().parseCaseInsensitive().appendPattern(pattern);
  }

  /** Milliseconds since 1970, or null if this is no date. */
  public static @Nullable Long parse(@Nullable String text) {
    if (text == null || text.length() > 40) {
      return null;
    }
    for (DateTimeFormatter format : FORMATS) {
      try {
        return LocalDateTime.parse(text.strip(), format).toInstant(ZoneOffset.UTC).toEpochMilli();
      } catch (DateTimeException | ArithmeticException e) {
        // The next format may fit.
      }
    }
    return null;
  }
}
