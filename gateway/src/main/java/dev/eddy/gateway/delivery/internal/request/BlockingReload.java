package dev.eddy.gateway.delivery.internal.request;

import dev.eddy.gateway.internal.credentials.Queries;
import dev.eddy.hls.internal.stream.Extent;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A request for a playlist that reaches some part of some segment (RFC 8216bis, section 6.2.5.2).
 *
 * @param playlist the URL less those two parameters
 * @param part -1 for the whole segment
 */
public record BlockingReload(String playlist, long segment, long part) {
  private static final String SEGMENT = "_HLS_msn";
  private static final String PART = "_HLS_part";

  /** Null for any other request, and for one that the origin should refuse. */
  public static @Nullable BlockingReload of(String url) {
    if (!url.contains(SEGMENT)) {
      return null;
    }
    Map<String, Long> numbers = new HashMap<>();
    for (String pair : Queries.parameters(url)) {
      String name = Queries.name(pair);
      if (isDirective(name)
          && (!pair.matches("\\w+=\\d{1,18}")
              || numbers.put(name, Long.valueOf(pair.substring(name.length() + 1))) != null)) {
        return null;
      }
    }
    Long segment = numbers.get(SEGMENT);
    return segment == null
        ? null
        : new BlockingReload(
            Queries.without(url, BlockingReload::isDirective),
            segment,
            numbers.getOrDefault(PART, -1L));
  }

  /** For the first part that this reload does not list. */
  public static BlockingReload after(String playlist, Extent reload) {
    return new BlockingReload(playlist, reload.next(), reload.parts());
  }

  private static boolean isDirective(String name) {
    return name.equals(SEGMENT) || name.equals(PART);
  }

  public boolean isAnsweredBy(Extent reload) {
    return reload.reaches(segment, part);
  }

  /** With the directives last and in order, as players send them. */
  public String url() {
    String own = Queries.without(playlist, name -> name.startsWith("_HLS_"));
    return own
        + (own.contains("?") ? "&" : "?")
        + Stream.concat(
                Stream.of(SEGMENT + "=" + segment, PART + "=" + part).limit(part < 0 ? 1 : 2),
                Queries.parameters(playlist).stream().filter(pair -> pair.startsWith("_HLS_")))
            .collect(Collectors.joining("&"));
  }
}
