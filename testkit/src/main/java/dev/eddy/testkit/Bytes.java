package dev.eddy.testkit;

import java.util.SplittableRandom;

/** Bodies for tests. */
public final class Bytes {
  private Bytes() {}

  /** The same for the same seed, and never the start of a playlist. */
  public static byte[] random(long seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    if (length > 0) {
      bytes[0] = 0x47;
    }
    return bytes;
  }
}
