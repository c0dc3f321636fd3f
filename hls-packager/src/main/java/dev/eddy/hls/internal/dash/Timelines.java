package dev.eddy.hls.internal.dash;

import dev.eddy.hls.internal.stream.Progression;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Reads each {@code SegmentTimeline} once, however many representations inherit it. */
final class Timelines {
  /** A stream with no end is taken to have so many segments at most: centuries of them. */
  private static final long ENDLESS = 1L << 36;

  /**
   * Segments with no gap between them.
   *
   * @param starts each one's, in ticks
   * @param ticks the same, and the end of the last
   * @param implied whether they follow from the clock, and are not listed one by one
   */
  record Stretch(Progression starts, Progression ticks, boolean implied) {}

  private final Map<XmlElement, List<Stretch>> read = new HashMap<>();

  /** {@code end} is the period's, in ticks; -1 if it has none. */
  List<Stretch> of(XmlElement timeline, long end) {
    return read.computeIfAbsent(timeline, unused -> stretches(timeline.entries, end));
  }

  /** How many segments it takes to reach the end. */
  static long count(long start, long duration, long end) {
    return duration <= 0
        ? 0
        : end < 0
            ? Math.min(ENDLESS, MpdValues.GREATEST / duration)
            : (end - start + duration - 1) / duration;
  }

  private static List<Stretch> stretches(long[] entries, long end) {
    List<Stretch> all = new ArrayList<>();
    Progression.Builder starts = new Progression.Builder();
    long time = 0;
    for (int i = 0; i < entries.length; i += 3) {
      long start = entries[i] == XmlReader.NO_TIME ? time : entries[i];
      long duration = entries[i + 1];
      long until = i + 3 < entries.length ? entries[i + 3] : end;
      long count = entries[i + 2] >= 0 ? entries[i + 2] + 1 : count(start, duration, until);
      if (duration == 0 || count <= 0) {
        continue;
      }
      boolean implied = entries[i + 2] < 0 && i + 3 == entries.length;
      if (start != time || implied) {
        close(all, starts, time, false);
        starts = new Progression.Builder();
      }
      starts.add(start, duration, count);
      time = Math.addExact(starts.last(), duration);
      if (implied) {
        close(all, starts, time, true);
        return all;
      }
    }
    close(all, starts, time, false);
    return all;
  }

  private static void close(
      List<Stretch> all, Progression.Builder starts, long end, boolean implied) {
    if (starts.last() >= 0) {
      all.add(new Stretch(starts.build(), starts.add(end).build(), implied));
    }
  }
}
