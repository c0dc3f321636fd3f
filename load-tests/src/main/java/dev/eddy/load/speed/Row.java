package dev.eddy.load.speed;

/** One piece of work to measure. What it starts in the lab is stopped when it returns. */
interface Row {
  void run(Lab lab) throws Exception;
}
