package dev.eddy.cli.internal.memory;

import java.time.Duration;

/**
 * Decides when a node's heap is collected whole, which gives its spare room back to the system.
 * That pauses the node, so it waits until nothing has moved for one period. No I/O.
 */
public final class IdleCollection {
  public static final Duration PERIOD = Duration.ofSeconds(5);

  /** Five minutes, so that a lone viewer of long segments meets few pauses. */
  static final int PERIODS_BETWEEN = 60;

  private long lastWork;
  private long workWhenCollected = -1;
  private int periods = PERIODS_BETWEEN;

  /** Asked once a period, with a figure that changes whenever the node works. */
  public boolean isDue(long work) {
    boolean due = work == lastWork && work != workWhenCollected && periods >= PERIODS_BETWEEN;
    lastWork = work;
    workWhenCollected = due ? work : workWhenCollected;
    periods = due ? 0 : Math.min(PERIODS_BETWEEN, periods + 1);
    return due;
  }
}
