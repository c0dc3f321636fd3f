package dev.eddy.speed;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The CPU time so far of each of a node's event loops, by the thread's ID. */
record ThreadTimes(Map<Long, Duration> byThread) {
  /** Linux counts in hundredths of a second here, whatever the kernel's own tick. */
  private static final Duration TICK = Duration.ofMillis(10);

  /** These count from the field after the thread's name; see proc_pid_stat(5). */
  private static final int USER_TIME = 11;

  private static final int SYSTEM_TIME = 12;

  static ThreadTimes ofEventLoops(ChildProcess child) throws IOException {
    Map<Long, Duration> times = new TreeMap<>();
    Path tasks = Path.of("/proc/" + child.process().pid() + "/task");
    try (DirectoryStream<Path> threads = Files.newDirectoryStream(tasks)) {
      for (Path thread : threads) {
        String stat = stat(thread);
        // Linux keeps only the first 15 characters of a name.
        if (stat.contains("(vert.x-eventloo)")) {
          String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
          long ticks = Long.parseLong(fields[USER_TIME]) + Long.parseLong(fields[SYSTEM_TIME]);
          times.put(Long.valueOf(thread.getFileName().toString()), TICK.multipliedBy(ticks));
        }
      }
    }
    return new ThreadTimes(times);
  }

  /** What each thread has used since then, oldest thread first. */
  List<Duration> since(ThreadTimes earlier) {
    return byThread.entrySet().stream()
        .map(e -> e.getValue().minus(earlier.byThread.getOrDefault(e.getKey(), Duration.ZERO)))
        .toList();
  }

  /** It is empty for a thread that has ended since the listing. */
  private static String stat(Path thread) {
    try {
      return Files.readString(thread.resolve("stat"));
    } catch (IOException ended) {
      return "";
    }
  }
}
