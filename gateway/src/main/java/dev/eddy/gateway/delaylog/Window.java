package dev.eddy.gateway.delaylog;

import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.gateway.settings.Units;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The rows received from {@code since} and before {@code until}, in microseconds since 1970. */
public record Window(long since, long until) {
  public static final Window ALL = new Window(Long.MIN_VALUE, Long.MAX_VALUE);

  /** From {@code --since} and {@code --until}; what is wrong is a {@link SettingsException}. */
  public static Window parse(@Nullable String since, @Nullable String until, Instant now) {
    Window window =
        new Window(
            since == null ? ALL.since : micros("--since", since, now),
            until == null ? ALL.until : micros("--until", until, now));
    if (window.since >= window.until) {
      throw new SettingsException("--since is not before --until: swap them, or leave one out");
    }
    return window;
  }

  private static long micros(String flag, String text, Instant now) {
    try {
      return DelayRow.micros(time(text.strip(), now));
    } catch (DateTimeParseException | IllegalArgumentException e) {
      throw new SettingsException(
          flag
              + " is no time: give an age such as 2h, a day such as 2030-01-02, or a time such as 2030-01-02T12:00Z");
    }
  }

  private static Instant time(String text, Instant now) {
    if (!text.contains("-")) {
      return now.minus(Units.duration(text));
    }
    if (!text.contains(":")) {
      return LocalDate.parse(text).atStartOfDay().toInstant(ZoneOffset.UTC);
    }
    String iso = text.toUpperCase(Locale.ROOT).replace(' ', 'T');
    return iso.matches(".*T.*[Z+-].*")
        ? OffsetDateTime.parse(iso).toInstant()
        : LocalDateTime.parse(iso).toInstant(ZoneOffset.UTC);
  }
}
