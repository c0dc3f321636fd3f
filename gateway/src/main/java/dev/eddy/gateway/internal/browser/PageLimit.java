package dev.eddy.gateway.internal.browser;

import java.lang.management.ManagementFactory;

/**
 * How many pages a node takes. Each needs a file descriptor.
 *
 * @param cure what the operator can do about more
 */
public record PageLimit(int most, String cure) {
  /**
   * Of the descriptors, one in so many is kept for viewers, the origin and the disk, and at least
   * so many.
   */
  private static final int RESERVED_SHARE = 25;

  private static final int LEAST_RESERVED = 256;

  static PageLimit of(int maxPages, long descriptors) {
    long spare = Math.max(0, descriptors - Math.max(LEAST_RESERVED, descriptors / RESERVED_SHARE));
    return spare >= maxPages
        ? new PageLimit(maxPages, "raise --max-pages, or put another node behind the same address")
        : new PageLimit(
            (int) spare,
            "raise the limit of "
                + descriptors
                + " open files (ulimit -n), or put another node behind the same address");
  }

  public static PageLimit ofThisProcess(int maxPages) {
    return of(
        maxPages,
        ManagementFactory.getOperatingSystemMXBean()
                instanceof com.sun.management.UnixOperatingSystemMXBean unix
            ? unix.getMaxFileDescriptorCount()
            : Integer.MAX_VALUE);
  }
}
