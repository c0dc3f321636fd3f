package dev.eddy.gateway.internal.history;

import dev.eddy.gateway.settings.Units;
import java.time.Duration;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What is asked of the history.
 *
 * @param last how long the span is, if it has no start
 */
public record SpanQuery(@Nullable Long from, @Nullable Long to, Duration last, Scope scope) {
  /** Whose history. */
  public enum Scope {
    NODE,
    SITE,
    SITES
  }

  /** From a request's parameters. */
  public static SpanQuery parse(Function<String, @Nullable String> parameter) {
    String last = parameter.apply("last");
    String scope = Objects.requireNonNullElse(parameter.apply("scope"), "node");
    Long from = time("from", parameter.apply("from"));
    if (!scope.matches("node|site|sites")) {
      throw new IllegalArgumentException("give scope=node, scope=site or scope=sites");
    }
    if (last != null && from != null) {
      throw new IllegalArgumentException("give last or from, not both");
    }
    return new SpanQuery(
        from,
        time("to", parameter.apply("to")),
        Units.duration(last == null ? "1d" : last),
        Scope.valueOf(scope.toUpperCase(Locale.ROOT)));
  }

  long end(long now) {
    return to == null ? now + 1 : Math.min(now + 1, to);
  }

  long start(long now) {
    long start = Math.max(0, from == null ? end(now) - last.toMillis() : from);
    if (start >= end(now)) {
      throw new IllegalArgumentException("the span must start before its end, and before now");
    }
    return start;
  }

  private static @Nullable Long time(String name, @Nullable String text) {
    if (text == null) {
      return null;
    }
    try {
      return text.matches("\\d{10,14}")
          ? Long.parseLong(text)
          : OffsetDateTime.parse(text.contains("T") ? text : text + "T00:00Z")
              .toInstant()
              .toEpochMilli();
    } catch (DateTimeParseException | ArithmeticException e) {
      throw new IllegalArgumentException(
          name + ": give a day or a time, such as 2026-03-01 or 2026-03-01T09:30Z", e);
    }
  }
}
