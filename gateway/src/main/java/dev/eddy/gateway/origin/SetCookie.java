package dev.eddy.gateway.origin;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A {@code Set-Cookie} field, read as a browser reads it (RFC 6265, section 5.2).
 *
 * @param pair the name and the value, as written
 * @param attributes each as written
 */
record SetCookie(String pair, List<String> attributes) {
  static SetCookie parse(String field) {
    List<String> parts = List.of(field.split(";", -1));
    return new SetCookie(parts.get(0), parts.subList(1, parts.size()));
  }

  /** Empty if the pair has no equals sign. */
  String name() {
    return pair.substring(0, Math.max(0, pair.indexOf('='))).strip();
  }

  String value() {
    return pair.substring(pair.indexOf('=') + 1).strip();
  }

  /** In lower case and with no leading dot; empty if absent. */
  String domain() {
    return Objects.requireNonNullElse(attribute("domain"), "")
        .toLowerCase(Locale.ROOT)
        .replaceFirst("^\\.", "");
  }

  /** Empty if absent. */
  String path() {
    return Objects.requireNonNullElse(attribute("path"), "");
  }

  boolean isSecure() {
    return attribute("secure") != null;
  }

  /** The field with this pair, no {@code Domain}, and this {@code Path} unless that is null. */
  String rewritten(String newPair, @Nullable String path) {
    StringBuilder field = new StringBuilder(newPair);
    String unwritten = path == null ? "" : "; Path=" + path;
    for (String attribute : attributes) {
      if (isNamed(attribute, "path")) {
        field.append(unwritten);
        unwritten = "";
      } else if (!isNamed(attribute, "domain")) {
        field.append(';').append(attribute);
      }
    }
    return field + unwritten;
  }

  /** Of two alike, the last counts. */
  private @Nullable String attribute(String name) {
    String value = null;
    for (String attribute : attributes) {
      if (isNamed(attribute, name)) {
        int equals = attribute.indexOf('=');
        value = equals < 0 ? "" : attribute.substring(equals + 1).strip();
      }
    }
    return value;
  }

  private static boolean isNamed(String attribute, String name) {
    return attribute.split("=", 2)[0].strip().equalsIgnoreCase(name);
  }
}
