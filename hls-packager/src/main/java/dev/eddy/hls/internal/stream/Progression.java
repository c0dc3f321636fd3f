package dev.eddy.hls.internal.stream;

import java.util.Arrays;

/**
 * Rising numbers, kept as stretches of equal steps: a day of equal segments takes one. Immutable.
 */
public final class Progression {
  /** For each stretch: the index of its first number, that number, and the step. */
  private static final int FIELDS = 3;

  private final long[] stretches;
  private final long size;

  private Progression(long[] stretches, long size) {
    this.stretches = stretches;
    this.size = size;
  }

  public static Progression of(long first, long step, long count) {
    return new Builder().add(first, step, count).build();
  }

  public long size() {
    return size;
  }

  public long get(long index) {
    int at = lastStretchUpTo(index, 0);
    return stretches[at + 1] + (index - stretches[at]) * stretches[at + 2];
  }

  /** The index of the greatest number that is at most this; -1 if there is none. */
  public long floor(long value) {
    if (value < stretches[1]) {
      return -1;
    }
    int at = lastStretchUpTo(value, 1);
    long end = at + FIELDS < stretches.length ? stretches[at + FIELDS] : size;
    long steps = (value - stretches[at + 1]) / Math.max(1, stretches[at + 2]);
    return stretches[at] + Math.min(steps, end - stretches[at] - 1);
  }

  private int lastStretchUpTo(long limit, int field) {
    int low = 0;
    for (int high = stretches.length / FIELDS - 1; low < high; ) {
      int middle = (low + high + 1) >>> 1;
      if (stretches[middle * FIELDS + field] <= limit) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low * FIELDS;
  }

  int bytes() {
    return 40 + Long.BYTES * stretches.length;
  }

  /** Takes numbers that are not negative, in rising order. */
  public static final class Builder {
    private long[] stretches = new long[FIELDS];
    private int used;
    private long size;
    private long last = -1;

    public Builder add(long value) {
      return add(value, 0, 1);
    }

    /** Throws {@link ArithmeticException} if the last of them is too great. */
    public Builder add(long first, long step, long count) {
      long end = Math.addExact(first, Math.multiplyExact(step, count - 1));
      int at = used - FIELDS;
      long gap = first - last;
      boolean continues =
          at >= 0
              && (size - stretches[at] == 1 || stretches[at + 2] == gap)
              && (count == 1 || step == gap);
      if (continues) {
        stretches[at + 2] = gap;
      } else {
        stretches = used < stretches.length ? stretches : Arrays.copyOf(stretches, 2 * used);
        stretches[used++] = size;
        stretches[used++] = first;
        stretches[used++] = step;
      }
      size = Math.addExact(size, count);
      last = end;
      return this;
    }

    /** -1 while it is empty. */
    public long last() {
      return last;
    }

    public Progression build() {
      return new Progression(Arrays.copyOf(stretches, used), size);
    }
  }
}
