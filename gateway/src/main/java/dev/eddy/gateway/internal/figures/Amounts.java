package dev.eddy.gateway.internal.figures;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Numbers as people are shown them. The dashboard's {@code format.js} gives the same. */
public final class Amounts {
  private Amounts() {}

  public static String size(long bytes) {
    return scaled((double) bytes, "B", "kB", "MB", "GB", "TB", "PB");
  }

  public static String rate(double bitsPerSecond) {
    return scaled(bitsPerSecond, "bit/s", "kbit/s", "Mbit/s", "Gbit/s");
  }

  /** Rounded down, so that 100% is never claimed while the origin sends anything. */
  public static String percent(double share) {
    return String.format(Locale.ROOT, "%,d%%", (long) Math.floor(share * 100 + 1e-9));
  }

  /** As in {@code 1 stall} and {@code 2,000 stalls}. */
  public static String counted(long number, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
  }

  /** To three digits. */
  public static String number(double value) {
    return BigDecimal.valueOf(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }

  private static String scaled(double amount, String... units) {
    double value = amount;
    int unit = 0;
    for (; Math.abs(value) >= 999.5 && unit < units.length - 1; unit++) {
      value /= 1000;
    }
    return number(value) + " " + units[unit];
  }
}
