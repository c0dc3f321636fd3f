package dev.eddy.gateway.settings;

import java.lang.management.ManagementFactory;
import java.util.Locale;

/**
 * Sizes that follow the memory that the process may use. The cache and what is in transit may each
 * take a quarter, as the heap does; the last quarter is for the JVM itself and for sockets.
 */
final class MemoryDefaults {
  private static final long MIB = 1 << 20;

  private MemoryDefaults() {}

  static String cache(long limit) {
    return quarter(limit, 16, 256);
  }

  static String transit(long limit) {
    return quarter(limit, 64, 1024);
  }

  private static String quarter(long limit, long least, long most) {
    long mebibytes = Math.max(least, Math.min(most, limit / 4 / MIB));
    return mebibytes == 1024 ? "1GiB" : mebibytes + "MiB";
  }

  /** In bytes: the machine's, its container's or {@code -XX:MaxRAM}, whichever is least. */
  static long limit() {
    long limit = Long.MAX_VALUE;
    if (ManagementFactory.getOperatingSystemMXBean()
        instanceof com.sun.management.OperatingSystemMXBean system) {
      limit = system.getTotalMemorySize();
    }
    for (String option : ManagementFactory.getRuntimeMXBean().getInputArguments()) {
      if (option.matches("(?i)-XX:MaxRAM=\\d{1,12}[kmg]?")) {
        String size = option.substring(option.indexOf('=') + 1);
        limit =
            Math.min(
                limit,
                Units.bytes(size.matches("\\d+") ? size : size.toUpperCase(Locale.ROOT) + "iB"));
      }
    }
    return limit;
  }
}
