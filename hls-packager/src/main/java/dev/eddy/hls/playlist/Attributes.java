package dev.eddy.hls.playlist;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A tag's attribute list (RFC 8216, section 4.2), read leniently, with each value's place. */
final class Attributes {
  /** A value without its quotes, and where it begins in the playlist. */
  record Value(String text, int offset) {}

  private final Map<String, Value> values = new HashMap<>();

  /** Reads the list after a tag's colon, which begins at this offset in the playlist. */
  Attributes(String list, int offset) {
    int at = 0;
    for (int equals; (equals = list.indexOf('=', at)) >= 0; ) {
      String name = list.substring(Math.max(at, list.lastIndexOf(',', equals) + 1), equals).strip();
      int start = equals + 1;
      while (start < list.length() && list.charAt(start) == ' ') {
        start++;
      }
      boolean quoted = list.startsWith("\"", start);
      start += quoted ? 1 : 0;
      int end = list.indexOf(quoted ? '"' : ',', start);
      if (end < 0 && quoted) {
        return;
      }
      end = end < 0 ? list.length() : end;
      values.putIfAbsent(
          name, new Value(list.substring(start, end).stripTrailing(), offset + start));
      at = end + 1;
    }
  }

  @Nullable Value get(String name) {
    return values.get(name);
  }

  /** The value, or nothing if the attribute is absent. */
  String text(String name) {
    Value value = values.get(name);
    return value == null ? "" : value.text;
  }
}
