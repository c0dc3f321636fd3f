package dev.eddy.gateway.delaylog;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** Where a node's rows go. Every call may block. */
interface DelayStore extends Closeable {
  /** Stores all of the rows or none, and keeps to the store's limits. */
  void append(List<DelayRow> rows) throws IOException;

  /** How often rows have reached a database again after an outage. Any thread. */
  default long resumptions() {
    return 0;
  }
}
