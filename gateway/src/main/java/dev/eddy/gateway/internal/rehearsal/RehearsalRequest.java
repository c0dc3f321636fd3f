package dev.eddy.gateway.internal.rehearsal;

import dev.eddy.gateway.settings.Units;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.PeerId;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAccessor;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A rehearsal as an operator asks for it. Each text is as it was typed, and null for its default.
 *
 * @param sites empty for all
 */
public record RehearsalRequest(
    @Nullable String url,
    @Nullable String bitrate,
    List<String> sites,
    @Nullable String at,
    @Nullable String duration) {
  private static final Set<String> FIELDS = Set.of("url", "bitrate", "sites", "at", "duration");

  /** Throws {@link IllegalArgumentException} for a body of another shape. */
  public static RehearsalRequest of(JsonObject body) {
    Object sites = body.getValue("sites", new JsonArray());
    if (!FIELDS.containsAll(body.fieldNames()) || !(sites instanceof JsonArray names)) {
      throw new IllegalArgumentException(
          "send url, bitrate, at and duration as strings, and sites as a list; each may be left out");
    }
    Function<String, @Nullable String> text = name -> Objects.toString(body.getValue(name), null);
    return new RehearsalRequest(
        text.apply("url"),
        text.apply("bitrate"),
        names.stream().map(String::valueOf).toList(),
        text.apply("at"),
        text.apply("duration"));
  }

  public JsonObject json() {
    return JsonObject.of(
        "url",
        url,
        "bitrate",
        bitrate,
        "sites",
        new JsonArray(sites),
        "at",
        at,
        "duration",
        duration);
  }

  /**
   * Throws {@link IllegalArgumentException} if a value is wrong. A time with no offset is of {@code
   * now}'s zone.
   */
  public Order.Rehearsal order(PeerId node, ZonedDateTime now, long random) {
    String stream = url == null ? "" : url.strip();
    return new Order.Rehearsal(
        "%08x".formatted((int) random),
        stream,
        bitrate != null
            ? Units.bitsPerSecond(bitrate)
            : stream.isEmpty() ? Rehearsals.USUAL_BITRATE : 0,
        sites,
        (at == null ? now.toInstant().plus(Rehearsals.LEAD) : start(at.strip(), now))
            .truncatedTo(ChronoUnit.MILLIS),
        duration == null
            ? Rehearsals.USUAL_DURATION
            : Units.duration(duration).truncatedTo(ChronoUnit.MILLIS),
        node,
        false);
  }

  /** A time of day means the next one. */
  public static Instant start(String text, ZonedDateTime now) {
    try {
      if (text.matches("\\d\\d?:\\d\\d(:\\d\\d)?")) {
        ZonedDateTime today = now.with(LocalTime.parse(text.indexOf(':') == 1 ? "0" + text : text));
        return (today.isBefore(now) ? today.plusDays(1) : today).toInstant();
      }
      TemporalAccessor time =
          DateTimeFormatter.ISO_DATE_TIME.parseBest(
              text.replace(' ', 'T'), ZonedDateTime::from, LocalDateTime::from);
      return (time instanceof LocalDateTime local
              ? local.atZone(now.getZone())
              : ZonedDateTime.from(time))
          .toInstant();
    } catch (DateTimeException e) {
      throw new IllegalArgumentException(
          "give a time such as 07:30, 2026-03-01T07:30 or 2026-03-01T07:30+01:00", e);
    }
  }
}
