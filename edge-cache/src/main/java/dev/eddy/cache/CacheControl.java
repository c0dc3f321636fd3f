package dev.eddy.cache;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The directives of {@code Cache-Control} (RFC 9111, section 5.2). Of two alike, the first. */
public record CacheControl(Map<String, String> directives) {
  /** RFC 9111, section 1.2.2: what stands for any greater number of seconds. */
  private static final long MOST_SECONDS = 1L << 31;

  private static final List<String> FORBIDDING = List.of("no-store", "no-cache", "private");

  /**
   * RFC 9213: a well-formed {@code CDN-Cache-Control} takes the place of {@code Cache-Control} and
   * {@code Expires}.
   */
  static boolean isTargeted(Headers headers) {
    TargetedField targeted = TargetedField.of(headers);
    return targeted != null && targeted.wellTyped();
  }

  public static CacheControl of(Headers headers) {
    TargetedField targeted = TargetedField.of(headers);
    if (targeted != null && targeted.wellTyped()) {
      return new CacheControl(targeted.directives());
    }
    Map<String, String> directives = parse(headers.get("Cache-Control"));
    if (targeted != null) {
      // A slip in one directive must not make public what another forbids.
      for (String name : FORBIDDING) {
        String fields = targeted.directives().get(name);
        if (fields != null) {
          directives.merge(name, fields, (a, b) -> a.isEmpty() || b.isEmpty() ? "" : a + "," + b);
        }
      }
    }
    return new CacheControl(directives);
  }

  private static Map<String, String> parse(@Nullable String text) {
    Map<String, String> directives = new HashMap<>();
    if (text == null) {
      return directives;
    }
    StringBuilder member = new StringBuilder();
    boolean quoted = false;
    for (int i = 0; i <= text.length(); i++) {
      if (i == text.length() || (text.charAt(i) == ',' && !quoted)) {
        String[] parts = member.toString().split("=", 2);
        directives.putIfAbsent(
            parts[0].strip().toLowerCase(Locale.ROOT), parts.length == 2 ? parts[1].strip() : "");
        member.setLength(0);
      } else if (text.charAt(i) == '"') {
        quoted = !quoted;
      } else if (quoted && text.charAt(i) == '\\' && i + 1 < text.length()) {
        member.append(text.charAt(++i));
      } else {
        member.append(text.charAt(i));
      }
    }
    return directives;
  }

  public boolean has(String directive) {
    return directives.containsKey(directive);
  }

  /** Whether it is there with no list of fields, and so speaks of the whole response. */
  public boolean hasBare(String directive) {
    return "".equals(directives.get(directive));
  }

  /** The field names after {@code private=} or {@code no-cache=}, in lower case. */
  public List<String> fields(String directive) {
    return Headers.split(directives.getOrDefault(directive, ""));
  }

  /** The directive's time in milliseconds: null if it is absent, 0 if it is malformed. */
  public @Nullable Long millis(String directive) {
    String value = directives.get(directive);
    return value == null ? null : secondsToMillis(value);
  }

  static long secondsToMillis(String digits) {
    long seconds = 0;
    for (int i = 0; i < digits.length(); i++) {
      char digit = digits.charAt(i);
      if (digit < '0' || digit > '9') {
        return 0;
      }
      seconds = Math.min(MOST_SECONDS, seconds * 10 + (digit - '0'));
    }
    return seconds * 1000;
  }
}
