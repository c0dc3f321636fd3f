package dev.eddy.hls.internal.stream;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The URLs of a run of pieces. {@code <N>} stands for a piece's <em>name</em>, the counter that
 * tells its URL from the others', padded with zeros to N digits. {@code <+N>} stands for its
 * number, in the few URLs that hold both. With neither it is one URL.
 */
public record UrlTemplate(String text) {
  /** More digits than this are no counter. */
  private static final int MAX_DIGITS = 18;

  /** A counter is looked for among so many of a URL's numbers. */
  private static final int MAX_COUNTERS = 128;

  public static UrlTemplate literal(String url) {
    return new UrlTemplate(url.replace("<", "%3C"));
  }

  public static String name(int digits) {
    return "<" + digits + ">";
  }

  public static String number(int digits) {
    return "<+" + digits + ">";
  }

  /**
   * The template of two URLs that differ in one counter; null if they differ in more, or not at
   * all.
   */
  static @Nullable UrlTemplate between(String one, String other) {
    int from = 0;
    while (from < Math.min(one.length(), other.length())
        && one.charAt(from) == other.charAt(from)) {
      from++;
    }
    while (from > 0 && isDigit(one, from - 1)) {
      from--;
    }
    int to = endOfDigits(one, from);
    if (to == from || to - from > MAX_DIGITS || one.equals(other)) {
      return null;
    }
    UrlTemplate both =
        new UrlTemplate(
            one.substring(0, from)
                + name(one.charAt(from) == '0' ? to - from : 1)
                + one.substring(to));
    return both.nameIn(other) < 0 ? null : both;
  }

  public boolean isLiteral() {
    return text.indexOf('<') < 0;
  }

  public String expand(long name, long number) {
    StringBuilder url = new StringBuilder();
    int copied = 0;
    for (int mark; (mark = text.indexOf('<', copied)) >= 0; copied = text.indexOf('>', mark) + 1) {
      String digits = Long.toString(text.charAt(mark + 1) == '+' ? number : name);
      url.append(text, copied, mark)
          .append("0".repeat(Math.max(0, width(mark) - digits.length())))
          .append(digits);
    }
    return url.append(text, copied, text.length()).toString();
  }

  private int width(int mark) {
    return Integer.parseInt(
        text, mark + (text.charAt(mark + 1) == '+' ? 2 : 1), text.indexOf('>', mark), 10);
  }

  /** The name for which this gives the URL: 0 for a literal's own, and -1 if there is none. */
  public long nameIn(String url) {
    long name = 0;
    int at = 0;
    int copied = 0;
    for (int mark; (mark = text.indexOf('<', copied)) >= 0; ) {
      if (!url.regionMatches(at, text, copied, mark - copied)) {
        return -1;
      }
      at += mark - copied;
      copied = text.indexOf('>', mark) + 1;
      // Digits that follow the mark in the template are no part of the counter.
      int end = endOfDigits(url, at) - (endOfDigits(text, copied) - copied);
      int width = width(mark);
      if (end - at < width
          || end - at > MAX_DIGITS
          || (end - at > width && url.charAt(at) == '0')) {
        return -1;
      }
      name = text.charAt(mark + 1) == '+' ? name : Long.parseLong(url, at, end, 10);
      at = end;
    }
    int rest = text.length() - copied;
    return url.length() - at == rest && url.regionMatches(at, text, copied, rest) ? name : -1;
  }

  /** What a table files it under, so that {@link #keysFor} comes upon it. */
  public String key() {
    int end = text.indexOf('<');
    while (end > 0 && isDigit(text, end - 1)) {
      end--;
    }
    return end < 0 ? text : text.substring(0, end);
  }

  /** The keys under which a template of this URL could be filed. */
  public static List<String> keysFor(String url) {
    List<String> keys = new ArrayList<>();
    keys.add(url);
    for (int at = Math.max(0, url.indexOf('/', url.indexOf("//") + 2)) + 1;
        at < url.length() && keys.size() <= MAX_COUNTERS;
        at++) {
      if (isDigit(url, at) && !isDigit(url, at - 1)) {
        keys.add(url.substring(0, at));
      }
    }
    return keys;
  }

  private static int endOfDigits(String text, int from) {
    int end = from;
    while (isDigit(text, end)) {
      end++;
    }
    return end;
  }

  private static boolean isDigit(String text, int at) {
    return at < text.length() && text.charAt(at) >= '0' && text.charAt(at) <= '9';
  }
}
