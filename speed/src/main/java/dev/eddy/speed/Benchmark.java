package dev.eddy.speed;

/** One piece of work to measure. What it starts in the lab is stopped when it returns. */
interface Benchmark {
  void run(Workspace lab) throws Exception;
}
