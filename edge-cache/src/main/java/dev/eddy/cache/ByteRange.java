package dev.eddy.cache;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One range of a {@code Range} header (RFC 9110, section 14.1.2). With {@code first} open, {@code
 * last} counts the bytes of a suffix; with {@code last} open, the range runs to the end.
 */
public record ByteRange(long first, long last) {
  public static final long OPEN = -1;

  private static final Pattern SPEC = Pattern.compile("(\\d*)-(\\d*)");
  private static final String UNIT = "bytes=";

  /** Stands for any greater number, and leaves room to add to it. */
  private static final long HUGE = 999_999_999_999_999_999L;

  public ByteRange {
    if (first < OPEN || last < OPEN || (last == OPEN ? first == OPEN : first > last)) {
      throw new IllegalArgumentException("not a byte range: " + first + " to " + last);
    }
  }

  /** The header's range; null for none, several or a malformed one, which a server may ignore. */
  public static @Nullable ByteRange fromHeader(@Nullable String header) {
    if (header == null || !header.regionMatches(true, 0, UNIT, 0, UNIT.length())) {
      return null;
    }
    Matcher spec = SPEC.matcher(header.substring(UNIT.length()).strip());
    if (!spec.matches()) {
      return null;
    }
    long first = number(spec.group(1));
    long last = number(spec.group(2));
    return (last == OPEN ? first == OPEN : first > last) ? null : new ByteRange(first, last);
  }

  private static long number(String digits) {
    if (digits.isEmpty()) {
      return OPEN;
    }
    try {
      return Math.min(HUGE, Long.parseLong(digits));
    } catch (NumberFormatException tooLong) {
      return HUGE;
    }
  }

  /** Whether this is {@code bytes=0-}. */
  public boolean isWhole() {
    return first == 0 && last == OPEN;
  }

  /** Whether both ends are given. */
  public boolean isClosed() {
    return first != OPEN && last != OPEN;
  }

  /** The closed range that this selects from so many bytes, or null if it selects none. */
  public @Nullable ByteRange within(long length) {
    long from = first == OPEN ? Math.max(0, length - last) : first;
    long to = first == OPEN || last == OPEN ? length - 1 : Math.min(last, length - 1);
    return from > to ? null : new ByteRange(from, to);
  }

  public String toHeader() {
    return UNIT + this;
  }

  @Override
  public String toString() {
    return (first == OPEN ? "" : Long.toString(first)) + "-" + (last == OPEN ? "" : last);
  }
}
