package dev.eddy.gateway.report;

import java.util.Locale;
import java.util.regex.Pattern;

/** Words and numbers as a report shows them, in any locale. */
public final class Text {
  private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");
  private static final String[] UNITS = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};

  private Text() {}

  /** With nothing left that moves a terminal's cursor or turns the direction of writing. */
  public static String plain(String text) {
    return UNPRINTABLE.matcher(text).replaceAll("?");
  }

  /** Safe in an element and in a quoted attribute. */
  public static String html(String text) {
    return plain(text)
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }

  public static String count(long count) {
    return format("%,d", count);
  }

  /** To three digits or so; a dash for NaN. */
  public static String number(double value) {
    double size = Math.abs(value);
    return Double.isNaN(value)
        ? "-"
        : format(size < 10 ? "%.2f" : size < 100 ? "%.1f" : "%,.0f", value);
  }

  /** Of a share from 0 to 1; a dash for NaN. */
  public static String percent(double share) {
    return Double.isNaN(share) ? "-" : format("%.1f%%", 100 * share);
  }

  public static String bytes(long bytes) {
    int unit = bytes < 1024 ? 0 : (63 - Long.numberOfLeadingZeros(bytes)) / 10;
    return (unit == 0 ? count(bytes) : number(bytes / Math.pow(1024, unit))) + " " + UNITS[unit];
  }

  static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
