package dev.eddy.speed;

/** A member's resident memory under 2,000 viewers, who want more than its memory cache holds. */
final class MemoryBenchmark {
  private static final long MEMORY_CACHE = 256L << 20;

  private MemoryBenchmark() {}

  static void run(Workspace lab) throws Exception {
    FileOrigin stock = FileOrigin.open(lab);
    String key = EddyNode.swarmKey(lab);
    ServerProcess eddy =
        HitBenchmark.eddy(lab, stock, "--memory-cache=" + MEMORY_CACHE, "--swarm-key", key);
    lab.print("at the start", megabytes(eddy.child().residentBytes()));
    PacedViewers viewers = new PacedViewers(stock, eddy, 400);
    viewers.preload();
    lab.print("after 400 MiB of misses", megabytes(eddy.child().residentBytes()));
    viewers.watch(2000, 200, 4);
    long peak = eddy.child().peakResidentBytes();
    lab.print("peak, 2,000 viewers, 200 slow", megabytes(peak));
    lab.print("that, less --memory-cache", megabytes(peak - MEMORY_CACHE));
  }

  static String megabytes(long bytes) {
    return Math.round(bytes / 1e6) + " MB";
  }
}
