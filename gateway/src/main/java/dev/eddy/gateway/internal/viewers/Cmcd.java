package dev.eddy.gateway.internal.viewers;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.cache.Headers;
import dev.eddy.gateway.internal.credentials.Queries;
import java.net.URLDecoder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Common Media Client Data (CTA-5004, versions 1 and 2), from a request's query or headers.
 * Whatever is malformed is passed over.
 */
public record Cmcd(Map<String, String> values) {
  private static final int MAX_LENGTH = 2048;
  private static final int LONGEST_ID = 64;
  private static final List<String> HEADERS =
      List.of("CMCD-Object", "CMCD-Request", "CMCD-Session", "CMCD-Status");
  private static final Pattern NUMBER = Pattern.compile("\\d{1,9}(\\.\\d{1,9})?");
  private static final Pattern PAIR =
      Pattern.compile("([a-z][\\w.-]*+)(?:=(?:\"([^\"]*+)\"|(\\([^)]*+\\)|[^,]*+)))?");

  /** Null if the request has none. */
  public static @Nullable Cmcd of(String url, Headers headers) {
    StringBuilder text = new StringBuilder();
    for (String name : HEADERS) {
      String value = headers.get(name);
      if (value != null) {
        text.append(value).append(',');
      }
    }
    if (url.contains("CMCD=")) {
      Queries.parameters(url).stream()
          .filter(pair -> pair.startsWith("CMCD="))
          .forEach(pair -> text.append(decoded(pair.substring("CMCD=".length()))));
    }
    if (text.isEmpty()) {
      return null;
    }
    Map<String, String> values = new HashMap<>();
    PAIR.matcher(text.substring(0, Math.min(MAX_LENGTH, text.length())))
        .results()
        .forEach(
            pair ->
                values.put(
                    pair.group(1),
                    Objects.requireNonNullElse(
                        pair.group(2), Objects.requireNonNullElse(pair.group(3), "true"))));
    return new Cmcd(values);
  }

  private static String decoded(String text) {
    try {
      return URLDecoder.decode(text, UTF_8);
    } catch (IllegalArgumentException malformed) {
      return "";
    }
  }

  /**
   * 0 if it is absent. Version 2 writes a list, of which the item for this request's type of object
   * counts, or else the first.
   */
  double number(String key) {
    List<String> items =
        List.of(values.getOrDefault(key, "").replaceAll("[()]", "").strip().split(" +", -1));
    String own = ";" + values.get("ot");
    String value =
        items.stream()
            .filter(item -> item.endsWith(own))
            .findFirst()
            .orElse(items.get(0))
            .replaceFirst(";.*", "");
    return NUMBER.matcher(value).matches() ? Double.parseDouble(value) : 0;
  }

  /** Of the object, in bits a second; 0 if it is absent. */
  double bitrate() {
    return 1000 * number("br");
  }

  /** Empty if it is absent. */
  String session() {
    String id = values.getOrDefault("sid", "");
    return id.substring(0, Math.min(id.length(), LONGEST_ID));
  }

  boolean is(String key) {
    return "true".equals(values.get(key));
  }
}
