package dev.eddy.gateway.delaylog;

import dev.eddy.p2p.BlockDelay;

/** The log of {@code --delay-log off}. */
enum NoLog implements DelayLog {
  INSTANCE;

  @Override
  public void add(BlockDelay delay) {}

  @Override
  public long dropped() {
    return 0;
  }

  @Override
  public long written() {
    return 0;
  }

  @Override
  public void close() {}
}
