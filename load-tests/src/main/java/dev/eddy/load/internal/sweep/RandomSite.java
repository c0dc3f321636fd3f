package dev.eddy.load.internal.sweep;

import java.util.List;
import java.util.SplittableRandom;

/** Draws a scenario: its size, its mix of uploads, its delays and its stream. */
final class RandomSite {
  private static final List<Integer> SEGMENT_SECONDS = List.of(1, 2, 2, 4, 6);

  private RandomSite() {}

  /** The text of a scenario file. */
  static String of(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int nodes = (int) between(random, 5, 60);
    long top = (long) between(random, 1000, 6000);
    int segment = SEGMENT_SECONDS.get(random.nextInt(SEGMENT_SECONDS.size()));
    boolean live = random.nextInt(3) > 0;
    StringBuilder text =
        new StringBuilder("version: 1\nduration: 3m\nnodes: " + nodes + "\nsite-size: 250\n");
    text.append("origin: { uplink: 1Gbit, delay: " + random.nextInt(5, 40) + "ms }\n");
    text.append(
        "content: { kind: "
            + (live ? "live" : "vod, length: 4m")
            + ", segment: "
            + segment
            + "s, renditions: ["
            + (random.nextInt(3) > 0 ? top / 3 + "kbit, " : "")
            + top
            + "kbit]");
    text.append(random.nextBoolean() ? ", audio: 128kbit }\ngroups:\n" : " }\ngroups:\n");
    for (int groups = random.nextInt(1, 4); groups > 0; groups--) {
      long up = (long) between(random, 500, 60_000);
      int delay = random.nextInt(1, 25);
      text.append(
          "  - { "
              + (groups > 1
                  ? "count: " + Math.max(1, nodes * random.nextInt(10, 40) / 100) + ", "
                  : ""));
      text.append(
          "up: "
              + up
              + "kbit, down: "
              + Math.max(up, (long) between(random, 3 * top, 100_000))
              + "kbit, delay: "
              + delay
              + "ms, jitter: "
              + random.nextInt(delay)
              + "ms }\n");
    }
    text.append(
        "viewers: { join-within: "
            + random.nextInt(5, 30)
            + "s, buffer: "
            + Math.max(12, 5 * segment)
            + "s }\n");
    return text.append("settings: { memory-cache: 64MiB, disk-cache: 0 }\n").toString();
  }

  /** Each factor of ten is as likely as another. */
  private static double between(SplittableRandom random, long least, long most) {
    return least * StrictMath.pow((double) most / least, random.nextDouble());
  }
}
